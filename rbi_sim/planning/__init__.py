"""Targets, and the work that holds them.

Start at `plans.plan`, which joins the work of `plant/` to the digs of `pipeline/`. `simulate`
judges a plan that the user gives.
"""
