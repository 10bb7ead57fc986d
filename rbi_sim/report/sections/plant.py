"""The plant as a whole: its risk matrices, and its risk through time."""

import pandas as pd

from rbi_sim.report.outlook import Outlook
from rbi_sim.report.plots.plant import plant_risk, top_risks
from rbi_sim.report.plots.style import Scale
from rbi_sim.report.sections.blocks import Block, Chart, Matrices, Matrix, Section
from rbi_sim.report.wording import counted, figure


def plant_section(outlook: Outlook) -> Section:
    blocks: list[Block] = [_matrices(outlook)] if consequence_bases(outlook) else []
    risk = outlook.end_without[outlook.basis]
    top, share = outlook.ranking[:10], ""
    if len(risk) > len(top) and risk.sum() > 0:
        share = (
            f"These {len(top)} of {len(risk):,} carry {risk.iloc[top].sum() / risk.sum():.0%} of "
            "the risk at the plan date without the plan."
        )
    blocks += [
        Chart.of(
            plant_risk(outlook),
            "Plant risk against time",
            "The sum over all components. Work already scheduled counts in both curves.",
        ),
        Chart.of(top_risks(outlook), "Highest risks", share),
    ]
    return Section("risk", "Risk", blocks)


def consequence_bases(outlook: Outlook) -> list[str]:
    """The kinds of consequence that any component has, the one that is added up first."""
    bases = ["area", "financial"] if outlook.basis == "area_risk" else ["financial", "area"]
    return [basis for basis in bases if (outlook.today[f"{basis}_category"] != "").any()]


def cell_of(view: pd.DataFrame, basis: str) -> pd.Series:
    """Each component's cell, such as 3C, or nothing if it has no such consequence."""
    letter = view[f"{basis}_category"]
    return (view["pof_category"].astype(str) + letter).where(letter != "", "")


def matrix_key(basis: str, view: int) -> str:
    return f"{basis}-{view}-"


def _matrices(outlook: Outlook) -> Matrices:
    settings, by_basis = outlook.plant.settings.matrix, {}
    likelihood = settings.probability.upper()

    def bounds(name: str, quantity: str) -> str:
        values = getattr(settings, name)
        if not quantity:
            return "; ".join(map(figure, values))
        scale = Scale("", quantity, outlook.system)
        return "; ".join(map(figure, scale(values))) + scale.label

    for basis in consequence_bases(outlook):
        matrices = []
        for index, (title, view) in enumerate(outlook.views.items()):
            found = cell_of(view, basis).value_counts()
            counts = [[int(found.get(row + letter, 0)) for letter in "ABCDE"] for row in "54321"]
            matrices.append(Matrix(title, matrix_key(basis, index), counts))
        words = (
            f"{likelihood} categories divide at "
            f"{bounds(settings.probability, 'per_year' if likelihood == 'POF' else '')}. "
            f"Consequence categories divide at {bounds(basis, 'area' if basis == 'area' else '')}. "
            "Shading only shows which way risk rises; the targets decide the plan."
        )
        if missing := int((outlook.today[f"{basis}_category"] == "").sum()):
            words += f" Left out, having no {basis} consequence: {counted(missing, 'component')}."
        by_basis[basis] = (matrices, words)
    return Matrices(by_basis, likelihood)
