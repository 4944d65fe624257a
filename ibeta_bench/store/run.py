"""One finished run."""

from typing import NamedTuple

from ibeta_bench.arrays import Vector


class Run(NamedTuple):
    """An imported run may lack all that has a default."""

    algorithm: str
    function: int
    run: int
    fev: float
    evaluations: int | None = None
    seconds: float | None = None
    point: Vector | None = None
    trace: Vector | None = None
    checkpoints: Vector | None = None
    feterm: int | None = None
    warnings: tuple[str, ...] = ()
    """About its plug-ins. They are not stored."""
