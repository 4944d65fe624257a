"""Where a config's algorithms run: its suites, dimensions, functions and budgets."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from uuid import uuid4

from ibeta_bench import limits
from ibeta_bench.config.algorithm import Setting
from ibeta_bench.config.document import Node
from ibeta_bench.config.fields import Fields, entries_of
from ibeta_bench.errors import InputError
from ibeta_bench.names import plain, quoted
from ibeta_bench.plugins.loading import Plugin
from ibeta_bench.plugins.suites import UsersSuite, find_suite_plugin, takes_a_dimension, users_suite
from ibeta_bench.problems.registry import find_suite
from ibeta_bench.problems.spans import format_functions, parse_functions
from ibeta_bench.problems.suite import MIXED, Suite
from ibeta_bench.text import listed, whole_number

_THOUSANDS = re.compile(r"\d{1,3},\d{3}(\D.*)?")
_PER_DIMENSION = re.compile(r"(.*?)\s*[*x×·]?\s*d|d\s*[*x×·]\s*(.*)", re.IGNORECASE)
Warn = Callable[[str], None]


class Place(NamedTuple):
    suite: Suite
    dimension: int


def _source(text: str, folder: Path, reading: str) -> Suite | Plugin:
    if ":" in text:
        return find_suite_plugin(text, folder, reading)
    if text.lower().endswith(".py"):
        raise InputError(f"{quoted(text)} does not name a list in a file. Write it like mine.py:PROBLEMS.")
    (suite := find_suite(text)).check_installed()
    return suite


def _dimension(text: str, suites: list[Suite], is_open: bool) -> int:
    """If it is open, a suite of the user's takes any."""
    dimension = whole_number(re.sub(r"(?<=\d)-?[dD]$", "", text), *((1, limits.DIMENSION) if is_open else ()))
    if len(suites) == 1 and not is_open:
        suites[0].check_dimension(dimension)
    if not (is_open or any(dimension in suite.dimensions for suite in suites)):
        choices = "; ".join(f"{suite.title} has {suite.describe_dimensions()}" for suite in suites)
        raise InputError(f"none of the suites has dimension {dimension}. {choices}.")
    return dimension


def read_places(fields: Fields, warn: Warn) -> list[Place]:
    """Each suite, at the listed dimensions that it has."""
    source = partial(_source, folder=fields.root.path.parent, reading=uuid4().hex)
    sources = list(dict.fromkeys(fields.each("suite", source)))
    sized = [each for each in sources if isinstance(each, Suite) and each.dimensions != (MIXED,)]
    scalable = [each for each in sources if isinstance(each, Plugin) and takes_a_dimension(each)]
    dimensions: list[int] = []
    if sized or scalable:
        dimensions = list(dict.fromkeys(fields.each("dimension", lambda text: _dimension(text, sized, bool(scalable)))))
    elif fields.has("dimension"):
        warn(f"{fields.root.path}: dimension has no effect, since each of these problems has its own.")
    for suite in sized:
        if not set(dimensions) & set(suite.dimensions):
            with fields.node("dimension").blamed("dimension"):
                choices = suite.describe_dimensions()
                raise InputError(f"{suite.title} has none of these. Add one of {choices}, or drop the suite.")
    places = []
    with fields.node("suite").blamed("suite"):
        if len({each.name.casefold() for each in sources}) < len(sources):
            raise InputError("two of your suites have one name, and so would share their tables. Rename one.")
        for each in sources:
            for dimension in dimensions if each in sized or each in scalable else [MIXED]:
                suite = users_suite(each, dimension) if isinstance(each, Plugin) else each
                places += [Place(suite, dimension)] * (dimension in suite.dimensions)
    return places


def _chosen(node: Node, suites: list[Suite]) -> dict[Suite, set[int]]:
    chosen: dict[Suite, set[int]] = {suite: set() for suite in suites}
    with node.blamed("functions"):
        for entry in entries_of(node):
            with entry.blamed("functions"):
                for suite, functions in parse_functions(entry.text(), suites).items():
                    chosen[suite] |= functions
        for suite in (suite for suite in chosen if not chosen[suite]):
            given = ", ".join(entry.text() for entry in node.entries())
            raise InputError(f"{suite.title} has none of {quoted(given)}. Add one of its own, or drop the suite.")
    return chosen


def _named(key: str, suites: list[Suite]) -> list[Suite]:
    own = [suite for suite in suites if plain(suite.name) == plain(key.rpartition(":")[2])]
    try:
        return own or [suites[suites.index(find_suite(key))]]
    except ValueError:
        names = listed(list(dict.fromkeys(suite.name for suite in suites)))
        raise InputError(f"{quoted(key)} is not among the suites of this config, which are {names}.") from None


