"""The page, driven in a browser."""

from datetime import date

import pytest

import rbi_sim
from rbi_sim.report.page import write_work_packs
from rbi_sim.report.results import Results
from rbi_sim.report.sections import components
from tests.builders import scenario, vessel
from tests.report.examples import listed, small_line, small_plant, write_report


@pytest.fixture
def page(visit, plant_report):
    return visit(plant_report)


def sections(page):
    return page.eval_on_selector_all("section", "all => all.map(one => one.id)")


def test_decisions_come_first_and_empty_sections_are_left_out(page):
    assert sections(page) == ["decisions", "risk", "schedule", "components", "audit"]
    assert page.locator(".tile").first.text_content() == "2 to decide, the earliest by 2027-01-01"
    listing = page.locator("h3:text('To decide') + .listing")
    assert listing.locator("tbody tr").count() == 2 and "V-10" in listing.inner_text()


def test_names_and_numbers_sort_by_value(page):
    table = page.locator("#component-table")
    table.get_by_role("button", name="Component").click()
    assert listed(page) == ["V-2", "V-9", "V-10"]
    table.get_by_role("button", name="Component").click()
    assert listed(page) == ["V-10", "V-9", "V-2"]
    # As text, a POF of 0.0153 would come before one of 6.12e-4.
    table.get_by_role("button", name="POF today").click()
    assert listed(page)[-1] == "V-10"


def test_search_and_filters_combine(page):
    table = page.locator("#component-table")
    table.get_by_label("Unit").select_option("Crude")
    assert sorted(listed(page)) == ["V-2", "V-9"]
    table.get_by_label("Search").fill("FATIGUE")
    assert listed(page) == ["V-9"]
    table.get_by_text("Clear filters").click()
    assert len(listed(page)) == 3


@pytest.mark.parametrize(("cell", "name"), [("4C", "V-10"), ("3B", "V-9")])
def test_a_matrix_cell_filters_the_table(page, cell, name):
    page.get_by_label("Search").fill("an earlier search")
    page.get_by_title(f"Cell {cell} (financial), Today").click()
    assert listed(page) == [name]


def test_the_plan_keeps_a_component_out_of_the_rows_over_its_target(page):
    def over_target(view):
        return page.locator(f"[data-cell$='{view}-4D'], [data-cell$='{view}-5D']").count()

    assert (over_target(1), over_target(2)) == (1, 0)


def test_a_component_opens_and_its_detail_follows_it(page):
    page.get_by_role("button", name="V-2").click()
    detail = page.locator(".detail")
    labels = detail.locator("svg text").all_text_contents()
    assert {"Without the plan", "Target (POF 0.00306 1/yr)", "Thinning"} <= set(labels)
    # The low-confidence prior 0.5, 0.3, 0.2 by grade B's 0.7, 0.2, 0.1 is 0.35, 0.06, 0.02.
    cells = detail.locator("tr", has_text="2020-01-01").first.locator("td").all_text_contents()
    assert cells[-3:] == ["0.814", "0.14", "0.0465"]
    detail.locator("summary").click()
    assert "0.1 mm/yr" in detail.inner_text()
    page.get_by_role("button", name="Component").last.click()
    assert page.locator("tr:has(+ .detail) .open").text_content() == "V-2"
    page.get_by_label("Search").fill("V-9")
    assert detail.is_hidden()


def test_one_component_chart_leaves_nothing_on_the_next(page):
    page.get_by_role("button", name="V-9").click()
    labels = page.locator(".detail svg text").all_text_contents()
    assert "Piping fatigue" in labels
    assert "Thinning" not in labels


