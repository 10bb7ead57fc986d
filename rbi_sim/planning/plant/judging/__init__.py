"""Whether a simulated history holds its targets, and what each job in it is for.

Start at `compliance`, which reads `targets` and `due_intervals`. `job_needs` replays a plan without
each of its jobs, and `calendar_rules` checks their dates.
"""
