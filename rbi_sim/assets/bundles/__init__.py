"""Heat-exchanger tube bundles (API RP 581 Part 5, Section 5)."""

from rbi_sim.assets.bundles.bundles import Bundles

KIND = Bundles
