"""Charts as matplotlib figures. `rbi_sim.charts` is their public face."""
