"""The search for one component's best plan: a dynamic programme in loops that Numba compiles.

Its terms are these:

- A *life* runs from today, or from a replacement, to the next replacement or the plan date.
- An *option* is one way to spend a life: its recoats and repairs, and the day on which it ends.
- A *date* is a position in the list of days on which an inspection is tried.
- A *move* is the choice for one mechanism on one date: a grade of inspection, or none.
- A *credit* is what a mechanism's planned inspections have earned so far.
- A *score* counts what a plan misses: days over target first, then the days of each criterion,
  then calendar rules that are bent. The lowest score wins, and cost breaks ties.
- An *index* is a mechanism's position among those of the component being searched.

Read `records` first, and then these in order:

1. `service_lives` chooses the replacements.
2. `inspections` finds the best inspections within one life, on the days that `dates` lists.
3. `state_graph` holds every credit that one mechanism can reach, and the least cost from each.
4. `combining` walks those graphs together, since the targets are on the total DF.
5. `jobs` says what an inspection does and costs, `findings` what it may lead to, and `damage` what
   DF and missed targets a credit gives.

Nothing here allocates memory: `search.problems` provides every array.
"""
