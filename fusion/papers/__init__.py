"""The publications that the workbench reproduces. Each has a notebook, and these modules:

published.py
    What the publication prints.
experiments.py
    The notebook's parameters, and the experiments that are too long for a cell.
tables.py, figures.py
    Our results beside the published ones.
"""