def read_functions(fields: Fields, places: list[Place], warn: Warn) -> list[tuple[int, ...]]:
    """One list for all suites, or a mapping in which a suite that is not named keeps all its functions."""
    node, suites = fields.node("functions", "all"), list(dict.fromkeys(place.suite for place in places))
    chosen: dict[Suite, set[int]] = {}
    if isinstance(node.value, dict):
        for key, item in node.value.items():
            with item.blamed("functions"):
                if chosen.keys() & (named := _named(key, suites)):
                    raise InputError(f"{named[0].title} is named twice. Keep one.")
            chosen |= _chosen(item, named)
    else:
        chosen = _chosen(node, suites)
        left_out = {suite: set(suite.functions) - chosen[suite] for suite in suites}
        lost = {f"{format_functions(rest, suite)} of {suite.title}": None for suite, rest in left_out.items() if rest}
        if lost and len({suite.name for suite in suites}) > 1:
            warn(
                f"{fields.root.path}: functions applies to every suite, so it leaves out {'; '.join(lost)}. "
                f"To choose by suite, write functions: {{{suites[0].name}: [...]}}."
            )
    return [tuple(sorted(chosen.get(place.suite, place.suite.functions))) for place in places]


def _budget_name(text: str) -> str:
    """Return a budget in one spelling: a number such as 3000, or a multiple of the dimension such as 100*D."""
    match = _PER_DIMENSION.fullmatch(text)
    if match:
        return f"{whole_number(match[1] or match[2] or '1', 1, limits.BUDGET)}*D"
    return str(whole_number(text, 1, limits.BUDGET))


def _setting(budget_name: str | None, place: Place, seed: int) -> Setting:
    """Return the setting for a budget in the spelling of `_budget_name`. None stands for the suite's own rule."""
    suite, dimension = place
    if budget_name is None:
        budget = suite.budget(dimension)
        is_per_dimension = dimension == MIXED
    elif budget_name.endswith("*D"):
        budget = int(budget_name.removesuffix("*D")) * (dimension or 1)
        is_per_dimension = dimension == MIXED
    else:
        budget = int(budget_name)
        is_per_dimension = False
    own = suite if isinstance(suite, UsersSuite) else None
    setting = Setting(suite.name, dimension, budget, seed, is_per_dimension, own)
    most = max(map(setting.budget_on, suite.functions))
    if most > limits.BUDGET:
        raise InputError(f"that is {most:,} evaluations. The most is {limits.BUDGET:,}.")
    return setting


def _settings_of(place: Place, budget_names: list[str], seed: int) -> list[Setting]:
    """Return a setting for each of several budgets, which must all differ at this place."""
    by_budgets: dict[tuple[int, ...], Setting] = {}
    for name in budget_names:
        setting = replace(_setting(name, place, seed), budget_name=name)
        budgets = tuple(map(setting.budget_on, place.suite.functions))
        if budgets in by_budgets:
            earlier = by_budgets[budgets].budget_name
            if earlier == name:
                raise InputError(f"{name} is listed twice. List each budget once.")
            raise InputError(
                f"{earlier} and {name} are the same budget on {place.suite.at(place.dimension)}. Keep one."
            )
        by_budgets[budgets] = setting
    return list(by_budgets.values())


def _refuse_thousands(entries: list[Node]) -> None:
    """In a list, YAML reads 2,500 as the two entries 2 and 500."""
    for first, second in pairwise(entries):
        has_only_a_comma = bool(first.span) and second.span.start == first.span.stop + 1
        written = f"{first.value},{second.value}"
        if has_only_a_comma and _THOUSANDS.fullmatch(written):
            raise InputError(
                f"{written} may be one budget or two. Write {first.value}{second.value}, "
                f"or put a space after the comma."
            )


def read_settings(fields: Fields, places: list[Place]) -> list[list[Setting]]:
    """Return the settings of each place. The budget is a number, a multiple such as 1000*D, or a list of those."""
    seed = fields.read("seed", lambda text: whole_number(text, 0, limits.SEED), "1")
    if not fields.has("budget"):
        return [[_setting(None, place, seed)] for place in places]
    node = fields.node("budget")
    with node.blamed("budget"):
        count = len(node.entries())
        if not 1 <= count <= limits.BUDGETS:
            raise InputError(f"the list has {count:,} budgets. Give 1 to {limits.BUDGETS}; each needs runs of its own.")
        _refuse_thousands(node.entries())
    names = fields.each("budget", _budget_name)
    with node.blamed("budget"):
        if len(names) == 1:
            return [[_setting(names[0], place, seed)] for place in places]
        return [_settings_of(place, names, seed) for place in places]
