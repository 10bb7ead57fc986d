"""What only the user can say, found by loading the draft with trial answers."""

import copy
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from rbi_sim.damage.registry import MECHANISMS
from rbi_sim.problems import InputError, Location, Messages, Problem, some_of
from rbi_sim.reading.columns import Column, Kind
from rbi_sim.reading.headers import IGNORE
from rbi_sim.reading.units import QUANTITIES
from rbi_sim.scenario.drafting.found_tables import FoundTable
from rbi_sim.scenario.drafting.questions import Question, about_a_column
from rbi_sim.scenario.loader import Scenario, build_scenario
from rbi_sim.scenario.plant.columns.components import COMPONENTS
from rbi_sim.scenario.plant.columns.history import EVENTS, INSPECTIONS
from rbi_sim.scenario.plant.thickness.overlaps import reference_of
from rbi_sim.scenario.settings.changes import Setting, put
from rbi_sim.scenario.settings.settings_files import RawSettings

_COLUMNS = {column.name: column for column in (*EVENTS, *INSPECTIONS, *COMPONENTS)}
_MOST_TRIALS, _MOST_WORDS, _MOST_ASKED_SINGLY = 16, 40, 5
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
    "operating_temperature": "60 C",
}
_OF_A_STEEL = ("joint_efficiency", "allowable_stress")
_FROM_A_SPECIFICATION = {"material", "yield_strength", "tensile_strength"}


