"""The structural-reliability DF that thinning, atmospheric corrosion and CUI share (4.5.7)."""

import numpy as np
from scipy.special import ndtr

from rbi_sim.arrays import chunks
from rbi_sim.constants import Array, Numbers
from rbi_sim.damage.standard import published
from rbi_sim.damage.tanks import IS_BOTTOM
from rbi_sim.formulas.tables import Standard
from rbi_sim.formulas.worksheet import Worksheet

# Few enough that the intermediate arrays stay in the processor's cache.
_VALUES_AT_ONCE = 15_000


def flow_stress(
    yield_strength: Numbers,
    tensile_strength: Numbers,
    joint_efficiency: Numbers,
    standard: Standard | None = None,
) -> Array:
    """FS = (YS + TS)/2 · E · 1.1, in the unit of the strengths (Equation 2.14).

    >>> round(float(flow_stress(245, 470, 0.85)), 4)
    334.2625
    """
    factor = (standard or published()).constant("flow_stress_factor")
    return np.asarray((yield_strength + tensile_strength) / 2 * joint_efficiency * factor)


def posterior(
    prior: Array,
    confirmed: Array,
    standard: Standard | None = None,
) -> Array:
    """Probability of each damage state after inspections (Equations 2.16 and 2.17).

    The last axis of `prior` is the three states, and that of `confirmed` counts the A, B, C
    and D inspections that confirmed the expected rate.
    The product is taken in logarithms, since hundreds of inspections would underflow it.

    >>> posterior(np.array([0.5, 0.3, 0.2]), np.array([0, 0, 1, 0])).round(4)
    array([0.6579, 0.2368, 0.1053])
    """
    likelihood = (standard or published())["likelihood"].values
    counts = np.asarray(confirmed, dtype=float)
    with np.errstate(divide="ignore"):  # An owner may rule a state out with a prior of 0.
        evidence = counts.reshape(-1, len(likelihood)) @ np.log(likelihood)
        weight = np.log(prior) + evidence.reshape(*counts.shape[:-1], 3)
    # Along an axis this short, `max` and `sum` are several times slower.
    weight -= np.maximum(np.maximum(weight[..., :1], weight[..., 1:2]), weight[..., 2:])
    weight = np.exp(weight)
    return np.asarray(weight / (weight[..., :1] + weight[..., 1:2] + weight[..., 2:]))


def reliability_index(
    loss_fraction: Numbers, strength_ratio: Numbers, standard: Standard | None = None
) -> Array:
    """β of one damage state that has lost the fraction x of its wall (Equation 2.18).

    β = (1 − x − SR) / sqrt(0.2²·x² + 0.2²·(1 − x)² + 0.05²·SR²)

    With SR over 0.5, β turns back up slightly once failure is all but certain, so that more loss
    would look safer. It is held at its lowest value from there on.

    >>> round(float(reliability_index(0.04275, 0.287199)), 4)
    3.4866
    """
    spread = variances(standard or published())
    return -np.asarray(failure_deviate(loss_fraction, strength_ratio, spread))


def variances(standard: Standard) -> tuple[float, float, float]:
    """The squared coefficients of variation of the thickness, the flow stress and the pressure."""
    thickness, flow_stress, pressure = (
        standard.constant(f"cov_{name}") ** 2 for name in ("thickness", "flow_stress", "pressure")
    )
    return thickness, flow_stress, pressure


def failure_deviate(
    loss_fraction: Numbers, strength_ratio: Numbers, variances: tuple[float, float, float]
) -> Numbers:
    """−β. Its variance is multiplied out, and worked in place, to pass over the losses less.

    The search compiles this, so it must keep to what Numba can do with plain numbers.
    """
    thickness_variance, flow_variance, pressure_variance = variances
    both_variances = thickness_variance + flow_variance
    load_variance = pressure_variance * strength_ratio * strength_ratio
    slope = flow_variance - (1 - strength_ratio) * both_variances
    turning_point = (flow_variance * strength_ratio + load_variance) / np.maximum(slope, 1e-300)
    lost: Numbers = np.minimum(loss_fraction, turning_point)
    variance = both_variances * lost
    variance -= 2 * flow_variance
    variance *= lost
    variance += flow_variance + load_variance
    lost -= 1 - strength_ratio
    lost /= np.sqrt(variance)
    return lost


