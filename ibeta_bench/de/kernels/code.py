"""The compiled steps of CoDE, as EDEV's code has it. They work on a group of `members`, rows of the population."""

from typing import NamedTuple

from ibeta_bench.arrays import Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, Lanes, where
from ibeta_bench.compiled.masks import chosen, draw_binomial_mask
from ibeta_bench.compiled.memory import copy_row, load, store
from ibeta_bench.compiled.random import below, uniform
from ibeta_bench.operators.adaptation import gain
from ibeta_bench.operators.donors import draw_distinct
from ibeta_bench.operators.repairs import reflect_repair

F_AND_CR = ((1.0, 0.1), (1.0, 0.9), (0.8, 0.2))
TRIALS_EACH = 3
"""A member gets one trial from each strategy."""
_RAND_1 = 0
_CURRENT_TO_RAND = 1


class FiveDonors(NamedTuple):
    """Every strategy's mutant is x0 + K (x1 − x2) + F (x3 − x4), for its own choice of K and of these points."""

    x0: Vector
    x1: Vector
    x2: Vector
    x3: Vector
    x4: Vector


@inline
def points_of(x: Matrix, members: Indices, donors: Indices) -> FiveDonors:
    """Return the points of five donors, which are given as positions in the group."""
    return FiveDonors(
        x[members[donors[0]]],
        x[members[donors[1]]],
        x[members[donors[2]]],
        x[members[donors[3]]],
        x[members[donors[4]]],
    )


@inline
def mutant_at(points: FiveDonors, k: float, f: float, j: int) -> Lanes:
    """Return coordinates j … j + 7 of the mutant x0 + K (x1 − x2) + F (x3 − x4)."""
    first_difference = load(points.x1, j) - load(points.x2, j)
    second_difference = load(points.x3, j) - load(points.x4, j)
    return load(points.x0, j) + k * first_difference + f * second_difference


@inline
def draw_pair(stream: Stream, pair_counts: Indices) -> tuple[float, float]:
    """Return one of CoDE's three pairs of F and CR at random, and count it for the step log."""
    pair = below(stream, len(F_AND_CR))
    pair_counts[pair] += 1
    return F_AND_CR[pair]


@kernel
def build_trials(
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
    """Build three trials for each member i, each with its own F and CR, and with K uniform in [0, 1].

        rand/1/bin:         v = x_r1 + F (x_r2 − x_r3)
        current-to-rand/1:  v = x_i + K (x_r1 − x_i) + F (x_r2 − x_r3)
        rand/2/bin:         v = x_r1 + K (x_r2 − x_r3) + F (x_r4 − x_r5)

    A coordinate that leaves the box is reflected. `donors` and `mask` are overwritten.
    """
    size = len(members)
    dimension = x.shape[1]
    for i in range(size):
        for strategy in range(TRIALS_EACH):
            f, cr = draw_pair(stream, pair_counts)
            if strategy == _RAND_1:
                draw_distinct(stream, size, i, donors[:3])
                k = 0.0
                donors[3] = donors[1]
                donors[4] = donors[2]
            elif strategy == _CURRENT_TO_RAND:
                k = uniform(stream)
                cr = 1.0  # This strategy has no crossover.
                # As in EDEV's code, these donors need not differ.
                donors[0] = i
                donors[1] = below(stream, size)
                donors[2] = i
                donors[3] = below(stream, size)
                donors[4] = below(stream, size)
            else:
                draw_distinct(stream, size, i, donors)
                k = uniform(stream)

            points = points_of(x, members, donors)
            target = x[members[i]]
            trial = out[TRIALS_EACH * i + strategy]
            draw_binomial_mask(cr, dimension, stream, mask)
            for j in range(0, dimension, WIDTH):
                mutant = mutant_at(points, k, f, j)
                mutant = reflect_repair(mutant, load(low, j), load(high, j))
                store(trial, j, where(chosen(mask, j), mutant, load(target, j)))


@kernel
def select(x: Matrix, f: Vector, members: Indices, trials: Matrix, values: Vector) -> float:
    """Replace each member by the first best of its three trials, if that is no worse. Return the total gain."""
    total_gain = 0.0
    for k in range(len(members)):
        first = TRIALS_EACH * k
        best = first
        for other in range(first + 1, first + TRIALS_EACH):
            if values[other] < values[best]:
                best = other
        i = members[k]
        if values[best] <= f[i]:
            total_gain += gain(f[i], values[best])
            copy_row(trials[best], x[i])
            f[i] = values[best]
    return total_gain
