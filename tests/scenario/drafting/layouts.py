"""One invented plant, written as many different people might write it.

Each header is drawn from `USUAL`, or from a set of words that the product was not given. It
was tuned on `PRACTICE`. `HELD_OUT` was written at the same time, to judge it by.
"""

import csv
import random
from dataclasses import dataclass, field
from datetime import date

import openpyxl

TODAY, SURVEYS = date(2027, 1, 1), (date(2018, 3, 14), date(2025, 9, 22))
# Tag, size, schedule, wall, year, minimum, allowance, and the assigned rate.
LINES = [
    ("6-CR-101", 6, "40", 7.11, 1998, 3.6, 3.0, 0.05),
    ("8-CR-102", 8, "40", 8.18, 2004, 4.5, 3.2, 0.16),
    ("4-FG-210", 4, "80", 8.56, 2001, 3.1, 4.5, 0.02),
    ("10-SW-330", 10, "STD", 9.27, 2009, 5.2, 3.2, 0.25),
]
USUAL = {
    "component": "Line No|Line Number|Circuit",
    "location": "CML|TML|CML No",
    "thickness": "Nominal|Nominal Thickness|Original Thickness|Nom Thk|Design Thickness",
    "min_thickness": "Tmin|Minimum Required Thickness|Retirement Thickness|Min Thickness",
    "measured_thickness": "Reading|Measured Thickness|Actual Thickness|Thickness|Current Thickness",
    "previous reading": "Previous Thickness|Previous Reading",
    "date": "Date|Inspection Date|Last Inspection Date",
    "previous date": "Previous Date|Previous Inspection Date",
    "start_date": "Installed|Year Built|In Service Date",
    "corrosion_rate": "Corrosion Rate|CR",
    "corrosion_allowance": "Corrosion Allowance|CA",
    "nps": "Size|NPS",
    "schedule": "Sch|Schedule",
    "specification": "Material|Material Spec",
    "pressure": "Design Pressure",
    "spots": "N,E,S,W|0°,90°,180°,270°|Top,Left,Bottom,Right|Pt 1,Pt 2,Pt 3,Pt 4",
    "other": "Inspector|Remarks|Next Due|Remaining Life|Loss|No.|Gauge|Fitting|Elevation (m)",
}
PRACTICE = {
    "component": "Loop|Iso|Piping System|Leitung",
    "location": "Station|Spot Ref|Messstelle|Position",
    "thickness": "Mill Wall|Supplied|Catalogue Thickness|Sollwanddicke|s0",
    "min_thickness": "Discard|Renewal Thickness|Flag Wall|Mindestwanddicke|T-ret",
    "measured_thickness": "Gauged|Remaining Wall|Outcome|Istwanddicke|Residual Thickness",
    "previous reading": "Earlier|Old Wall|Vorher",
    "date": "Visited|When|Datum|Campaign",
    "previous date": "Earlier Visit|Old Campaign|Vordatum",
    "start_date": "On Stream Since|Erected|Baujahr",
    "corrosion_rate": "Wastage|Abtrag|Thinning Speed",
    "corrosion_allowance": "Margin|Zuschlag|Sacrificial",
    "nps": "Bore Class|Nennweite|Pipe Dim",
    "schedule": "Weight Class|Reihe|Series",
    "specification": "Steel|Werkstoff|Made Of",
    "pressure": "Rating|Druck|PD",
    "spots": "Crown,Flank L,Invert,Flank R|Oben,Links,Unten,Rechts|Up,Near,Down,Far",
    "other": "Prüfer|Bemerkung|Revisit By|Years Left|Wasted|Lfd|Meter|Form|Height (m)",
}
HELD_OUT = {
    "component": "Run|Tubería|Segment|Pipework Ident",
    "location": "Grid|Punto|Checkpoint|Site",
    "thickness": "Purchased|Espesor de fábrica|Drawing Wall|Birth Thickness|e_n",
    "min_thickness": "Condemning Thickness|Espesor límite|Floor|Scrap At|Cut-off Wall",
    "measured_thickness": "Observed|Espesor medido|Ligament|Scan Value|Field Wall",
    "previous reading": "Former|Espesor anterior|Historic Wall",
    "date": "Fecha|Shot On|Walkdown|Logged",
    "previous date": "Fecha anterior|Former Walkdown|Historic Day",
    "start_date": "Puesta en marcha|Vintage|First Oil",
    "corrosion_rate": "Velocidad|Decay|Attack",
    "corrosion_allowance": "Sobreespesor|Reserve|Extra Metal",
    "nps": "Diámetro nominal|Calibre|Inches",
    "schedule": "Cédula|Wall Series|Heaviness",
    "specification": "Acero|Metallurgy|Alloy Code",
    "pressure": "Presión|Relief Setting|Rated At",
    "spots": "Arriba,Izquierda,Abajo,Derecha|Intrados,Cheek 1,Extrados,Cheek 2|I,II,III,IV",
    "other": "Técnico|Notas|Come Back|Vida|Consumed|Fila|Equipo UT|Piece|Cota (m)",
}
ARRANGEMENTS = ("long", "last", "pairs", "dated headers", "date above", "sheets", "merged dates")


