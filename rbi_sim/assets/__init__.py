"""Kinds of asset that have tables of their own, such as relief devices and tube bundles.

Each kind is a folder here and a line in `registry.py`. `kind.py` says what it must provide.
"""
