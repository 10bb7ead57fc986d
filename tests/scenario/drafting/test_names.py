"""Which columns name a component."""

import rbi_sim
from rbi_sim.report.drafts import draft

DEFAULTS = {"specification": "SA-516 70", "component_type": "DRUM", "joint_efficiency": 1}
DEFAULTS |= {"pressure": "0.5 MPa", "inside_diameter": "1000 mm"}


def test_parts_that_recur_under_an_unknown_header_are_asked_about(tmp_path):
    rows = [
        f"{vessel},{part},{vessel}{part[0]}{n},2024-03-14,{9 + n / 10}"
        for vessel in ("V-1", "V-2")
        for part in ("Shell", "Head")
        for n in (1, 2)
    ]
    (tmp_path / "ut.csv").write_text("\n".join(["Behaelter,Component,CML,Date,Reading", *rows]))
    drafted = draft(tmp_path / "ut.csv", tmp_path, "SI")
    (question,) = (question for question in drafted.questions if question.column == "Behaelter")
    answers = {("defaults", name): value for name, value in DEFAULTS.items()}
    loaded = rbi_sim.load(drafted.with_answers(answers | {question: "component"}).write())
    assert sorted(loaded.plant.names) == ["Head V-1", "Head V-2", "Shell V-1", "Shell V-2"]
