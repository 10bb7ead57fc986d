"""Sampled runs, in which walls may corrode faster than expected, be found out, and fail.

Start at `sampling`. `outcomes` follows each run through what `findings` and `true_wall` say
happens to it, `execution` carries the work out, and `beliefs` judges it on paper.
"""
