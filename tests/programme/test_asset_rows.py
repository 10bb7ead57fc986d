from rbi_sim.programme.asset_rows import with_their_findings
from rbi_sim.scenario.plant.columns.history import INSPECTIONS


def test_a_sheet_takes_the_findings_of_every_kind_of_asset():
    columns = {column.name: column for column in with_their_findings(list(INSPECTIONS))}
    assert list(columns) == [*(column.name for column in INSPECTIONS), "remaining_life"]
    own = "none cracks cracks_repaired coating_failed failed leaked failed_and_leaked"
    assert columns["finding"].options == tuple(own.split())
    assert columns["finding"].spellings["passed"] == "none"
