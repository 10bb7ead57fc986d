"""Whatever the layout, a draft gives the clean file's lives or asks about the right column.

To print the counts: `pytest tests/scenario/drafting/test_layouts.py -s`.
"""

from collections import Counter
from datetime import date
from functools import cache

import pytest
from pytest import approx

import rbi_sim
from rbi_sim.scenario.drafting import header_guesses
from rbi_sim.scenario.drafting.sheets import meanings
from tests.builders import reading, scenario
from tests.scenario.drafting import layouts
from tests.scenario.drafting.layouts import LINES, PLACES, SURVEYS, TODAY, spots_at, write_layout

_MOST_ROUNDS = 4


@cache
def lives(has_rate, has_minimum):
    """Worked without the product: the wall over its minimum, at the higher of the two rates."""
    found = []
    for line, place in PLACES:
        _, _, _, wall, year, minimum, allowance, assigned = line
        least = min(spots_at(line, place, 1))
        rate = (wall - least) / (SURVEYS[1] - date(year, 1, 1)).days * 365.25
        left = least - (minimum if has_minimum else wall - allowance)
        years = left / max(rate, assigned * has_rate) - (TODAY - SURVEYS[1]).days / 365.25
        found.append(max(years, 0))
    return sorted(found)


def lives_in(loaded):
    return sorted(rbi_sim.assess(loaded).locations.remaining_life)


@pytest.mark.parametrize("has_rate", [False, True])
@pytest.mark.parametrize("has_minimum", [False, True])
def test_the_clean_file(has_rate, has_minimum):
    rows = [
        {"component": tag, "nps": nps, "schedule": schedule, "start_date": year, "pressure": 1.9}
        | {"specification": "A106 B", "corrosion_rate": rate if has_rate else None}
        | ({"min_thickness": minimum} if has_minimum else {"corrosion_allowance": allowance})
        for tag, nps, schedule, _, year, minimum, allowance, rate in LINES
    ]
    read = [
        reading(day, min(spots_at(line, place, n)), place, line[0])
        for line, place in PLACES
        for n, day in enumerate(SURVEYS)
    ]
    assert lives_in(scenario(rows, readings=read)) == approx(lives(has_rate, has_minimum))


@pytest.mark.parametrize("words", [layouts.PRACTICE, layouts.HELD_OUT])
def test_the_product_was_not_given_these_headers(words):
    headers = [h for texts in words.values() for text in texts.split("|") for h in text.split(",")]
    assert [h for h in headers if meanings([h]) or header_guesses.could_be(h)] == []


def true_answer(question, layout):
    """None if the question is not about a column, or does not offer the truth."""
    if question.setting[:2] == ("input", "survey_dates"):
        return SURVEYS[1] if str(SURVEYS[1]) in question.samples else None
    if question.setting[:2] != ("input", "headers"):
        return None
    truth = layout.meanings[question.column]
    return next((choice for choice in question.choices if choice in (truth, f"{truth} [in]")), None)


def outcome(folder, seed, words):
    """One of "right", "asked" and "wrong"; or "stuck" if it stops without the right question."""
    layout, asked = write_layout(folder, seed, words), False
    try:
        draft = rbi_sim.draft(layout.files, folder, layout.units)
        for _ in range(_MOST_ROUNDS):
            if not (needed := [question for question in draft.questions if question.needed]):
                break
            answers = {q: true for q in needed if (true := true_answer(q, layout)) is not None}
            if not answers:
                return "stuck"
            draft, asked = draft.with_answers(answers), True
        text = draft.text.replace(f"rbi_date = {date.today()}", f"rbi_date = {TODAY}")
        (folder / "scenario.toml").write_text(text, encoding="utf-8")
        found = lives_in(rbi_sim.load(folder))
    except rbi_sim.InputError:
        return "stuck"
    # Inches are written to four decimals.
    if found != approx(lives(layout.has_rate, layout.has_minimum), rel=0.005, abs=0.05):
        return "wrong"
    return "asked" if asked else "right"


@pytest.mark.parametrize(
    ("words", "seeds"),
    [(layouts.PRACTICE, range(100)), (layouts.HELD_OUT, range(2000, 2200))],
    ids=["practice", "held out"],
)
def test_no_layout_is_silently_wrong(tmp_path, words, seeds):
    found = {}
    for seed in seeds:
        (folder := tmp_path / str(seed)).mkdir()
        found[seed] = outcome(folder, seed, words)
    print(Counter(found.values()))
    assert {seed: kind for seed, kind in found.items() if kind not in ("right", "asked")} == {}
