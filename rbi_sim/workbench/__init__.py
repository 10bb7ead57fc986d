"""The workbench: a second front end, in the browser, on the command line's Python interface.

`session.py` holds the open scenario and knows nothing of the browser. Each file of `screens/` draws
one page, mostly from the report's own blocks.
"""
