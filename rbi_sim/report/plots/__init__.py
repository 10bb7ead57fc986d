"""Charts. `rbi_sim.charts` offers them as matplotlib figures."""