def test_a_large_plant_is_cut_to_its_highest_risks_and_says_so(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(components, "MOST_LISTED", 160)
    monkeypatch.setattr(components, "MOST_DETAILED", 2)
    rows = [vessel(component=f"V-{n}", fatigue_df=20, cof_area=10 + n / 10) for n in range(200)]
    page = visit(write_report(tmp_path, scenario(rows)))
    assert "160 highest risks of 200 components" in page.inner_text("#components")
    assert page.locator(".open").all_text_contents() == ["V-199", "V-198"]
    assert page.get_by_title("Cell 3B (area), Today").inner_text() == "200"
    assert len(listed(page)) == 100
    page.emulate_media(media="print")
    assert len(listed(page)) == 160
    page.emulate_media(media="screen")
    page.get_by_text("Show all 160").click()
    assert listed(page)[-1] == "V-40"


def test_details_stop_when_their_room_is_used(tmp_path, monkeypatch):
    monkeypatch.setattr(components, "_DETAIL_BYTES", 1000)
    text = write_report(tmp_path, small_plant()).read_text(encoding="utf-8")
    assert "<template>" not in text
    assert "the first 0 open" in text


def test_a_plant_with_no_consequence_target_damage_or_service_yet(visit, tmp_path):
    rows = [vessel(), vessel(component="V-2", start_date=date(2040, 1, 1), corrosion_rate=0.1)]
    page = visit(write_report(tmp_path, scenario(rows), compare=True))
    assert sections(page) == ["decisions", "risk", "components", "strategies", "audit"]
    assert page.locator(".matrix").count() == 0


def test_a_pipeline_in_us_units(visit, tmp_path):
    page = visit(write_report(tmp_path, small_line(units="US")))
    assert sections(page) == ["decisions", "schedule", "pipelines", "cracks", "audit"]
    headers = page.locator("#crack-table th").all_text_contents()
    row = dict(zip(headers, page.locator("#crack-table td").all_text_contents(), strict=True))
    # 5 mm is left to 70% of the wall.
    assert row["Depth [in]"] == "0.0787"
    assert (row["Life, model [yr]"], row["Life, straight line [yr]"]) == ("10", "50")
    page.get_by_role("button", name="C1").click()
    assert "Straight line" in page.locator(".detail svg text").all_text_contents()
    assert page.locator(".detail polygon").count() == 0  # It has no sizing error, so no band.
    assert "campaign" not in page.inner_text("#decisions")


def test_folded_lists_are_open_on_paper_only(page):
    folds = page.locator("section > details")
    assert folds.count() > 0
    for moment, opened in (("beforeprint", folds.count()), ("afterprint", 0)):
        page.evaluate(f"dispatchEvent(new Event('{moment}'))")
        assert page.locator("section > details[open]").count() == opened


def test_on_a_phone_the_options_and_an_opened_chart_are_in_view(page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.get_by_role("button", name="V-2").click()
    for part in ("#decisions td:last-child", ".detail svg"):
        box = page.locator(part).first.bounding_box()
        assert 250 < box["width"] <= 390 - box["x"]


def test_axes_and_columns_name_the_currency_as_text(visit, tmp_path):
    row = vessel(corrosion_rate=0.1, cof_financial=1e6)
    page = visit(write_report(tmp_path, scenario(row, currency="<b>kr", targets={"df": 100})))
    page.get_by_role("button", name="V-1").click()
    for part in ("#risk svg", "#component-table thead", ".detail svg"):
        assert "[<b>kr/yr]" in page.locator(part).first.text_content()
    assert "[money" not in page.inner_text("main")


def test_a_work_pack_cautions_of_a_wall_that_will_be_under_its_minimum(visit, tmp_path):
    row = vessel(corrosion_rate=0.05, target_min_thickness=9.25)  # Reached at the start of 2030.
    loaded = scenario(row, targets={"max_interval": 4})
    results = Results(loaded, "", plan=rbi_sim.plan(loaded))
    write_work_packs(path := tmp_path / "packs.html", results)
    packs = visit(path).locator("section").all_inner_texts()
    assert ["reaches its minimum of 9.25 mm" in pack for pack in packs] == [False, True, True]


def test_a_work_pack_never_has_a_part_replaced_on_stream(visit, tmp_path):
    loaded = scenario(vessel(corrosion_rate=0.1, cost_replace=1000))
    write_work_packs(
        path := tmp_path / "packs.html", Results(loaded, "", plan=rbi_sim.plan(loaded))
    )
    assert "isolated, unit running" in visit(path).locator("tr", has_text="Replace").inner_text()
