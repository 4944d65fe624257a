"""index.html: one page that needs nothing else, and the overview of several."""

import base64
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.report import wording
from ibeta_bench.suites.spans import format_functions

_TEMPLATES = Environment(
    loader=PackageLoader("ibeta_bench.report"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
OVERVIEW_MARK = '<meta name="generator" content="ibeta-bench">'


class Entry(NamedTuple):
    """What the overview says of one experiment."""

    name: str
    page: Path
    about: str
    leaders: list[wording.Standing]
    caveats: list[str]


def _settings(part: Mapping[str, object]) -> str:
    parameters = part.get("parameters")
    listed = (
        [f"{name}: {json.dumps(value)}" for name, value in parameters.items()] if isinstance(parameters, dict) else []
    )
    return ", ".join(
        [str(part["name"]), *listed, *(f"{name}: {part[name]}" for name in ("revision", "source") if name in part)]
    )


def experiment_page(comparison: Comparison, pictures: Mapping[str, bytes]) -> str:
    return _TEMPLATES.get_template("experiment.html").render(
        comparison=comparison,
        results=comparison.results,
        wording=wording,
        cells=wording.cells(comparison),
        functions=format_functions(comparison.results.functions),
        settings=_settings,
        pictures={name: base64.b64encode(picture).decode() for name, picture in pictures.items()},
    )


def overview_entry(comparison: Comparison, page: Path) -> Entry:
    about = f"{wording.subject(comparison)}, {wording.extent(comparison)}"
    leaders = [line for line in wording.standings(comparison)[:3] if line.rank]
    return Entry(comparison.results.name, page, about, leaders, comparison.caveats)


def overview_page(entries: list[Entry], folder: Path) -> str:
    links = [quote(Path(os.path.relpath(entry.page.resolve(), folder.resolve())).as_posix()) for entry in entries]
    return _TEMPLATES.get_template("overview.html").render(entries=zip(entries, links, strict=True))