def rate_factors(standard: Standard) -> list[float]:
    """How many times the expected rate each damage state corrodes."""
    return [standard.constant(f"rate_factor_{state}") for state in (1, 2, 3)]


def base_df(
    wall_loss_fraction: Numbers,
    strength_ratio: Numbers,
    state_probability: Array,
    standard: Standard | None = None,
) -> Array:
    """DF_B = Σ Po_i · Φ(−β_i) / 1.56e-4 (Equation 2.19), with the states on the last axis.

    >>> states = posterior(np.array([0.7, 0.2, 0.1]), np.array([1, 2, 1, 0]))
    >>> round(float(base_df(0.04275, 0.2871994, states)), 4)
    1.5687
    """
    standard = standard or published()
    states = [state_probability[..., state] for state in range(3)]
    inputs = [np.asarray(values) for values in (wall_loss_fraction, strength_ratio, *states)]
    whole = np.broadcast(*inputs)
    if whole.size <= _VALUES_AT_ONCE:
        return _base_df(standard, *inputs)
    df, rows = np.empty(whole.shape), max(_VALUES_AT_ONCE * whole.shape[0] // whole.size, 1)
    has_rows = [np.ndim(values) == whole.ndim and np.shape(values)[0] > 1 for values in inputs]
    for block in chunks(len(df), rows):
        parts = (v[block] if cut else v for v, cut in zip(inputs, has_rows, strict=True))
        df[block] = _base_df(standard, *parts)
    return df


def _base_df(standard: Standard, loss: Array, strength_ratio: Array, *states: Array) -> Array:
    factors = np.array(rate_factors(standard)).reshape(
        3, *[1] * max(loss.ndim, strength_ratio.ndim)
    )
    first, second, third = ndtr(
        failure_deviate(factors * loss, strength_ratio, variances(standard))
    )
    df = states[0] * first
    df += states[1] * second
    df += states[2] * third
    return np.asarray(df / standard.constant("reference_probability"))


def load_thickness(sheet: Worksheet) -> Array:
    """The strength ratio SR times the thickness, in mm (Equation 2.15 or 2.16)."""
    sheet = sheet.where(~sheet.columns[IS_BOTTOM])  # Its DF does not depend on strength.
    efficiency = sheet.need("joint_efficiency")
    strengths = sheet.need("yield_strength"), sheet.need("tensile_strength")
    stress = flow_stress(*strengths, efficiency, sheet.standard)
    sheet.show("Flow stress FS", stress, "Equation 2.14", "stress")

    has_minimum = sheet.given("min_thickness") | sheet.given("structural_thickness")
    coded = sheet.where(has_minimum)
    minimum = np.fmax(coded.peek("min_thickness"), coded.peek("structural_thickness"))
    allowable = coded.need("allowable_stress", "since a minimum thickness is given")
    by_minimum = allowable * efficiency / stress * minimum
    coded.show("S·E/FS · max(t_min, t_c)", by_minimum, "Equation 2.15", "length")

    # A structural minimum says nothing of the pressure, which may need more.
    structural = has_minimum & ~sheet.given("min_thickness")
    loaded = sheet.given("pressure") & sheet.given("inside_diameter")
    sheet.warn(
        structural & ~loaded,
        "structural_thickness",
        "pressure may need more wall than this. Give min_thickness, or pressure and "
        "inside_diameter",
    )
    hoop = sheet.where(~has_minimum | (structural & loaded))
    instead = "or give min_thickness and allowable_stress"
    alpha = hoop.factor("Shape factor α", "shape_factor", hoop.get("shape"))
    load = hoop.need("pressure", instead) * hoop.need("inside_diameter", instead)
    by_pressure = hoop.show("P·D/(α·FS)", load / (alpha * stress), "Equation 2.16", "length")
    return np.fmax(
        np.where(has_minimum, by_minimum, np.nan), np.where(hoop.scope, by_pressure, np.nan)
    )


def prior_of(sheet: Worksheet, confidence: Array) -> Array:
    table = sheet.standard["prior"]
    return np.asarray(table.values[table.row(confidence)])
