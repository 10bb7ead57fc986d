"""What Part 5 changes in the thinning DF of a storage tank."""

import numpy as np

from rbi_sim.constants import Array, Numbers
from rbi_sim.damage.standard import GRADES, published
from rbi_sim.formulas.tables import Standard
from rbi_sim.formulas.worksheet import Worksheet

TANK_BOTTOMS = ("TANKBOTTOM", "TANKBOTEDGE")
# Worked-out columns, which mark the rows that Part 5 is applied to.
IS_BOTTOM, IS_COURSE = "part_5_bottom", "part_5_course"


def adjustment(sheet: Worksheet) -> Array:
    """The product of the factors for rivets, upkeep and settlement; 1 for what is no tank."""
    sheet = sheet.where(sheet.columns[IS_BOTTOM] | sheet.columns[IS_COURSE])
    product = np.ones(sheet.scope.shape)
    if not sheet.scope.any():
        return product
    sheet.warn(
        ~sheet.given("api653_maintained"),
        "api653_maintained",
        "it is empty, and so taken as no, which multiplies the thinning DF by 5",
    )
    for column, label in (
        ("riveted", "Rivets F_WD"),
        ("api653_maintained", "Upkeep F_AM"),
        ("settlement", "Settlement F_SM"),
    ):
        value = sheet.get(column)
        word = value if value.dtype == object else np.where(value == 1, "yes", "no").astype(object)
        product = product * sheet.factor(label, "tank_factor", f"{column}_" + word)
    return np.where(sheet.scope, product, 1.0)


def plate(thickness: Numbers, minimum: Numbers, allowance: Array) -> Array:
    """t_min + CA, against which a bottom's loss is measured. All are in mm.

    With no allowance it is the plate as built, so that A_rt is the share of it that is lost.
    """
    return np.where(np.isnan(allowance), np.maximum(thickness, minimum), minimum + allowance)


def loss_fraction(wall: Numbers, plate: Numbers) -> Array:
    """A_rt = 1 − wall/(t_min + CA), from 0 to 1."""
    return np.asarray(np.clip(1 - wall / plate, 0, 1))


def best_grade(counts: Array) -> Array:
    """From the numbers of A to D inspections, the position of the best among A to E."""
    return np.where(counts.any(axis=-1), (counts > 0).argmax(axis=-1), len(GRADES))


def bottom_base_df(loss_fraction: Array, grade: Array, standard: Standard | None = None) -> Array:
    """Table 4.3, on a line between its rows. `grade` is a position among A to E.

    >>> bottom_base_df(np.array([0.44, 0.44]), np.array([0, 4])).round(1)
    array([ 33. , 269.2])
    """
    table = (standard or published())["bottom_df"]
    rows, found = np.array(table.rows, dtype=float), np.zeros(len(grade))
    for position, name in enumerate((*GRADES, "E")):
        own = grade == position
        found[own] = np.interp(loss_fraction[own], rows, table.values[:, table.column(name)])
    return found
