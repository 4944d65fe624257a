"""Linear population size reduction (Tanabe and Fukunaga 2014)."""

FINAL_SIZE = 4


def linear_size(first_size: float, progress: float) -> float:
    """Return N at this share of the budget, not yet rounded."""
    return first_size - (first_size - FINAL_SIZE) * progress


def rounded_down(value: float) -> int:
    """Return a size as Stanovov's programs round it: down, but not below 4."""
    return max(FINAL_SIZE, int(value))
