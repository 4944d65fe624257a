"""COCO's targets and instances."""

TARGETS = tuple(10 ** ((10 - j) / 5) for j in range(51))
"""The errors from 1e2 to 1e-8, five a decade."""


def instance_of(run: int) -> int:
    """COCO's instances since 2023 are 1 to 5 and 101 to 110. Further runs go on from there."""
    return run if run <= 5 else 95 + run
