"""The variants that mirror a point in the middle c of [a, b], or draw between c and the point or its mirror image."""

from typing import Annotated

import numpy as np

from ibeta_bench.arrays import Matrix, Stream, Vector, plain_floats
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.lanes import WIDTH
from ibeta_bench.compiled.memory import load, store
from ibeta_bench.compiled.random import uniforms
from ibeta_bench.obl.base import OBL
from ibeta_bench.operators.repairs import clip
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import Share, about


@kernel
def _opposites(x: Matrix, a: Vector, b: Vector, mirrored: bool, quasi: bool, stream: Stream, out: Matrix) -> None:
    for i in range(len(x)):
        for j in range(0, x.shape[1], WIDTH):
            least, most, t = load(a, j), load(b, j), load(x[i], j)
            if mirrored:
                t = least + most - t
            if quasi:
                centre = 0.5 * (least + most)
                t = centre + uniforms(stream) * (t - centre)
            # Only rounding can take it outside.
            store(out[i], j, clip(t, least, most))


class PlainOBL(OBL):
    """a + b − x (Rahnamayan, Tizhoosh and Salama 2008)."""

    label = "OBL"
    _mirrored, _quasi = True, False

    def opposites(self, search: Search) -> Matrix:
        out = np.empty_like(search.population.x)
        a, b = map(plain_floats, self.limits(search))
        _opposites(search.population.x, a, b, self._mirrored, self._quasi, search.stream, out)
        return out


class OBLTVJR(PlainOBL):
    """OBL with a jump rate that falls linearly over the budget (Rahnamayan, Tizhoosh and Salama 2007)."""

    jump_rate = 0.6
    final_jump_rate: Annotated[Share, about("Jr at the end of the budget")] = 0.0

    def current_jump_rate(self, search: Search) -> float:
        return self.jump_rate + (self.final_jump_rate - self.jump_rate) * search.progress


class OBLPGJ(PlainOBL):
    """OBL that stops for good once its jumps stop paying. A reconstruction of Esmailzadeh and Rahnamayan 2011."""

    patience: Annotated[int, about("poor jumps in a row that stop it", ge=1)] = 3

    _poor_jumps = 0
    _last_success_rate = 0.0

    def current_jump_rate(self, search: Search) -> float:
        return self.jump_rate if self._poor_jumps < self.patience else 0.0

    def adapt(self, success_rate: float) -> None:
        poor = success_rate == 0 or success_rate < self._last_success_rate
        self._poor_jumps = self._poor_jumps + 1 if poor else 0
        self._last_success_rate = success_rate


class QOBL(PlainOBL):
    """Quasi-opposition, U(c, a + b − x) (Rahnamayan, Tizhoosh and Salama 2007)."""

    jump_rate = 0.05
    _quasi = True


class QROBL(PlainOBL):
    """Quasi-reflection, U(c, x) (Ergezer, Simon and Du 2009)."""

    _mirrored, _quasi = False, True
