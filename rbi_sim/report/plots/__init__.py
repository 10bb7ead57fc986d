"""Charts. `rbi_sim.charts` offers those drawn with matplotlib.

Start at `style`, which they all share. `browser` makes the data of those that the page draws
itself.
"""
