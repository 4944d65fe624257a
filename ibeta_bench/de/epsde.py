"""EPSDE (Mallipeddi, Suganthan, Pan and Tasgetiren 2011), as EDEV's code has it.

A setting is one number, 54·strategy + 6·(the place of CR in its pool) + the place of F in its pool.
The list of successful settings is kept back to front, so that a push is an append.
"""

from collections import deque

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import helper, inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, any_lane, where
from ibeta_bench.compiled.masks import choose, chosen, draw_mask, new_masks
from ibeta_bench.compiled.memory import block_at, copy_row, load, store
from ibeta_bench.compiled.random import below, fill_normals, uniform, uniforms
from ibeta_bench.operators.adaptation import gain
from ibeta_bench.operators.donors import draw_distinct
from ibeta_bench.operators.repairs import random_repair
from ibeta_bench.search.state import Search

_BEST_2, _RAND_1, _CURRENT_TO_RAND = range(3)
SETTINGS = 3 * 9 * 6
_REMEMBERED_GENERATIONS = 11
_DELETED = -1.0


@inline
def unpacked(setting: int) -> tuple[int, float, float]:
    """The strategy, CR and F."""
    return setting // 54, (setting // 6 % 9 + 1) / 10, (setting % 6 + 4) / 10


def f_and_cr_of(settings: Indices) -> tuple[Vector, Vector]:
    _, cr, f = unpacked.py_func(settings)  # type: ignore[attr-defined]
    return f, cr


@kernel
def _draw_settings(successful: Vector, failure_rate: float, stream: Stream, choices: IndexTable) -> None:
    """A row of `choices` is the setting, and the position in the list that its success would delete, or −1."""
    for i in range(len(choices)):
        if len(successful) > 0 and uniform(stream) < failure_rate:
            choices[i, 0] = int(successful[below(stream, len(successful))])
            choices[i, 1] = below(stream, len(successful))
        else:
            choices[i, 0], choices[i, 1] = below(stream, SETTINGS), -1


@kernel
def _trials(
    x: Matrix,
    members: Indices,
    best: Vector,
    choices: IndexTable,
    low: Vector,
    high: Vector,
    stream: Stream,
    d: Indices,
    mask: Indices,
    noise: Vector,
    out: Matrix,
) -> None:
    fill_normals(stream, len(noise) // (2 * WIDTH), block_at(noise, 0))
    for i in range(len(members)):
        strategy, cr, f = unpacked(choices[i, 0])
        draw_distinct(stream, len(members), -1, d)
        x0, x1, x2, x3 = x[members[d[0]]], x[members[d[1]]], x[members[d[2]]], x[members[d[3]]]
        target, trial = x[members[i]], out[i]
        if strategy != _CURRENT_TO_RAND and not draw_mask(cr, len(trial), stream, mask):
            choose(mask, below(stream, len(trial)))
        for j in range(0, len(trial), WIDTH):
            own, phi = load(target, j), f + 0.001 * load(noise, i * len(trial) + j)
            if strategy == _BEST_2:
                v = load(best, j) + phi * (load(x0, j) - load(x1, j) + load(x2, j) - load(x3, j))
                v = where(chosen(mask, j), v, own)
            elif strategy == _RAND_1:
                v = where(chosen(mask, j), load(x0, j) + phi * (load(x1, j) - load(x2, j)), own)
            else:
                v = own + uniforms(stream) * (load(x0, j) - own) + phi * (load(x1, j) - load(x2, j))
            least, most = load(low, j), load(high, j)
            store(trial, j, random_repair(v, least, most, least, most, stream))


@helper
def _close_gaps(entries: Vector, start: int) -> int:
    """Remove the deleted entries, none of which lies before `start`. Returns how many are left."""
    kept = start
    for first in range(start, len(entries), WIDTH):
        chunk = load(entries, first)
        if first + WIDTH <= len(entries) and not any_lane(chunk == _DELETED):
            store(entries, kept, chunk)
            kept += WIDTH
        else:
            for k in range(first, min(first + WIDTH, len(entries))):
                entries[kept] = entries[k]
                kept += entries[k] != _DELETED
    return kept


@kernel
def _select(
    x: Matrix,
    f: Vector,
    members: Indices,
    trials: Matrix,
    values: Vector,
    choices: IndexTable,
    best: Vector,
    best_value: float,
    successful: Vector,
    length: int,
) -> tuple[int, int, float, float]:
    """Returns the list's new length, the number of failures, the total gain, and the value of `best`."""
    failures, total_gain = 0, 0.0
    for k in range(len(members)):
        i = members[k]
        if values[k] < f[i]:
            total_gain += gain(f[i], values[k])
            copy_row(trials[k], x[i])
            f[i] = values[k]
            successful[length] = choices[k, 0]
            length += 1
            if values[k] < best_value:
                copy_row(trials[k], best)
                best_value = values[k]
        else:
            failures += 1
            choices[k, 1] = -1
    first_gap = length
    for k in range(len(members)):
        if choices[k, 1] >= 0:
            successful[length - 1 - choices[k, 1]] = _DELETED
            first_gap = min(first_gap, length - 1 - choices[k, 1])
    return _close_gaps(successful[:length], first_gap), failures, total_gain, best_value


class EpsdePart:
    cost = 1

    def __init__(self, best: Vector, best_value: float) -> None:
        # Its own best point: it never learns of those that other parts find.
        self.best, self.best_value = best.copy(), best_value
        self.failure_rates: deque[float] = deque(maxlen=_REMEMBERED_GENERATIONS)
        self._successful: Vector = np.empty(0)
        self._length = 0
        self._donors: Indices = np.empty(4, np.int64)
        self._mask = new_masks(1, len(best))[0]

    @property
    def successful_settings(self) -> Vector:
        """Oldest first."""
        return self._successful[: self._length]

    def propose(self, search: Search, members: Indices, out: Matrix) -> None:
        self.choices: IndexTable = np.empty((len(members), 2), np.int64)
        failure_rate = sum(self.failure_rates) / max(1, len(self.failure_rates))
        _draw_settings(self.successful_settings, failure_rate, search.stream, self.choices)
        x, noise = search.population.x, np.empty(out.size + 2 * WIDTH)
        low, high, stream = search.low, search.high, search.stream
        _trials(x, members, self.best, self.choices, low, high, stream, self._donors, self._mask, noise, out)

    def last_settings(self, search: Search, members: Indices) -> tuple[Vector, Vector]:
        return f_and_cr_of(self.choices[:, 0])

    def select(self, search: Search, members: Indices, trials: Matrix, values: Vector) -> float:
        if self._length + len(members) > len(self._successful):
            self._successful = np.concatenate((self._successful, np.empty(self._length + len(members))))
        x, f = search.population.x, search.population.f
        self._length, failures, total_gain, self.best_value = _select(
            x, f, members, trials, values, self.choices, self.best, self.best_value, self._successful, self._length
        )
        self.failure_rates.append(failures / len(members))
        return total_gain
