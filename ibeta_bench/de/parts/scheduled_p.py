"""A value of p, the share of the elite, that changes over a run."""

from typing import Any


class ScheduledP:
    """It moves a variant's `self.p` along a schedule, until a subclass assigns that attribute itself."""

    def __init__(self, variant: Any) -> None:
        self.first = variant.p
        # A number of our own can be told by its identity from any that a subclass assigns, even from an equal one.
        self.current = self.first * 1.0 if isinstance(self.first, float) else self.first
        variant.p = self.current

    def move(self, variant: Any, factor: float) -> None:
        """Set p to this multiple of its first value."""
        is_on_schedule = variant.p is self.current
        self.current = self.first * factor
        if is_on_schedule:
            variant.p = self.current
