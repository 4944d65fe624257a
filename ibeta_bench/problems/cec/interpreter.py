"""The one kernel that evaluates every function, by following its list of steps.

Numba cannot cache a kernel that takes functions as arguments, and a hundred kernels would take minutes to compile.
Eight points go through all the steps together, so nothing in between leaves the CPU's nearest cache.
"""

from enum import IntEnum, auto

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Vector
from ibeta_bench.compiled.elementary import exp
from ibeta_bench.compiled.jit import helper, inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, Lanes, splat, sqrt, where
from ibeta_bench.compiled.memory import Block, block_at, column, store
from ibeta_bench.problems.cec import basic, transforms

MOST_COMPONENTS = 6
POINTS_AT = 2 * MOST_COMPONENTS
"""The workspace starts with the components' weights and values; the points come next."""


class Op(IntEnum):
    SHIFT = auto()
    SCALE = auto()
    ROTATE = auto()
    OSCILLATE = auto()
    SKEW = auto()
    ROUND = auto()
    COMPONENT = auto()
    BLEND = auto()
    WEIGHTED_SQUARES = auto()
    POWERS = auto()
    ROOT_OF_POWERS = auto()
    ZAKHAROV = auto()
    ROSENBROCK = auto()
    RASTRIGIN = auto()
    ACKLEY = auto()
    GRIEWANK = auto()
    WEIERSTRASS = auto()
    SCHWEFEL = auto()
    KATSUURA = auto()
    HAPPYCAT = auto()
    HGBAT = auto()
    GRIEWANK_ROSENBROCK = auto()
    SCHAFFER6 = auto()
    SCHAFFER7 = auto()
    LEVY = auto()
    LUNACEK = auto()


@inline
def _basic_function(op: int, z: Block, other: Block, n: int, constants: Vector, spare: Block) -> Lanes:
    if op == Op.WEIGHTED_SQUARES:
        return basic.weighted_squares(z, n, constants)
    if op == Op.POWERS:
        return basic.sum_of_powers(z, n, constants)
    if op == Op.ROOT_OF_POWERS:
        return sqrt(basic.sum_of_powers(z, n, constants))
    if op == Op.ZAKHAROV:
        return basic.zakharov(z, n)
    if op == Op.ROSENBROCK:
        return basic.rosenbrock(z, n)
    if op == Op.RASTRIGIN:
        return basic.rastrigin(z, n)
    if op == Op.ACKLEY:
        return basic.ackley(z, n)
    if op == Op.GRIEWANK:
        return basic.griewank(z, n, constants)
    if op == Op.WEIERSTRASS:
        return basic.weierstrass(z, n)
    if op == Op.SCHWEFEL:
        return basic.schwefel(z, n)
    if op == Op.KATSUURA:
        return basic.katsuura(z, n)
    if op == Op.HAPPYCAT:
        return basic.happycat(z, n)
    if op == Op.HGBAT:
        return basic.hgbat(z, n)
    if op == Op.GRIEWANK_ROSENBROCK:
        return basic.griewank_rosenbrock(z, n)
    if op == Op.SCHAFFER6:
        return basic.schaffer6(z, n, spare)
    if op == Op.SCHAFFER7:
        return basic.schaffer7(z, n, spare)
    if op == Op.LEVY:
        return basic.levy(z, n, constants[0])
    return basic.lunacek(z, other, n)


@helper
def _blend(components: Block, count: int) -> Lanes:
    """The weighted mean of (weight, value) pairs; the plain mean where every weight has underflowed."""
    weights = total = splat(0.0)
    for m in range(count):
        weights += components[2 * m]
    for m in range(count):
        total += where(weights == 0.0, 1.0 / count, components[2 * m] / weights) * components[2 * m + 1]
    return total


@kernel
def evaluate(
    points: Matrix, steps: IndexTable, numbers: Vector, layouts: Indices, workspace: Vector, optimum: float, out: Vector
) -> None:
    """A step is (op, n, three places in the workspace, a place in `numbers`, a place in `layouts`)."""
    x = block_at(workspace, POINTS_AT)
    for first in range(0, len(points), WIDTH):
        for j in range(points.shape[1]):
            x[j] = column(points, first, j)
        value = distance = splat(0.0)
        for s in range(len(steps)):
            op, n = steps[s, 0], steps[s, 1]
            z, other = block_at(workspace, steps[s, 2]), block_at(workspace, steps[s, 3])
            target, constants = block_at(workspace, steps[s, 4]), numbers[steps[s, 5] :]
            if op == Op.SHIFT:
                distance = transforms.shift(x, n, constants, target)
            elif op == Op.SCALE:
                transforms.scale(z, n, constants, target)
            elif op == Op.ROTATE:
                transforms.rotate(z, constants, layouts[steps[s, 6] :], target)
            elif op == Op.OSCILLATE:
                transforms.oscillate(z, n, target)
            elif op == Op.SKEW:
                transforms.skew(z, other, n, constants, target)
            elif op == Op.ROUND:
                transforms.round_to_halves(z, n, target)
            elif op == Op.COMPONENT:
                reach, factor, bias = constants[0], constants[1], constants[2]
                target[0] = where(distance == 0.0, 1e99, exp(-distance / reach) / sqrt(distance))
                target[1] = factor * value + bias
                value = splat(0.0)
            elif op == Op.BLEND:
                value = _blend(target, n)
            else:
                value += _basic_function(op, z, other, n, constants, target)
        store(out, first, value + optimum)
