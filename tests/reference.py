"""The standard's formulas for one value at a time, written apart from the package."""

from math import erfc, prod, sqrt

PRIOR = {"low": (0.5, 0.3, 0.2), "medium": (0.7, 0.2, 0.1), "high": (0.8, 0.15, 0.05)}
LIKELIHOOD = {
    "A": (0.9, 0.09, 0.01),
    "B": (0.7, 0.2, 0.1),
    "C": (0.5, 0.3, 0.2),
    "D": (0.4, 0.33, 0.27),
}
# P·D / (α·FS) of builders.VESSEL, in mm.
VESSEL_LOAD = 1.6 * 1200 / (2 * (245 + 470) / 2 * 0.85 * 1.1)


def posterior(confidence, grades):
    weights = [p * prod(LIKELIHOOD[g][i] for g in grades) for i, p in enumerate(PRIOR[confidence])]
    return [weight / sum(weights) for weight in weights]


def state_df(lost, ratio):
    beta = (1 - lost - ratio) / sqrt(
        (0.2 * lost) ** 2 + (0.2 * (1 - lost)) ** 2 + (0.05 * ratio) ** 2
    )
    return erfc(beta / sqrt(2)) / 2 / 1.56e-4


def wall_df(loss, thickness=10, confidence="low", grades="", load=VESSEL_LOAD):
    """The base DF after an expected loss in mm."""
    states = zip(posterior(confidence, grades), (1, 2, 4), strict=True)
    return sum(p * state_df(factor * loss / thickness, load / thickness) for p, factor in states)


def cracking_df(base, age):
    return min(base * max(age, 1) ** 1.1, 5000)
