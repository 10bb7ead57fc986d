"""The best plan for each component by itself.

Start at `own_best`. `renewals` tries sets of recoats and replacements, and for each set
`branch_and_bound` finds the inspections. It grows `partial_plans` by the moves in `branching`, from
`inspection_offers`, over the days that `holdable_days` leaves. `damage_model` gives their DFs.

A *case* is a component with one set of renewals. A *slot* is one of its inspectable mechanisms.
A *period* is a run of days in which its simulated state does not change, and a *stretch* is a
part of one in which the same aims can be held. Every array holds a whole batch of cases.
"""
