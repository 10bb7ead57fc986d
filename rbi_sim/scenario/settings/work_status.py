"""The column in which any table of work says whether a row is only booked."""

from rbi_sim.reading.columns import choice

STATUS = choice(
    "status",
    "planned done",
    "A `planned` row earns nothing once its date has come. Nor does one that lay ahead when a plan "
    "was issued, until it says `done`. Any other past row is done.",
    lenient=True,
)
