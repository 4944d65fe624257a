"""The test whether points lie in the box."""

from ibeta_bench.arrays import Matrix, Vector
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.compiled.lanes import WIDTH, any_lane
from ibeta_bench.compiled.memory import load


@kernel
def is_inside(points: Matrix, low: Vector, high: Vector) -> bool:
    """Return whether every point is in the box. A NaN is not."""
    for j in range(0, points.shape[1], WIDTH):
        least = load(low, j)
        most = load(high, j)
        for i in range(len(points)):
            coordinates = load(points[i], j)
            if any_lane(~((coordinates >= least) & (coordinates <= most))):
                return False
    return True
