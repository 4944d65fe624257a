"""A reconstruction of EDEV from the iBetaCOBL paper's words and the usual descriptions of CoDE and EPSDE."""

from typing import Any

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import helper, inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, where
from ibeta_bench.compiled.masks import chosen, draw_binomial_mask, new_masks
from ibeta_bench.compiled.memory import copy_row, load, store
from ibeta_bench.compiled.random import below, uniform
from ibeta_bench.de.code import CodePart, Spare, draw_pair
from ibeta_bench.de.edev import EDEV, Constituent
from ibeta_bench.de.epsde import SETTINGS, f_and_cr_of, unpacked
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.donors import draw_distinct
from ibeta_bench.operators.repairs import midpoint_repair
from ibeta_bench.search.state import Search

# The first three are EPSDE's, in the order of its settings.
BEST_2, RAND_1, CURRENT_TO_RAND, RAND_2 = range(4)
SETTING = "epsde_setting"


@helper
def _trial(
    x: Matrix,
    members: Indices,
    i: int,
    best: int,
    setting: tuple[int, float, float],
    box: tuple[Vector, Vector],
    stream: Stream,
    spare: tuple[Indices, Indices],
    out: Vector,
) -> None:
    """Every mutant is x_0 + K (x_1 − x_2) + F (x_3 − x_4), for its own K and donors d."""
    (strategy, cr, f), (low, high), (d, mask) = setting, box, spare
    k = f
    if strategy == RAND_2:
        draw_distinct(stream, len(members), i, d)
    elif strategy == BEST_2:
        draw_distinct(stream, len(members), i, d[1:])
        d[0] = best
    else:
        draw_distinct(stream, len(members), i, d[2:])
        if strategy == RAND_1:
            k, d[0], d[1] = 0.0, d[2], d[2]
        else:
            k, d[0], d[1], d[2] = uniform(stream), i, d[2], i
    x0, x1, x2, x3, x4 = x[members[d[0]]], x[members[d[1]]], x[members[d[2]]], x[members[d[3]]], x[members[d[4]]]
    draw_binomial_mask(cr, len(out), stream, mask)
    for j in range(0, len(out), WIDTH):
        own = load(x[members[i]], j)
        v = load(x0, j) + k * (load(x1, j) - load(x2, j)) + f * (load(x3, j) - load(x4, j))
        store(out, j, where(chosen(mask, j), midpoint_repair(v, own, load(low, j), load(high, j)), own))


@kernel
def _code_trials(
    x: Matrix, members: Indices, low: Vector, high: Vector, stream: Stream, spare: Spare, out: Matrix
) -> None:
    strategies = RAND_1, RAND_2, CURRENT_TO_RAND
    for row in range(len(out)):
        strategy, (f, cr) = strategies[row % 3], draw_pair(stream, spare[2])
        setting = strategy, 1.0 if strategy == CURRENT_TO_RAND else cr, f
        _trial(x, members, row // 3, row // 3, setting, (low, high), stream, spare[:2], out[row])


@inline
def _check_settings(settings: Indices, f: Vector) -> None:
    if len(settings) != len(f):
        raise PluginMisuse("lacks one EPSDE setting for each member")


@kernel
def _epsde_trials(
    x: Matrix,
    f: Vector,
    members: Indices,
    settings: Indices,
    low: Vector,
    high: Vector,
    stream: Stream,
    d: Indices,
    mask: Indices,
    out: Matrix,
) -> None:
    _check_settings(settings, f)
    best = 0
    for i in range(len(members)):
        if f[members[i]] < f[members[best]]:
            best = i
    for i in range(len(members)):
        _trial(x, members, i, best, unpacked(settings[members[i]]), (low, high), stream, (d, mask), out[i])


@kernel
def _epsde_select(
    x: Matrix,
    f: Vector,
    members: Indices,
    trials: Matrix,
    values: Vector,
    settings: Indices,
    successful: Indices,
    length: int,
    stream: Stream,
) -> int:
    """Returns the new length of the list of successes."""
    _check_settings(settings, f)
    for k in range(len(members)):
        i = members[k]
        if values[k] <= f[i]:
            copy_row(trials[k], x[i])
            f[i], successful[length] = values[k], settings[i]
            length += 1
        elif length > 0 and uniform(stream) < 0.5:
            settings[i] = successful[below(stream, length)]
        else:
            settings[i] = below(stream, SETTINGS)
    return length


@kernel
def _count_improved(f: Vector, members: Indices, values: Vector, trials_each: int) -> int:
    """The members that have a strictly better trial."""
    count = 0
    for k in range(len(members)):
        is_improved = False
        for row in range(trials_each * k, trials_each * (k + 1)):
            is_improved |= values[row] < f[members[k]]
        count += is_improved
    return count


class TextbookCode(CodePart):
    def propose(self, search: Search, members: Indices, out: Matrix) -> None:
        _code_trials(search.population.x, members, search.low, search.high, search.stream, self._spare, out)


class TextbookEpsde:
    """A member's setting is a trait, and so follows it through a jump."""

    cost = 1

    def __init__(self, search: Search) -> None:
        search.population.traits[SETTING] = search.rng.integers(SETTINGS, size=len(search.population))
        self.successful: Indices = np.empty(0, np.int64)
        self.length = 0
        self._spare = np.empty(5, np.int64), new_masks(1, search.dimension)[0]

    def propose(self, search: Search, members: Indices, out: Matrix) -> None:
        x, f, settings = search.population.x, search.population.f, search.population.traits[SETTING]
        _epsde_trials(x, f, members, settings, search.low, search.high, search.stream, *self._spare, out)

    def last_settings(self, search: Search, members: Indices) -> Any:
        return f_and_cr_of(search.population.traits[SETTING][members])

    def select(self, search: Search, members: Indices, trials: Matrix, values: Vector) -> float:
        if self.length + len(members) > len(self.successful):
            self.successful = np.resize(self.successful, 2 * (self.length + len(members)))
        x, f, settings = search.population.x, search.population.f, search.population.traits[SETTING]
        self.length = _epsde_select(
            x, f, members, trials, values, settings, self.successful, self.length, search.stream
        )
        return 0.0


class EDEVTextbook(EDEV):
    """The reward goes by success rate."""

    label = "EDEV-textbook"
    _first_credit = 0.0

    def _code_and_epsde(self, search: Search) -> tuple[Constituent, Constituent]:
        return TextbookCode(search.dimension), TextbookEpsde(search)

    def _earned(self, part: Constituent, search: Search, members: Indices, trials: Matrix, values: Vector) -> float:
        improved = _count_improved(search.population.f, members, values, part.cost)
        part.select(search, members, trials, values)
        return improved