def spots_at(line, place, survey):
    """Loss speeds up, so the last survey gives the rate, with or without the one before it."""
    tag, _, _, wall, year, *_ = line
    draw = random.Random(f"{tag} {place}")
    age = (SURVEYS[survey] - date(year, 1, 1)).days / 365.25
    rate = draw.uniform(0.02, 0.1) * (0.8, 1)[survey]
    shares = draw.sample([1, 0.85, 0.7, 0.5], 4)
    return [round(wall - rate * age * share, 2) for share in shares]


PLACES = [(line, place) for n, line in enumerate(LINES) for place in range(1, 4 + n % 2)]


@dataclass
class Layout:
    """`meanings` has the true answer for each header."""

    arrangement: str
    has_rate: bool
    has_minimum: bool
    units: str
    files: list = field(default_factory=list)
    meanings: dict = field(default_factory=dict)


def write_layout(folder, seed, unseen):
    draw = random.Random(seed)
    layout = Layout(
        draw.choice(ARRANGEMENTS),
        draw.random() < 0.3,
        draw.random() < 0.75,
        draw.choice(["SI"] * 3 + ["US"]),
    )
    strangeness, states_units = draw.choice([0.2, 0.5, 1]), draw.random() < 0.75
    strange = {name for name in USUAL if draw.random() < strangeness} or {"min_thickness"}
    words = {n: draw.choice((unseen if n in strange else USUAL)[n].split("|")) for n in USUAL}
    length, scale = ("mm", 1) if layout.units == "SI" else ("in", 1 / 25.4)

    def column(meaning, cell, unit="", header=None):
        header = header or words[meaning]
        header += f" ({unit})" if unit and (states_units or unit != length) else ""
        layout.meanings[header] = meaning
        return header, cell

    def wall(meaning, value, header=None):
        return column(meaning, lambda *at: round(value(*at) * scale, 4), length, header)

    sized = draw.choice(["wall", "schedule", "both"])
    described = [
        column("start_date", lambda line, *_: line[4]),
        column("specification", lambda *_: "A106 Gr B"),
        column("pressure", lambda *_: 19, "barg"),
        column("nps", lambda line, *_: line[1]),
        wall("min_thickness", lambda line, *_: line[5])
        if layout.has_minimum
        else wall("corrosion_allowance", lambda line, *_: line[6]),
    ]
    described += [column("schedule", lambda line, *_: line[2])] * (sized != "wall")
    described += [wall("thickness", lambda line, *_: line[3])] * (sized != "schedule")
    if layout.has_rate:
        described.append(column("corrosion_rate", lambda line, *_: line[7], "mm/yr"))
    numbered = draw.random() < 0.5
    component = column("component", lambda line, *_: line[0])
    names = [
        component,
        column(
            "location",
            lambda line, place, _: place if numbered else f"P{LINES.index(line)}-{place}",
        ),
    ]
    spots = words["spots"].split(",") if draw.random() < 0.4 else []

    def readings(meaning, survey=None, header=None):
        def read(line, place, own):
            return spots_at(line, place, own if survey is None else survey)

        if spots and not header and meaning == "measured_thickness":
            return [
                wall(meaning, lambda *at, n=n: read(*at)[n], spot) for n, spot in enumerate(spots)
            ]
        return [wall(meaning, lambda *at: min(read(*at)), header)]

    def others(rows):
        texts = (unseen if "other" in strange else USUAL)["other"].split("|")
        cells = [
            lambda _, __, survey: ("J. Doe", "A. Roe")[survey],
            lambda _, place, __: ("", "light scale", "")[place % 3],
            lambda line, place, _: date(date.today().year + 2 + place, 5, 20),
            lambda line, place, _: round(random.Random(f"{line}{place}").uniform(8, 90), 1),
            lambda line, place, survey: round(
                (line[3] - min(spots_at(line, place, survey))) * scale, 4
            ),
            lambda *at: rows.index(at) + 1,
            lambda *_: "DMS-2",
            lambda _, place, __: ("Elbow", "Pipe", "Tee")[place % 3],
            lambda _, place, __: place * 1.5,
        ]
        return [
            column("ignore", cells[n], header=texts[n])
            for n in draw.sample(range(9), draw.randrange(4))
        ]

    last, sheets = [(*at, 1) for at in PLACES], {}
    both = [(*at, survey) for survey in (0, 1) for at in PLACES]
    rows = draw.choice([both, sorted(both)]) if layout.arrangement == "long" else last
    match layout.arrangement:
        case "long" | "last":
            read = [column("date", lambda *at: SURVEYS[at[2]]), *readings("measured_thickness")]
        case "pairs":
            spots = []
            read = [
                column("previous date", lambda *_: SURVEYS[0]),
                *readings("previous reading", 0),
                column("date", lambda *_: SURVEYS[1]),
                *readings("measured_thickness", 1),
            ]
        case "dated headers":
            lead = draw.choice(["", words["measured_thickness"] + " "])
            read = [
                readings(f"reading {day}", n, f"{lead}{day}")[0] for n, day in enumerate(SURVEYS)
            ]
        case "merged dates":
            spots = words["spots"].split(",")
            read = [
                wall(
                    f"reading {day}",
                    lambda line, place, _, s=s, n=n: spots_at(line, place, s)[n],
                    f"{day}: {spot}",
                )
                for s, day in enumerate(SURVEYS)
                for n, spot in enumerate(spots)
            ]
        case _:
            read = readings("measured_thickness")
    has_register = draw.random() < 0.4
    extra = others(rows if layout.arrangement != "sheets" else both) + (
        [] if has_register else described
    )
    draw.shuffle(extra)
    split = draw.randrange(len(extra) + 1)
    columns = [*names, *extra[:split], *read, *extra[split:]]

    def grid(columns, rows):
        return [[h for h, _ in columns], *([cell(*at) for _, cell in columns] for at in rows)]

    if layout.arrangement == "sheets":
        sheets = {
            f"UT {SURVEYS[n]}": grid(columns, [at for at in both if at[2] == n]) for n in (0, 1)
        }
    else:
        sheets = {"Data": grid(columns, rows)}
    if layout.arrangement == "merged dates":
        header = sheets["Data"][0]
        upper, lower = zip(*(text.partition(": ")[::2] for text in header), strict=True)
        upper = ["" if n and text == upper[n - 1] else text for n, text in enumerate(upper)]
        sheets["Data"][:1] = [upper, list(lower)]
    title = [["Plant 4 thickness record"], []] * (draw.random() < 0.3)
    title += [[words["date"] + ":", SURVEYS[1]]] * (layout.arrangement == "date above")
    sheets = {name: [*title, *cells] for name, cells in sheets.items()}
    if has_register:
        draw.shuffle(described)
        sheets["Register"] = grid([component, *described], [(line, 1, 1) for line in LINES])
    if layout.arrangement == "sheets" or draw.random() < 0.3:
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, cells in sheets.items():
            sheet = book.create_sheet(name)
            for row in cells:
                sheet.append(row)
        book.save(folder / "plant.xlsx")
        layout.files = [folder / "plant.xlsx"]
        return layout
    delimiter = draw.choice(",,;\t")
    for name, cells in sheets.items():
        comma = delimiter == ";"
        cells = [
            [str(c).replace(".", ",") if comma and type(c) is float else c for c in r]
            for r in cells
        ]
        layout.files.append(folder / f"{name}.csv")
        with layout.files[-1].open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows(cells)
    return layout
