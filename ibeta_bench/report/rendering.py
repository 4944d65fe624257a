"""Turning drawings into files, on all cores."""

import io
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from joblib import Parallel, cpu_count, delayed
from matplotlib import rc_context
from matplotlib.figure import Figure

from ibeta_bench.allowance import workers_that_fit
from ibeta_bench.report.canvas import SETTINGS

Drawing: TypeAlias = Callable[[], Figure]


class Plot(NamedTuple):
    """A figure holds no title, since journals set the caption themselves."""

    draw: Drawing
    caption: str
    caveats: Sequence[str]
    is_wide: bool = False


_PREVIEW = "preview"
_OPTIONS: dict[str, dict[str, Any]] = {
    "pdf": {"format": "pdf", "metadata": {"CreationDate": None}},
    "svg": {"format": "svg", "metadata": {"Date": None}},
    "png": {"format": "png", "dpi": 600},
    _PREVIEW: {"format": "png", "dpi": 200, "pil_kwargs": {"compress_level": 3}},
}
_FIGURES_WORTH_A_WORKER = 4
_FIGURES_WORTH_WORKERS = 20


def rendered(drawing: Drawing, kind: str) -> bytes:
    with rc_context(SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        drawing().savefig(content := io.BytesIO(), **_OPTIONS[kind])
    return content.getvalue()


def render(figures: Mapping[Path, Plot], previewed: Callable[[Path], bool]) -> dict[Path, bytes]:
    """Writes each in the format of its name. Returns the previews, as PNG for the page."""
    main = list(filter(previewed, figures))
    # The grids take longest, so they go first.
    jobs = [(path, _PREVIEW) for path in main] + [(path, path.suffix[1:]) for path in dict.fromkeys([*main, *figures])]
    most = min(cpu_count(), workers_that_fit(), len(jobs) // _FIGURES_WORTH_A_WORKER)
    count = max(1, most) if len(jobs) >= _FIGURES_WORTH_WORKERS else 1
    contents = Parallel(count, batch_size=1, max_nbytes=None)(
        delayed(rendered)(figures[path].draw, kind) for path, kind in jobs
    )
    for (path, kind), content in zip(jobs, contents, strict=True):
        if kind != _PREVIEW:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    return dict(zip(main, contents, strict=False))
