"""The columns of a pipeline's tables."""

from rbi_sim.scenario.columns import POSITIVE, day, number, text

CRACKS = (
    text(
        "crack",
        "The crack's name. It has a row for each reading.",
        required=True,
        aliases="crack id, feature, feature id, id",
    ),
    day(
        "date",
        "The date of the reading.",
        required=True,
        aliases="inspection date, ili date, run date",
    ),
    number(
        "depth",
        "length",
        "The depth read.",
        required=True,
        possible=(POSITIVE, 100),
        aliases="crack depth",
    ),
    number(
        "length",
        "length",
        "The whole surface length.",
        possible=(POSITIVE, 50_000),
        aliases="crack length",
    ),
)

LOADING = (
    day("start", "The block's first day.", required=True, aliases="from, start date"),
    day(
        "end",
        "The day that it ends. The last block goes on whatever it says.",
        aliases="to, end date",
    ),
    number(
        "stress_ratio",
        "fraction",
        "Minimum over maximum pressure, R.",
        required=True,
        possible=(0, 1),
        aliases="r, r ratio",
    ),
    number(
        "frequency",
        "frequency",
        "The frequency of the cycles.",
        required=True,
        possible=(0, 10),
        usual=(0, 0.1),
        aliases="f",
    ),
    number(
        "max_pressure",
        "pressure",
        "The peak of the cycles. Empty means the line's `max_pressure`.",
        possible=(0, 100),
    ),
)
