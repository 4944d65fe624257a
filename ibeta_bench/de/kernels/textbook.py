"""The compiled steps of CoDE and EPSDE as they are usually described, for EDEV-textbook."""

from typing import NamedTuple

from ibeta_bench.arrays import Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import helper, inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, where
from ibeta_bench.compiled.masks import chosen, draw_binomial_mask
from ibeta_bench.compiled.memory import copy_row, load, store
from ibeta_bench.compiled.random import below, uniform
from ibeta_bench.de.kernels.code import TRIALS_EACH, draw_pair, mutant_at, points_of
from ibeta_bench.de.kernels.epsde import BEST_2, CURRENT_TO_RAND, RAND_1, SETTINGS, TrialSetting, unpacked
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.donors import draw_distinct
from ibeta_bench.operators.repairs import midpoint_repair

RAND_2 = 3
"""Only CoDE has this strategy, so its number follows those of EPSDE's three."""
_CODE_STRATEGIES = (RAND_1, RAND_2, CURRENT_TO_RAND)


class _Workspace(NamedTuple):
    """All trials of one group are built from these. `donors` and `mask` are overwritten for each."""

    x: Matrix
    members: Indices
    low: Vector
    high: Vector
    stream: Stream
    donors: Indices
    mask: Indices


@helper
def _build_trial(work: _Workspace, i: int, best: int, setting: TrialSetting, trial: Vector) -> None:
    """Build a trial for member i of the group, by mutation, the midpoint repair and binomial crossover.

    rand/2:             v = x_r1 + F (x_r2 − x_r3) + F (x_r4 − x_r5)
    best/2:             v = x_best + F (x_r1 − x_r2) + F (x_r3 − x_r4)
    rand/1:             v = x_r1 + F (x_r2 − x_r3)
    current-to-rand/1:  v = x_i + K (x_r1 − x_i) + F (x_r2 − x_r3), with K uniform in [0, 1]
    """
    size = len(work.members)
    stream = work.stream
    donors = work.donors
    if setting.strategy == RAND_2:
        draw_distinct(stream, size, i, donors)
        k = setting.f
    elif setting.strategy == BEST_2:
        draw_distinct(stream, size, i, donors[1:])
        k = setting.f
        donors[0] = best
    elif setting.strategy == RAND_1:
        draw_distinct(stream, size, i, donors[2:])
        k = 0.0
        donors[0] = donors[2]
        donors[1] = donors[2]
    else:
        draw_distinct(stream, size, i, donors[2:])
        k = uniform(stream)
        donors[0] = i
        donors[1] = donors[2]
        donors[2] = i

    points = points_of(work.x, work.members, donors)
    target = work.x[work.members[i]]
    draw_binomial_mask(setting.cr, len(trial), stream, work.mask)
    for j in range(0, len(trial), WIDTH):
        own = load(target, j)
        mutant = mutant_at(points, k, setting.f, j)
        mutant = midpoint_repair(mutant, own, load(work.low, j), load(work.high, j))
        store(trial, j, where(chosen(work.mask, j), mutant, own))


@kernel
def code_trials(
    x: Matrix,
    members: Indices,
    low: Vector,
    high: Vector,
    stream: Stream,
    donors: Indices,
    mask: Indices,
    pair_counts: Indices,
    out: Matrix,
) -> None:
    """Build three trials for each member, by rand/1/bin, rand/2/bin and current-to-rand/1."""
    work = _Workspace(x, members, low, high, stream, donors, mask)
    for row in range(len(out)):
        i = row // TRIALS_EACH
        strategy = _CODE_STRATEGIES[row % TRIALS_EACH]
        f, cr = draw_pair(stream, pair_counts)
        if strategy == CURRENT_TO_RAND:
            cr = 1.0  # This strategy has no crossover in CoDE.
        unused_best = i
        _build_trial(work, i, unused_best, TrialSetting(strategy, cr, f), out[row])


@inline
def _check_settings(settings: Indices, f: Vector) -> None:
    """Refuse settings that are not one for each member."""
    if len(settings) != len(f):
        raise PluginMisuse("lacks one EPSDE setting for each member")


@kernel
def epsde_trials(
    x: Matrix,
    f: Vector,
    members: Indices,
    settings: Indices,
    low: Vector,
    high: Vector,
    stream: Stream,
    donors: Indices,
    mask: Indices,
    out: Matrix,
) -> None:
    """Build a trial for each member, with its own setting. The strategy best/2 starts from the group's best."""
    _check_settings(settings, f)
    best = 0
    for i in range(len(members)):
        if f[members[i]] < f[members[best]]:
            best = i
    work = _Workspace(x, members, low, high, stream, donors, mask)
    for i in range(len(members)):
        setting = unpacked(settings[members[i]])
        _build_trial(work, i, best, setting, out[i])


@kernel
def epsde_select(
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
    """Replace each member whose trial is no worse, and return the new length of the list of successful settings.

    A member that fails gets a new setting, from that list or at random with equal chances.
    """
    _check_settings(settings, f)
    for k in range(len(members)):
        i = members[k]
        if values[k] <= f[i]:
            copy_row(trials[k], x[i])
            f[i] = values[k]
            successful[length] = settings[i]
            length += 1
        elif length > 0 and uniform(stream) < 0.5:
            settings[i] = successful[below(stream, length)]
        else:
            settings[i] = below(stream, SETTINGS)
    return length


@kernel
def count_improved(f: Vector, members: Indices, values: Vector, trials_each: int) -> int:
    """Return how many of the members have a strictly better trial."""
    count = 0
    for k in range(len(members)):
        is_improved = False
        for row in range(trials_each * k, trials_each * (k + 1)):
            is_improved |= values[row] < f[members[k]]
        if is_improved:
            count += 1
    return count
