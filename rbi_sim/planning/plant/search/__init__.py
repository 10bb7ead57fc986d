"""The best plan for each component by itself.

Start at `own_best`. `renewals` lists the recoats, repairs and replacements that a component could
have, and the simulator runs each with no further inspection. `tabulation` turns those histories
into straight lines, on which the compiled `kernel` tries the inspections.

A *case* is one component with one history. A *schedule* is one service life of it, from today or
from a replacement, with its recoats and repairs.
"""
