"""The compiled steps of EPSDE, as EDEV's code has it. They work on a group of `members`, rows of the population.

A setting is packed into one number: 54·strategy + 6·(the place of CR in its pool) + the place of F in its pool.
The list of successful settings is kept back to front, so that a push is an append. It holds floats, so that it can be
moved WIDTH entries at a time.
"""

from typing import NamedTuple

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import helper, inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, any_lane, where
from ibeta_bench.compiled.masks import choose, chosen, draw_mask
from ibeta_bench.compiled.memory import block_at, copy_row, load, store
from ibeta_bench.compiled.random import below, fill_normals, uniform, uniforms
from ibeta_bench.operators.adaptation import gain
from ibeta_bench.operators.donors import draw_distinct
from ibeta_bench.operators.repairs import random_repair

BEST_2 = 0
RAND_1 = 1
CURRENT_TO_RAND = 2
_CR_POOL_SIZE = 9  # 0.1, 0.2, …, 0.9
_F_POOL_SIZE = 6  # 0.4, 0.5, …, 0.9
SETTINGS = 3 * _CR_POOL_SIZE * _F_POOL_SIZE

# A row of `choices` holds a trial's setting, and the place in the list that its success would delete.
SETTING_COLUMN = 0
_PLACE_COLUMN = 1
_NO_PLACE = -1
_DELETED = -1.0


class TrialSetting(NamedTuple):
    """A trial is built with one strategy, one CR and one F."""

    strategy: int
    cr: float
    f: float


@inline
def unpacked(setting: int) -> TrialSetting:
    """Return the strategy, the CR and the F that a packed setting stands for."""
    strategy = setting // (_CR_POOL_SIZE * _F_POOL_SIZE)
    cr_place = setting // _F_POOL_SIZE % _CR_POOL_SIZE
    f_place = setting % _F_POOL_SIZE
    return TrialSetting(strategy, (cr_place + 1) / 10, (f_place + 4) / 10)


@kernel
def draw_settings(successful: Vector, failure_rate: float, stream: Stream, choices: IndexTable) -> None:
    """Give each trial a successful setting with a chance of `failure_rate`, and otherwise any setting at random."""
    for i in range(len(choices)):
        if len(successful) > 0 and uniform(stream) < failure_rate:
            choices[i, SETTING_COLUMN] = int(successful[below(stream, len(successful))])
            choices[i, _PLACE_COLUMN] = below(stream, len(successful))
        else:
            choices[i, SETTING_COLUMN] = below(stream, SETTINGS)
            choices[i, _PLACE_COLUMN] = _NO_PLACE


@kernel
def build_trials(
    x: Matrix,
    members: Indices,
    best: Vector,
    choices: IndexTable,
    low: Vector,
    high: Vector,
    stream: Stream,
    donors: Indices,
    mask: Indices,
    noise: Vector,
    out: Matrix,
) -> None:
    """Build a trial for each member i. Each coordinate has its own φ from Normal(F, 0.001) and K from U(0, 1).

        best/2/bin:         v = best + φ (x_r1 − x_r2 + x_r3 − x_r4)
        rand/1/bin:         v = x_r1 + φ (x_r2 − x_r3)
        current-to-rand/1:  v = x_i + K (x_r1 − x_i) + φ (x_r2 − x_r3)

    A coordinate that leaves the box is drawn again. `donors`, `mask` and `noise` are overwritten.
    """
    fill_normals(stream, len(noise) // (2 * WIDTH), block_at(noise, 0))
    dimension = out.shape[1]
    nobody = -1
    for i in range(len(members)):
        strategy, cr, f = unpacked(choices[i, SETTING_COLUMN])
        # As in EDEV's code, a donor may be the target itself.
        draw_distinct(stream, len(members), nobody, donors)
        x_r1 = x[members[donors[0]]]
        x_r2 = x[members[donors[1]]]
        x_r3 = x[members[donors[2]]]
        x_r4 = x[members[donors[3]]]
        target = x[members[i]]
        trial = out[i]

        if strategy != CURRENT_TO_RAND:
            takes_any = draw_mask(cr, dimension, stream, mask)
            if not takes_any:
                choose(mask, below(stream, dimension))

        for j in range(0, dimension, WIDTH):
            own = load(target, j)
            phi = f + 0.001 * load(noise, i * dimension + j)
            if strategy == BEST_2:
                mutant = load(best, j) + phi * (load(x_r1, j) - load(x_r2, j) + load(x_r3, j) - load(x_r4, j))
                crossed = where(chosen(mask, j), mutant, own)
            elif strategy == RAND_1:
                mutant = load(x_r1, j) + phi * (load(x_r2, j) - load(x_r3, j))
                crossed = where(chosen(mask, j), mutant, own)
            else:
                k = uniforms(stream)
                crossed = own + k * (load(x_r1, j) - own) + phi * (load(x_r2, j) - load(x_r3, j))
            least = load(low, j)
            most = load(high, j)
            store(trial, j, random_repair(crossed, least, most, least, most, stream))


@helper
def _close_gaps(entries: Vector, start: int) -> int:
    """Remove the deleted entries, none of which lies before `start`, and return how many entries are left."""
    kept = start
    for first in range(start, len(entries), WIDTH):
        chunk = load(entries, first)
        if first + WIDTH <= len(entries) and not any_lane(chunk == _DELETED):
            store(entries, kept, chunk)
            kept += WIDTH
        else:
            for k in range(first, min(first + WIDTH, len(entries))):
                entries[kept] = entries[k]
                if entries[k] != _DELETED:
                    kept += 1
    return kept


@kernel
def select(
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
    """Replace each member whose trial is strictly better, and update `best` and the list of successful settings.

    Return the list's new length, the number of failures, the total gain, and the value of `best`.
    """
    failures = 0
    total_gain = 0.0
    for k in range(len(members)):
        i = members[k]
        if values[k] < f[i]:
            total_gain += gain(f[i], values[k])
            copy_row(trials[k], x[i])
            f[i] = values[k]
            successful[length] = choices[k, SETTING_COLUMN]
            length += 1
            if values[k] < best_value:
                copy_row(trials[k], best)
                best_value = values[k]
        else:
            failures += 1
            choices[k, _PLACE_COLUMN] = _NO_PLACE

    first_gap = length
    for k in range(len(members)):
        place = choices[k, _PLACE_COLUMN]
        if place >= 0:
            # A place counts from the newest entry, which is the last one here.
            gap = length - 1 - place
            successful[gap] = _DELETED
            first_gap = min(first_gap, gap)
    length = _close_gaps(successful[:length], first_gap)
    return length, failures, total_gain, best_value
