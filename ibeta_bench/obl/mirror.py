"""The variants that mirror a point in the middle c of [a, b], or draw between c and the point or its mirror image."""

from typing import Annotated

import numpy as np

from ibeta_bench.arrays import Matrix, Stream, Vector
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.lanes import WIDTH
from ibeta_bench.compiled.memory import load, store
from ibeta_bench.compiled.random import uniforms
from ibeta_bench.obl.base import OBL, checked_limits
from ibeta_bench.operators.repairs import clip
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Share, about


class PlainOBL(OBL):
    """The opposite of x is a + b − x (Rahnamayan, Tizhoosh and Salama 2008)."""

    label = "OBL"
    _mirrored = True
    """Whether x is first replaced by its mirror image a + b − x."""
    _quasi = False
    """Whether the opposite is then drawn between the middle c and that point."""

    def opposites(self, search: Search) -> Matrix:
        """Return the opposite of each member, by the formula of the class."""
        a, b = checked_limits(self, search)
        x = search.population.x
        opposites = np.empty_like(x)
        _reflect(x, a, b, self._mirrored, self._quasi, search.stream, opposites)
        return opposites


class OBLTVJR(PlainOBL):
    """This is OBL with a jump rate that falls linearly over the budget (Rahnamayan, Tizhoosh and Salama 2007)."""

    jump_rate = 0.6
    final_jump_rate: Annotated[Share, about("Jr at the end of the budget")] = 0.0

    def current_jump_rate(self, search: Search) -> float:
        """Return Jr, which moves from `jump_rate` to `final_jump_rate` as the budget is spent."""
        return self.jump_rate + (self.final_jump_rate - self.jump_rate) * search.progress


class OBLPGJ(PlainOBL):
    """This OBL stops for good once its jumps stop paying. It is a reconstruction of Esmailzadeh and Rahnamayan 2011."""

    patience: Annotated[int, about("poor jumps in a row that stop it", ge=1)] = 3

    _poor_jumps = 0
    _last_success_rate = 0.0

    def current_jump_rate(self, search: Search) -> float:
        """Return Jr, or 0 after `patience` poor jumps in a row."""
        if self._poor_jumps < self.patience:
            return self.jump_rate
        return 0.0

    def adapt(self, success_rate: float) -> None:
        """Count the poor jumps in a row. A jump is poor if its success rate is 0, or below that of the one before."""
        if success_rate == 0 or success_rate < self._last_success_rate:
            self._poor_jumps += 1
        else:
            self._poor_jumps = 0
        self._last_success_rate = success_rate


class QOBL(PlainOBL):
    """The quasi-opposite of x is drawn from U(c, a + b − x) (Rahnamayan, Tizhoosh and Salama 2007)."""

    jump_rate = 0.05
    _quasi = True


class QROBL(PlainOBL):
    """The quasi-reflection of x is drawn from U(c, x) (Ergezer, Simon and Du 2009)."""

    _mirrored = False
    _quasi = True


@kernel
def _reflect(x: Matrix, a: Vector, b: Vector, mirrored: bool, quasi: bool, stream: Stream, out: Matrix) -> None:
    """Set out[i] to t = a + b − x_i if `mirrored`, or else to t = x_i. With `quasi`, draw it from U(c, t) instead."""
    for i in range(len(x)):
        for j in range(0, x.shape[1], WIDTH):
            least = load(a, j)
            most = load(b, j)
            t = load(x[i], j)
            if mirrored:
                t = least + most - t
            if quasi:
                centre = 0.5 * (least + most)
                t = centre + uniforms(stream) * (t - centre)
            # Rounding can take t outside [a, b].
            store(out[i], j, clip(t, least, most))
