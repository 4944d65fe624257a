"""The small objects that a variant has: its archive, its memory, its plan for N, and the constituents of EDEV."""
