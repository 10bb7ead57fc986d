"""Plans relief devices, bundles and any other kind in `rbi_sim.assets`."""
