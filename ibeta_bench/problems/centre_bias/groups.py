"""How the suite's functions are numbered."""

FORMULAS = 8
"""Each group has the same eight formulas, in the same order, with their optima at another place."""
GROUPS = {"centred": range(1, 9), "near": range(9, 17), "far": range(17, 25)}
