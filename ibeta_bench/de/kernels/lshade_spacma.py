"""The compiled step that builds the trials of LSHADE-SPACMA."""

from ibeta_bench.arrays import Flags, IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.de.kernels.building import repair_to_midpoint
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.crossover import binomial_trials
from ibeta_bench.operators.pbest import pbest_trials


@kernel
def mixed_trials(
    x: Matrix,
    archive: Matrix,
    donors: IndexTable,
    samples: Matrix,
    is_sample: Flags,
    f: Vector,
    fw_factor: float,
    cr: Vector,
    low: Vector,
    high: Vector,
    stream: Stream,
    mask: Indices,
    out: Matrix,
) -> None:
    """Build the trials as `pbest_trials` does, but let the samples, in turn, stand in for the marked mutants."""
    if len(is_sample) != len(x):
        raise PluginMisuse("lacks an entry of is_sample for a member")
    used = 0
    for i in range(len(x)):
        row = slice(i, i + 1)
        if is_sample[i]:
            binomial_trials(x[row], samples[used : used + 1], cr[row], stream, mask, out[row])
            repair_to_midpoint(x[row], out[row], low, high, out[row])
            used += 1
        else:
            pbest_trials(x, archive, donors[row], f[row], fw_factor, cr[row], low, high, stream, mask, out[row])
