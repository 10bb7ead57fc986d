"""The dynamic programme itself: loops over plain numbers, which Numba compiles.

Read `records` first, and then from the top down:

1. `service_lives` chooses the replacements, which divide the plan into service lives.
2. `inspections` finds the best inspections within one life, on the days that `dates` lists.
3. `state_graph` holds every credit that one mechanism can reach, and the least cost from each.
4. `combining` walks those graphs together, since the targets are on the total DF.
5. `jobs` says what an inspection does and costs, `findings` what it may lead to, and `damage` what
   DF and missed targets a credit gives.

Nothing here allocates memory: `search.tabulation` provides every array.
"""
