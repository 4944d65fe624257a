"""The compiled steps with which SHADE and its descendants draw, select and learn."""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from ibeta_bench.arrays import Flags, IndexTable, Indices, Matrix, Stream, Vector, plain_floats
from ibeta_bench.compiled.jit import call_at, inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, at_least, at_most
from ibeta_bench.compiled.memory import copy_row, load, store
from ibeta_bench.compiled.random import below
from ibeta_bench.compiled.sorting import rank
from ibeta_bench.de.kernels.archives import add_point
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.adaptation import INFINITE_GAIN, draw_f_and_cr, gain
from ibeta_bench.operators.pbest import ranked_donors, uniform_donors
from ibeta_bench.search.population import check_contest

TERMINAL = -1.0
"""An M_CR of this value gives CR = 0. It is the papers' ⊥."""


class Stage(NamedTuple):
    """The rules that hold until a share of the budget is spent."""

    until: float
    cr_min: float = 0.0
    f_max: float = 1.0
    fw_factor: float = 1.0
    """Fw/F, where Fw is the weight of the step to pbest."""
    avoid_self: bool = False
    """Whether pbest must differ from the target."""


class SuccessfulTrials(NamedTuple):
    """A generation's trials that beat their targets. Each field has an entry, or a row, for each of them."""

    members: Indices
    """The positions of their targets."""
    f: Vector
    cr: Vector
    gains: Vector
    """How much the value fell. They are the weights of the means."""
    steps: Matrix
    """The trial minus its target."""


class Successes(NamedTuple):
    """The means of F, F², CR and CR² over a generation's successes, weighted by gain. Without gains they are 0."""

    f: float
    f_squared: float
    cr: float
    cr_squared: float
    with_positive_cr: int


class _Sums(NamedTuple):
    """The weighted sums from which `Successes` follows."""

    weight: float
    f: float
    f_squared: float
    cr: float
    cr_squared: float
    with_positive_cr: int


@register_jitable
def lehmer(mean: float, mean_square: float, otherwise: float) -> float:
    """Return the weighted Lehmer mean Σ w s² / Σ w s, or `otherwise` if every s is 0."""
    return mean_square / mean if mean > 0 else otherwise


@kernel
def draw_from_memory(
    memory: Matrix, cr_min: float, f_max: float, stream: Stream, cells: Indices, f: Vector, cr: Vector
) -> None:
    """Draw a cell for each trial, and F and CR around it. Then hold them to the limits."""
    if len(memory) == 0 or memory.shape[1] != 2:
        raise PluginMisuse("has a memory that is not of shape (H, 2)")
    for i in range(len(f)):
        cell = below(stream, len(memory))
        cells[i] = cell
        f[i] = memory[cell, 0]
        cr[i] = memory[cell, 1]
    draw_f_and_cr(f, cr, stream)
    for i in range(0, len(f), WIDTH):
        store(f, i, at_most(load(f, i), f_max))
        store(cr, i, at_least(load(cr, i), cr_min))


@kernel
def draw_donors(
    values: Vector,
    elite_sizes: Indices,
    by_rank: bool,
    avoid_self: bool,
    archive_size: int,
    stream: Stream,
    scratch: IndexTable,
    donors: IndexTable,
) -> None:
    """Fill row i of `donors` with the positions of target i, and of its pbest, r1 and r2."""
    size = len(values)
    ranking = scratch[0]
    members = scratch[1]
    rank(values, ranking, members)
    if by_rank:
        ranked_donors(ranking, elite_sizes[0], avoid_self, archive_size, stream, donors)
        return
    for i in range(size):
        members[i] = i
    uniform_donors(members, ranking, elite_sizes, avoid_self, size, archive_size, stream, donors)


@inline
def _is_success(trial_value: float, target_value: float, ties_succeed: bool) -> bool:
    return trial_value < target_value or (ties_succeed and trial_value == target_value)


@kernel
def _list_successes(
    x: Matrix,
    values: Vector,
    trials: Matrix,
    trial_values: Vector,
    f: Vector,
    cr: Vector,
    won: Flags,
    ties_succeed: bool,
    members: Indices,
    numbers: Matrix,
    steps: Matrix,
) -> int:
    """Fill the fields of `SuccessfulTrials`, and return their length. The rows of `numbers` are F, CR and the gains."""
    check_contest(x, values, trials, trial_values)
    if not len(x) == len(f) == len(cr) == len(won):
        raise PluginMisuse("lacks an F or a CR for a member")
    count = 0
    for i in range(len(x)):
        if won[i] and _is_success(trial_values[i], values[i], ties_succeed):
            members[count] = i
            numbers[0, count] = f[i]
            numbers[1, count] = cr[i]
            numbers[2, count] = gain(values[i], trial_values[i])
            for j in range(0, x.shape[1], WIDTH):
                store(steps[count], j, load(trials[i], j) - load(x[i], j))
            count += 1
    return count


