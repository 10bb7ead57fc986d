"""Relief devices, bundles and any other kind in `rbi_sim.assets`, through time."""
