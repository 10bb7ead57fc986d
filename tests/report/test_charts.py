import io

import numpy as np
import pytest

import rbi_sim
from rbi_sim import charts
from tests.builders import VESSEL, scenario
from tests.conftest import SCENARIOS
from tests.report.examples import small_line, small_plant


def drawn(axes, label):
    return next(line for line in axes.lines if line.get_label().startswith(label))


def test_risk_and_its_target_are_in_the_scenarios_units():
    row = {name: VESSEL[name] for name in ("component", "component_type", "material", "start_date")}
    case = scenario(
        row | {"fatigue_df": 20, "cof_area [m2]": 100},
        units="US",
        targets={"pof": 1e-2, "area_risk": "0.3 m2/yr"},
    )
    plan = rbi_sim.plan(case)
    axes, square_feet = charts.component_risk(case, plan, "V-1").axes[0], 1 / 0.3048**2
    risk = 20 * 3.06e-5 * 100 * square_feet
    assert axes.get_ylabel() == "Area risk [ft²/yr]"
    assert np.allclose(drawn(axes, "With the plan").get_ydata(), risk)
    assert np.allclose(drawn(axes, "Target (area risk").get_ydata(), 0.3 * square_feet)
    assert np.allclose(drawn(charts.plant_risk(case, plan).axes[0], "Without").get_ydata(), risk)


def test_the_planned_curve_stays_under_the_target_that_the_other_passes():
    case = small_plant()
    axes = charts.component_risk(case, rbi_sim.plan(case), "V-2").axes[0]
    target = 3.06e-3 * 2e6
    assert np.allclose(drawn(axes, "Target").get_ydata(), target)
    assert drawn(axes, "With the").get_ydata().max() <= target * (1 + 1e-6)
    assert drawn(axes, "Without").get_ydata().max() > target * 1.1


def test_yearly_costs_add_up_to_the_plan_and_the_budget_is_drawn():
    case = small_plant()
    plan = rbi_sim.plan(case)
    axes = charts.cost_by_year(case, plan).axes[0]
    assert sum(bar.get_height() for bar in axes.patches) == plan.cost > 0
    assert {cap[0][1] for cap in axes.collections[0].get_segments()} == {20000}


def test_the_unity_plot_has_the_later_depth_upwards():
    case = small_line()
    axes = charts.unity_plot(case, rbi_sim.forecast(case), "Line 1").axes[0]
    assert drawn(axes, "Crack").get_xydata().tolist() == [[1, 2]]


def test_the_example_line_has_its_charts():
    case = rbi_sim.load(SCENARIOS / "pipeline")
    forecast = rbi_sim.forecast(case)
    for draw, label in [
        (charts.life_along_line, "Distance [m]"),
        (charts.cycle_histogram, "Pressure range [MPa]"),
        (charts.line_pof, "Date"),
    ]:
        chart = draw(case, forecast, "Line 4")
        chart.savefig(io.BytesIO(), format="png")
        assert chart.axes[0].get_xlabel() == label
    depth = charts.crack_depth(case, forecast, "Line 4", "C00181").axes[0]
    assert [band.get_label() for band in depth.collections] == ["Model, 5 to 95 %"]


def test_a_wrong_name_or_missing_data_is_refused():
    case = small_line()
    forecast = rbi_sim.forecast(case)
    with pytest.raises(rbi_sim.InputError, match='Did you mean "Line 1"'):
        charts.unity_plot(case, forecast, "Line1")
    with pytest.raises(rbi_sim.InputError, match="no pressure record"):
        charts.cycle_histogram(case, forecast, "Line 1")
