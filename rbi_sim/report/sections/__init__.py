"""The sections of the page, each as a list of blocks for the template to lay out.

Start at `blocks` for the kinds of block, and at `decisions` for the first screen.
"""
