"""What only the user can say, found by loading the draft with trial answers."""

import copy
from pathlib import Path
from typing import Any

from rbi_sim.problems import Findings, InputError, Location, Problem, some_of
from rbi_sim.reading.columns import Column, Kind
from rbi_sim.reading.units import QUANTITIES
from rbi_sim.scenario.drafting.questions import Question, Setting, put
from rbi_sim.scenario.loader import Scenario, build_scenario
from rbi_sim.scenario.plant.columns.components import COMPONENTS
from rbi_sim.scenario.plant.columns.history import EVENTS, INSPECTIONS
from rbi_sim.scenario.settings.settings_files import RawSettings

_COLUMNS = {column.name: column for column in (*EVENTS, *INSPECTIONS, *COMPONENTS)}
_MOST_TRIALS, _MOST_WORDS, _MOST_ASKED_SINGLY = 10, 40, 5
# Any value that loads will do, to find out what is needed next.
_TRIAL_VALUES = {
    "start_date": "1901-01-01",
    "component_type": "DRUM",
    "specification": "SA-53 B",
    "thickness": "100 mm",
    "yield_strength": "100 MPa",
    "tensile_strength": "900 MPa",
    "allowable_stress": "50 MPa",
    "inside_diameter": "500 mm",
    "nps": 4,
}
_FROM_A_SPECIFICATION = {"material", "yield_strength", "tensile_strength"}


class Trial:
    def __init__(self, settings: dict[str, Any], file: Path, *, has_specification: bool) -> None:
        self.settings, self.file = copy.deepcopy(settings), file
        self.has_specification = has_specification
        self.questions: list[Question] = []
        self.remaining: list[Problem] = []
        self.scenario: Scenario | None = None

    def ask(self, question: Question, answer: Any) -> bool:
        """Note a question and try an answer to it. False if it was asked before."""
        if any(earlier.setting == question.setting for earlier in self.questions):
            return False
        self.questions.append(question)
        self.answer(question.setting, answer)
        return True

    def answer(self, setting: Setting, value: Any) -> None:
        put(self.settings, setting, value)

    def _load(self) -> Findings:
        findings, raw = Findings(), RawSettings(self.settings, Location(self.file.name), {})
        try:
            self.scenario, self.remaining = build_scenario(raw, self.file, findings), []
        except InputError as error:
            self.scenario, self.remaining = None, list(error.problems)
        return findings

    def run(self) -> None:
        for _ in range(_MOST_TRIALS):
            findings = self._load()
            if not (self._conventions(findings) or self._words(findings) or self._needs(findings)):
                return

    def _conventions(self, findings: Findings) -> bool:
        asked = False
        for setting, options in (("date_order", ("dmy", "mdy")), ("decimal", (".", ","))):
            if doubt := next((p for p in self.remaining if f"input.{setting}" in p.message), None):
                why = f'"{options[0]}" or "{options[1]}": {doubt.message.split(", and ")[0]}'
                asked |= self.ask(Question(("input", setting), why), options[0])
        bare = [p.location.column for p in self.remaining if "no unit is stated" in p.message]
        why = (
            f'"SI" (mm, MPa, °C) or "US" (in, psi, °F), for '
            f"{some_of(list(dict.fromkeys(bare)), 12)}"
        )
        if bare and self.ask(Question(("units",), why), "US"):
            # Whichever loads further shows more of what else is needed.
            refused_as_us = sum(map(len, self._load().refused.values()))
            self.answer(("units",), "SI")
            if sum(map(len, self._load().refused.values())) > refused_as_us:
                self.answer(("units",), "US")
            return True
        return asked

    def _words(self, findings: Findings) -> bool:
        asked = False
        for name, cells in findings.refused.items():
            column = _COLUMNS.get(name)
            for word, why in cells.items() if column and len(cells) <= _MOST_WORDS else ():
                assert column is not None
                options = column.could_be(word) or column.options
                why = (
                    f"one of: {', '.join(options)}" if options else f'{why}. Give its value, or ""'
                )
                if "wrong unit" not in why:
                    asked |= self.ask(
                        Question(("values", name, word), why), options[0] if options else ""
                    )
        return asked

    def _needs(self, findings: Findings) -> bool:
        needs, asked = dict(findings.needs), False
        if self.scenario and self.scenario.plant and self.scenario.plant.nothing_is_assessed:
            why = "nothing is assessed without it, or another mechanism's data"
            return self.ask(
                Question(("defaults", "corrosion_rate"), _hint("corrosion_rate", why)), "0.1 mm/yr"
            )
        for problem in self.remaining:
            if (
                problem.location.column in ("mechanism", "effectiveness")
                and "missing" in problem.message
            ):
                needs[problem.location.column] = ["every inspection"] * (_MOST_ASKED_SINGLY + 1)
        if not self.has_specification and _FROM_A_SPECIFICATION & needs.keys():
            self.has_specification = True
            why = 'such as "SA-516 70". Or give material, yield_strength and tensile_strength'
            return self.ask(
                Question(("defaults", "specification"), why), _TRIAL_VALUES["specification"]
            )
        for name, subjects in needs.items():
            names, answer = list(dict.fromkeys(subjects)), _trial_value(_COLUMNS[name])
            if len(subjects) > _MOST_ASKED_SINGLY or name in ("start_date", "component_type"):
                asked |= self.ask(
                    Question(("defaults", name), _hint(name, f"for {some_of(names, 3)}")), answer
                )
                continue
            for tag in names:
                why = next(
                    (
                        p.message.partition(". ")[2]
                        for p in self.remaining
                        if p.location.column == name and tag in p.message
                    ),
                    "",
                )
                asked |= self.ask(
                    Question(("by_component", tag, name), _hint(name, why.split(" (in ")[0])),
                    answer,
                )
        return asked


def _trial_value(column: Column) -> Any:
    if column.name in _TRIAL_VALUES:
        return _TRIAL_VALUES[column.name]
    if column.options:
        return column.options[0]
    value = min(max(column.possible[0], column.usual[0], 1), column.possible[1])
    return f"{value} {QUANTITIES[column.quantity].si}" if column.quantity else value


def _hint(name: str, why: str) -> str:
    column = _COLUMNS[name]
    units = (
        QUANTITIES[column.quantity].choices[:3] if column.quantity not in ("", "fraction") else []
    )
    form = (
        f"in quotes, with its unit ({', '.join(units)})"
        if units
        else f"one of: {', '.join(column.options)}"
        if column.options
        else "a date, such as 1998-06-01"
        if column.kind is Kind.DATE
        else column.help.removesuffix(".")
    )
    return f"{form}; {why}" if why else form