def successful_trials(
    x: Matrix, values: Vector, trials: Matrix, trial_values: Vector, f: Vector, cr: Vector, won: Flags, ties: bool
) -> SuccessfulTrials:
    """Return the winners that are better than their targets. With `ties`, those that are equal count too."""
    members = np.empty(len(won), np.int64)
    numbers = np.empty((3, len(won)))
    steps = np.empty(trials.shape)
    count = _list_successes(x, values, trials, trial_values, f, cr, won, ties, members, numbers, steps)
    return SuccessfulTrials(members[:count], numbers[0, :count], numbers[1, :count], numbers[2, :count], steps[:count])


@inline
def _no_sums() -> _Sums:
    return _Sums(0.0, 0.0, 0.0, 0.0, 0.0, 0)


@inline
def _with_success(sums: _Sums, weight: float, f: float, cr: float) -> _Sums:
    return _Sums(
        sums.weight + weight,
        sums.f + weight * f,
        sums.f_squared + weight * f * f,
        sums.cr + weight * cr,
        sums.cr_squared + weight * cr * cr,
        sums.with_positive_cr + (1 if cr > 0 else 0),
    )


@inline
def _means(sums: _Sums) -> Successes:
    total = sums.weight or 1.0
    return Successes(
        sums.f / total, sums.f_squared / total, sums.cr / total, sums.cr_squared / total, sums.with_positive_cr
    )


@kernel
def _total_weight_and_means(f: Vector, cr: Vector, weights: Vector) -> tuple[float, tuple[float, ...]]:
    if len(f) != len(weights) or len(cr) != len(weights):
        raise PluginMisuse("did not give one F, one CR and one gain for each success")
    sums = _no_sums()
    for k in range(len(f)):
        if not 0 <= weights[k] <= INFINITE_GAIN:
            raise PluginMisuse("gave a success a gain that is negative, or is not a finite number")
        sums = _with_success(sums, weights[k], f[k], cr[k])
    # A plain tuple reaches Python several times faster than a named one.
    return sums.weight, _means(sums)[:]


def weighted_means(successes: SuccessfulTrials, ties_succeed: bool) -> Successes | None:
    """Return the means from which a cell learns, or None if these successes have nothing to teach."""
    gains = plain_floats(successes.gains)
    total_weight, means = _total_weight_and_means(plain_floats(successes.f), plain_floats(successes.cr), gains)
    # Where ties succeed, a generation of ties has no gain and still counts.
    has_lesson = total_weight > 0 or (ties_succeed and len(gains) > 0)
    return Successes._make(means) if has_lesson else None


@kernel
def select_and_learn(
    x: Matrix,
    values: Vector,
    trials: Matrix,
    trial_values: Vector,
    f: Vector,
    cr: Vector,
    ties_succeed: bool,
    archive: Matrix,
    archive_size: int,
    memory: Matrix,
    pointer: int,
    learning_cells: int,
    memory_rule: int,
    stream: Stream,
) -> tuple[int, int]:
    """Do a whole selection, and return the archive's size and the pointer. `memory_rule` is a kernel's address."""
    check_contest(x, values, trials, trial_values)
    if len(f) != len(x) or len(cr) != len(x) or x.shape[1] != archive.shape[1]:
        raise PluginMisuse("lacks an F or a CR for a member, or has members without D coordinates")
    has_success = False
    sums = _no_sums()
    for i in range(len(x)):
        if trial_values[i] > values[i]:
            continue
        if ties_succeed or trial_values[i] < values[i]:
            has_success = True
            sums = _with_success(sums, gain(values[i], trial_values[i]), f[i], cr[i])
            archive_size = add_point(x[i], archive, archive_size, stream)
        copy_row(trials[i], x[i])
        values[i] = trial_values[i]
    if not has_success:
        return archive_size, pointer

    if not (0 <= pointer < len(memory) and memory.shape[1] >= 2 and learning_cells > 0):
        raise PluginMisuse("has a pointer outside its memory. To change H, set memory_size before start")
    old_f = memory[pointer, 0]
    old_cr = memory[pointer, 1]
    is_last_cell = pointer == learning_cells - 1
    new_f, new_cr = call_at(memory_rule, (old_f, old_cr), (old_f, old_cr, is_last_cell, _means(sums)))
    memory[pointer, 0] = new_f
    memory[pointer, 1] = new_cr
    return archive_size, (pointer + 1) % learning_cells