class Trial:
    """`guessed` has the trial answer to each question that had to be answered to go on."""

    def __init__(
        self,
        settings: dict[str, Any],
        file: Path,
        tables: Sequence[FoundTable],
        answers: Mapping[Setting, Any],
    ) -> None:
        self.settings, self.file = copy.deepcopy(settings), file
        self.tables, self.answers = [table for table in tables if table.role], answers
        named = any(table.matched.keys() & {"specification", "material"} for table in tables)
        self.has_specification = named or "layout" in settings["input"]
        self.questions: list[Question] = []
        self.guessed: dict[Setting, Any] = {}
        self.remaining: list[Problem] = []
        self.scenario: Scenario | None = None
        # The first that loaded, before any mechanism was turned on for a trial, and its guesses.
        self.shown: Scenario | None = None
        self.shown_with: dict[Setting, Any] = {}
        for setting, value in answers.items():
            if setting[0] != "pipelines":
                put(self.settings, setting, value)
        for question in (question for table in self.tables for question in table.questions):
            self._ask_about_a_column(question, likely=question.needed)

    def ask(self, question: Question, answer: Any) -> bool:
        """Note a question and try an answer to it. False if it was asked or answered before."""
        if question.setting in self.answers or question.setting in self.guessed:
            return False
        self.questions.append(question)
        self.answer(question.setting, answer)
        return True

    def answer(self, setting: Setting, value: Any) -> None:
        self.guessed[setting] = value
        put(self.settings, setting, value)

    def _ask_about_a_column(self, question: Question, *, likely: bool) -> bool:
        """With `likely`, the first choice is tried, unless another column has been given it."""
        first, role = question.choices[0], question.setting[2]
        taken = self.settings["input"].get("headers", {}).get(role, {}).values()
        free = first not in taken or first == "measured_thickness"
        return self.ask(question, first if likely and free else IGNORE)

    def _load(self) -> Messages:
        messages, raw = Messages(), RawSettings(self.settings, Location(self.file.name), {})
        try:
            self.scenario, self.remaining = build_scenario(raw, self.file, messages), []
        except InputError as error:
            self.scenario, self.remaining = None, list(error.problems)
        return messages

    def run(self) -> None:
        for _ in range(_MOST_TRIALS):
            messages = self._load()
            steps = (
                self._conventions,
                self._columns,
                self._dates,
                self._tags,
                self._words,
                self._needs,
            )
            if not any(step(messages) for step in (*steps, self._mechanisms)):
                return

    def _table_at(self, location: Location) -> FoundTable:
        names = (location.file, f"{location.file}#{location.sheet}")
        return next((table for table in self.tables if table.reference in names), self.tables[0])

    def _columns(self, messages: Messages) -> bool:
        asked = False
        for unused in messages.unused:
            table, header = self._table_at(unused.location), unused.location.column
            why = f"it looks like {unused.looks_like}, but is not used"
            if unused.role == "components" and unused.looks_like in ("a wall", "a survey's date"):
                why += ". If the table holds readings, list it under readings"
            question = about_a_column(unused.role, table.reference, header, why, unused.choices)
            question = replace(question, samples=unused.samples)
            if header in table.unused:
                table.unused.remove(header)
                table.questions.append(question)
            asked |= self._ask_about_a_column(question, likely=unused.lacking)
        return asked

    def _dates(self, _: Messages) -> bool:
        asked = False
        for problem in (p for p in self.remaining if "input.survey_dates" in p.message):
            table = self._table_at(problem.location)
            question = Question(
                ("input", "survey_dates", reference_of(problem.location)),
                f'the day on which "{problem.location.column}" was read, such as 2026-05-04',
                samples=tuple(table.dates_around),
                table=table.reference,
            )
            asked |= self.ask(question, self.settings["rbi_date"])
        for problem in (p for p in self.remaining if "map them with it" in p.message):
            for setting, answer in list(self.guessed.items()):
                if setting[-1] == problem.location.column and answer != IGNORE:
                    self.answer(setting, IGNORE)
                    asked = True
        return asked

    def _tags(self, _: Messages) -> bool:
        asked = False
        for problem in (p for p in self.remaining if "input.equipment" in p.message):
            table, name = self._table_at(problem.location), reference_of(problem.location)
            tag = problem.location.sheet or Path(name).stem
            why = "the tag of its equipment, since another table has parts of the same names"
            question = Question(("input", "equipment", name), why, tag, table=table.reference)
            asked |= self.ask(question, tag)
        return asked

    def _mechanisms(self, _: Messages) -> bool:
        """Ask for what would assess each mechanism that the data points to."""
        plant, asked = self.scenario.plant if self.scenario else None, False
        if self.shown is None:
            self.shown, self.shown_with = self.scenario, dict(self.guessed)
        if plant is None:
            return False
        for (mechanism, lacking), rows in plant.suspected.items():
            why = f"{MECHANISMS[mechanism].title} is not assessed without it"
            for name in (name for name in re.split(", | and ", lacking) if name in _COLUMNS):
                names = plant.names[rows & ~plant.components.given(name)].tolist()
                settings: list[Setting] = [("by_component", tag, name) for tag in names]
                # A climate is the whole site's. A stream is not.
                if names and (name == "external_driver" or len(names) > _MOST_ASKED_SINGLY):
                    settings, why = [("defaults", name)], f"{why}, on {some_of(names, 3)}"
                for setting in settings:
                    asked |= self.ask(_value_of(setting, why), _trial_value(_COLUMNS[name]))
        return asked

    def _conventions(self, messages: Messages) -> bool:
        asked, problems = False, self.remaining
        for setting, options in (("date_order", ("dmy", "mdy")), ("decimal", (".", ","))):
            if doubt := next((p for p in problems if f"input.{setting}" in p.message), None):
                why = doubt.message.split(", and ")[0].split(". ")[0]
                question = Question(("input", setting), why, choices=options)
                if self.ask(replace(question, column=doubt.location.column), options[0]):
                    self._try_both(question.setting, *options)
                    asked = True
        bare = [p.location.column for p in problems if "no unit is stated" in p.message]
        why = (
            "SI is mm, MPa and °C, and US is in, psi and °F. It is for "
            f"{some_of(list(dict.fromkeys(bare)), 12)}"
        )
        if bare and self.ask(Question(("units",), why, choices=("SI", "US")), "US"):
            self._try_both(("units",), "SI", "US")
            return True
        return asked

    def _try_both(self, setting: Setting, likelier: str, other: str) -> None:
        """Keep the answer that refuses fewer cells, which shows more of what else is needed."""
        refused = {}
        for answer in (other, likelier):
            self.answer(setting, answer)
            refused[answer] = sum(map(len, self._load().refused.values()))
        if refused[likelier] > refused[other]:
            self.answer(setting, other)

    def _words(self, messages: Messages) -> bool:
        asked = False
        for name, cells in messages.refused.items():
            column = _COLUMNS.get(name)
            for word, why in cells.items() if column and len(cells) <= _MOST_WORDS else ():
                assert column is not None
                options = column.could_be(word) or column.options
                why = f"which {name} this is" if options else f'{why}. Give its value, or ""'
                # A row with no date would be a further problem, which is not the file's.
                stand_in = str(self.settings["rbi_date"]) if name == "date" else ""
                if "wrong unit" not in why:
                    asked |= self.ask(
                        Question(("values", name, word), why, choices=tuple(options)),
                        options[0] if options else stand_in,
                    )
        return asked

    def _needs(self, messages: Messages) -> bool:
        needs, asked = dict(messages.needs), False
        if self.scenario and self.scenario.plant and self.scenario.plant.nothing_is_assessed:
            why = "nothing is assessed without it, or another mechanism's data"
            return self.ask(_value_of(("defaults", "corrosion_rate"), why), "0.1 mm/yr")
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
            # What follows from the one steel that was asked for is asked for once too.
            of_the_steel = name in _OF_A_STEEL and ("defaults", "specification") in self.guessed
            shared = of_the_steel or name in ("start_date", "component_type")
            if len(subjects) > _MOST_ASKED_SINGLY or shared:
                asked |= self.ask(_value_of(("defaults", name), f"for {some_of(names, 3)}"), answer)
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
                    _value_of(("by_component", tag, name), why.split(" (in ")[0]),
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


def _value_of(setting: Setting, why: str) -> Question:
    """A question for the value of the column that a setting ends with."""
    column = _COLUMNS[str(setting[-1])]
    units = (
        QUANTITIES[column.quantity].choices[:3] if column.quantity not in ("", "fraction") else []
    )
    form = (
        f"in quotes, with its unit ({', '.join(units)})"
        if units
        else ""
        if column.options
        else "a date, such as 1998-06-01"
        if column.kind is Kind.DATE
        else column.help.removesuffix(".")
    )
    return Question(setting, "; ".join(filter(None, (form, why))), choices=column.options)
