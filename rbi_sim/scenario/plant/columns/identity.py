"""What a component is called, and what it is."""

from rbi_sim.reading.columns import choice, day, text
from rbi_sim.scenario.plant.columns.shared import (
    rows_of,
)

COMPONENT = text(
    "component",
    "The component's tag.",
    required=True,
    aliases="tag, component id, component tag, component name, tag no, tag number",
    last_resorts=("line no",),
)

# Stands for a piping type until the size is known.
PIPE = "Pipe"
_BUNDLE_WORDS = "bundle,tube bundle,hextube"
_EQUIPMENT_WORDS = {
    PIPE: "piping,line,pipework,piping circuit,circuit,spool,elbow,bend,tee,reducer,flange,"
    "blind flange,valve",
    "PIPEGT16": "pipe gt 16",
    "DRUM": (
        "vessel,pressure vessel,horizontal vessel,vertical vessel,separator,accumulator,receiver"
    ),
    "KODRUM": "knockout drum,knock out pot,ko pot",
    "FILTER": "strainer",
    "HEXSS": "exchanger shell,heat exchanger shell,shell side,exchanger shell side",
    "HEXTS": "channel,exchanger channel,heat exchanger channel,tube side,exchanger tube side,"
    + _BUNDLE_WORDS,
    "FINFAN": "air cooler,air cooled exchanger,air fin cooler,fin fan cooler",
    "FINFAN TUBES": "finfan tube,air cooler tubes",
    "FINFAN HEADER": "air cooler header,header box",
    "COLTOP": "column top,tower top",
    "COLMID": "column middle,column mid,tower middle",
    "COLBTM": "column bottom,tower bottom",
    "COMPC": "centrifugal compressor",
    "COMPR": "reciprocating compressor",
    "PUMP1S": "single seal pump",
    "PUMP2S": "double seal pump,dual seal pump",
    "PUMPR": "reciprocating pump",
    "TANKBOTTOM": "tank floor",
    "COURSE-1-10": "tank shell",
}
_AMBIGUOUS_WORDS = {
    "exchanger,heat exchanger,shell and tube exchanger,shell & tube,hx,hex,he,cooler,condenser,"
    "reboiler": "HEXSS,HEXTS",
    "column,tower,distillation column,absorber,stripper": "COLTOP,COLMID,COLBTM",
    "pump": "PUMP1S,PUMP2S,PUMPR",
    "centrifugal pump": "PUMP1S,PUMP2S",
    "compressor": "COMPC,COMPR",
    "tank,storage tank": "COURSE-1-10,TANKBOTTOM,TANKBOTEDGE",
}

IDENTITY = (
    COMPONENT,
    text(
        "equipment",
        "The equipment that it is part of. Its components share an access cost.",
        aliases="equipment id, equipment tag",
    ),
    text("unit", "The process unit.", aliases="process unit"),
    text("description", "Free text, shown in the report."),
    choice(
        "component_type",
        (*rows_of("failure_frequency"), PIPE),
        "The code of Table 3.1, or a usual word for it. `Pipe` takes its code from its size.",
        required=True,
        aliases="type, comp type",
        synonyms=_EQUIPMENT_WORDS,
        ambiguous=_AMBIGUOUS_WORDS,
        cautions={
            _BUNDLE_WORDS: "a tube bundle is assessed here as an exchanger's channel, HEXTS, "
            "whose failure frequency and leak to the air are not those of tubes. For "
            "the tubes, use a bundles table"
        },
    ),
    day(
        "start_date",
        "When it entered service at the thickness given.",
        required=True,
        aliases="in service date, service date, service start date, install date, installation "
        "date, installed",
    ),
    choice(
        "piping_class",
        "1 2 3 4",
        "The API 570 service class, for the code's intervals.",
        default="1",
        lenient=True,
        aliases="service class, api 570 class",
        synonyms={
            str(number): f"class {number},{roman},class {roman}"
            for number, roman in enumerate(("i", "ii", "iii", "iv"), start=1)
        },
    ),
)
