"""index.html: one page that needs nothing else, and the overview of several."""

import base64
import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined

from ibeta_bench.analysis.study import Study
from ibeta_bench.problems.spans import format_functions
from ibeta_bench.report import extras, opposition, tables, wording
from ibeta_bench.text import counted

_TEMPLATES = Environment(
    loader=PackageLoader("ibeta_bench.report"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
Previews = Mapping[str, tuple[bytes, str]]
"""By file name: a PNG and the caption."""
OVERVIEW_MARK = '<meta name="generator" content="ibeta-bench">'


class Entry(NamedTuple):
    """What the overview says of one experiment."""

    name: str
    page: Path
    about: str
    leaders: list[wording.Standing]
    caveats: list[str]


def _pictures(previews: Previews) -> list[dict[str, object]]:
    """A PNG's width stands in its bytes 16 to 19. Previews are shown at three quarters of it."""
    return [
        {
            "file": file,
            "caption": caption,
            "data": base64.b64encode(png).decode(),
            "width": int.from_bytes(png[16:20]) * 3 // 4,
        }
        for file, (png, caption) in previews.items()
    ]


def _render(template: str, study: Study, **more: object) -> str:
    modules = {"wording": wording, "tables": tables, "extras": extras, "opposition": opposition}
    return _TEMPLATES.get_template(template).render(study=study, **modules, **more)


def experiment_page(study: Study, previews: Previews, curves: str) -> str:
    """Of one setting. `curves` links to a figure that was published with its runs."""
    (comparison,) = study.comparisons
    functions = format_functions(comparison.results.functions, comparison.results.suite)
    pictures = _pictures(previews)
    return _render(
        "experiment.html", study, comparison=comparison, functions=functions, pictures=pictures, curves=curves
    )


def summary_page(study: Study, previews: Previews, folders: list[str]) -> str:
    return _render(
        "summary.html", study, pictures=_pictures(previews), settings=zip(study.comparisons, folders, strict=True)
    )


def verdict_fragment(study: Study) -> str:
    """For a notebook."""
    return _render("notebook.html", study)


def overview_entry(study: Study, page: Path) -> Entry:
    about = f"{wording.subject(study)}, {wording.extent(study)}"
    # Several budgets have no common ranking.
    standings = [] if study.has_several_budgets else wording.standings(study)
    leaders = [line for line in standings[:3] if line.rank]
    caveats = [*study.stale, *study.caveats, *filter(None, [wording.early_ends(study)])]
    if study.warnings:
        caveats.append(f"Its page has {counted(len(study.warnings), 'warning')} about the code of its runs.")
    return Entry(study.name, page, about, leaders, caveats)


def _link(page: Path, folder: Path) -> str:
    try:
        return "./" + quote(Path(os.path.relpath(page.resolve(), folder.resolve())).as_posix())
    except ValueError:
        # No relative path leads from one Windows drive to another.
        return page.resolve().as_uri()


def overview_page(entries: list[Entry], folder: Path, template: str = "", **more: object) -> str:
    """`template` is the text of one that extends overview.html."""
    found = _TEMPLATES.from_string(template) if template else _TEMPLATES.get_template("overview.html")
    return found.render(entries=[(each, _link(each.page, folder)) for each in entries], **more)
