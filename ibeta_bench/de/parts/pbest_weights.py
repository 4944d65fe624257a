"""Fw, the weights of the step from each target to its pbest."""

from typing import Any

import numpy as np

from ibeta_bench.arrays import Vector
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.search.state import Search

_TOO_LATE = (
    "changes drawn_fw when the mutation cannot use it, so the change is lost. "
    "Change it in trials or mutate, before they call super()"
)
_TOO_EARLY = (
    "changes drawn_fw in f_and_cr, where it still follows the F of the last generation. "
    "Assign it from the new F without reading it, or change it in trials"
)


class PbestWeights:
    """Fw is `factor` times F, and follows every change to F, until a hook changes the weights themselves."""

    def __init__(self) -> None:
        self.factor = 1.0
        self.was_read = False
        """Whether a hook has asked for the weights, or assigned them, in this generation."""
        self._was_computed = False
        self._shown: Any = None
        self._as_computed: bytes | None = None
        self._as_used: bytes | None = None

    def _fingerprint(self) -> bytes:
        return np.asarray(self._shown).tobytes()

    @property
    def were_changed(self) -> bool:
        """Whether a hook has assigned the weights or written to them in this generation."""
        return self.was_read and self._fingerprint() != self._as_computed

    def show(self, f: Vector | None) -> Vector:
        """Return the weights for these F. It is the same array each time, so that an edit of it is not lost."""
        if not self.were_changed:
            if f is None:
                raise AttributeError("drawn_fw does not exist before f_and_cr has returned. Change it in trials")
            computed = self.factor * np.asarray(f, np.float64)
            if self.was_read and self._shown.shape == computed.shape:
                self._shown[:] = computed
            else:
                self._shown = computed
            self._as_computed = computed.tobytes()
            self._was_computed = True
        self.was_read = True
        return self._shown

    def assign(self, weights: Any) -> None:
        """Use these weights for the rest of the generation."""
        self._shown = weights
        self._as_computed = None
        self.was_read = True

    def check_after_drawing(self) -> None:
        """Refuse weights that were derived from those of the last generation's F."""
        if self._was_computed and self.were_changed:
            raise PluginMisuse(_TOO_EARLY)

    def note_use(self) -> None:
        """Remember the weights that the mutation is given."""
        self._as_used = self._fingerprint() if self.was_read else b""

    def note_end_of_building(self) -> None:
        """Count the weights as used now, if a subclass has made the mutants without our `mutate`."""
        if self._as_used is None:
            self.note_use()

    def begin_generation(self, search: Search) -> None:
        """Let the weights follow F again, and report a change that came after their use."""
        if self.was_read and self.were_changed and self._fingerprint() != self._as_used:
            search.warn(_TOO_LATE)
        self.was_read = False
        self._was_computed = False
        self._as_used = None
