"""Internal thinning (Section 4)."""

import numpy as np

from rbi_sim.constants import Array
from rbi_sim.damage import tanks
from rbi_sim.damage.mechanism import Group, Mechanism, WallLoss
from rbi_sim.damage.wall_loss import load_thickness, prior_of
from rbi_sim.formulas.worksheet import Worksheet


def derive(sheet: Worksheet) -> WallLoss:
    driven = sheet.given("corrosion_rate")
    sheet.suggest(~driven, "corrosion_rate")
    sheet = sheet.where(driven)

    bottom = sheet.where(sheet.is_one_of(sheet.columns["component_type"], tanks.TANK_BOTTOMS))
    bottom.need("min_thickness", "for a tank bottom")
    # Confidence, monitoring and local penalties play no part in Part 5's DF of a bottom.
    tabled = sheet.columns[tanks.IS_BOTTOM]
    general = sheet.where(~tabled)

    clad = sheet.where(sheet.peek("cladding_thickness") > 0)
    lined = sheet.where(
        sheet.given("liner_type") & (sheet.columns["liner_type"] != "none")
        | sheet.given("liner_life") & ~sheet.given("liner_type")
    )
    date, life, credit = _liner(lined)
    return WallLoss(
        active=sheet.scope,
        rate=sheet.peek("corrosion_rate"),
        thickness=sheet.need("thickness"),
        load_thickness=load_thickness(sheet),
        prior=prior_of(sheet, general.get("rate_confidence")),
        adjustment=np.where(tabled, 1, _local_penalties(general) / _monitoring(general))
        * tanks.adjustment(sheet),
        floor=sheet.standard.constant("thinning_floor"),
        local=(general.get("thinning_type") == "local") | tabled,
        cladding=np.where(clad.scope, sheet.columns["cladding_thickness"], 0.0),
        cladding_rate=clad.need("cladding_rate"),
        barrier_date=date,
        barrier_life=np.where(lined.scope, life, 0.0),
        barrier_credit=np.where(lined.scope, credit, 1.0),
    )


def _liner(sheet: Worksheet) -> tuple[Array, Array, Array]:
    """A liner's date, its expected life, and the share of what is left that counts (2.12)."""
    tabled = sheet.standard["liner_life"].lookup(sheet.peek("liner_type"))
    life = sheet.get_or("liner_life", tabled, "the low end of Table 4.7")
    sheet.show("Expected liner life", life, "Table 4.7", "years")
    date = sheet.get_or("liner_date", sheet.columns["start_date"], "the start date")
    condition = sheet.factor("Condition F_LC", "liner_condition", sheet.get("liner_condition"))
    return date, life, sheet.get("liner_monitoring_factor") / condition


def _local_penalties(sheet: Worksheet) -> Array:
    """F_IP · F_DL: each applies unless an effective programme covers that feature."""
    product = np.ones(sheet.scope.shape)
    for feature, label in [
        ("injection_point", "Injection point F_IP"),
        ("dead_leg", "Dead leg F_DL"),
    ]:
        present = sheet.flag(feature)
        exposed = present & ~sheet.where(present).flag(f"{feature}_programme")
        factor = np.where(exposed, sheet.standard.constant(f"{feature}_factor"), 1.0)
        product = product * sheet.show(label, factor, "4.5.7, step 13")
    return product


def _monitoring(sheet: Worksheet) -> Array:
    """F_OM: the largest factor of the methods in use, which do not add."""
    methods = sheet.get("thinning_monitoring")
    cause = sheet.where(methods != "none").get("thinning_mechanism")
    table = sheet.standard["thinning_monitoring"]
    factor = np.ones(sheet.scope.shape)
    for column, users in {
        "process": ("process", "process_and_probes", "process_and_coupons", "all"),
        "probes": ("probes", "process_and_probes", "probes_and_coupons", "all"),
        "coupons": ("coupons", "process_and_coupons", "probes_and_coupons", "all"),
        "process_and_probes": ("process_and_probes", "all"),
    }.items():
        used = sheet.is_one_of(methods, users)
        factor = np.where(used, np.maximum(factor, table.lookup(cause, column)), factor)
    return sheet.show("On-line monitoring F_OM", factor, table.source)


THINNING = Mechanism("thinning", "Thinning", Group.THINNING, derive)
