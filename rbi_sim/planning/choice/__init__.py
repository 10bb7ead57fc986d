"""One choice among the plans of all assets, under the caps. It knows only tables of jobs.

`jobs` is such a table, and `caps` says what it uses up. An `Offer` holds the candidate plans of
some assets, and `selection` picks one for each with `integer_programme`.
"""
