"""Lists of functions, such as `1, 3, F5-F10, spring`."""

import re
from collections.abc import Iterable
from itertools import groupby

from ibeta_bench.errors import InputError
from ibeta_bench.names import plain, quoted, suggestion
from ibeta_bench.problems.suite import Suite, ValueSuite

_SPAN = re.compile(r"f?(\d{1,18})(?:\.0*)?(?:-f?(\d{1,18}))?", re.ASCII)


def _numbers(text: str, suite: Suite) -> set[int]:
    functions: set[int] = set()
    joined = "-".join(part.strip() for part in re.split(r"[-‐-―−]|\.\.", text.lower()))
    for piece in joined.replace(",", " ").replace(";", " ").split() or [""]:
        if not (span := _SPAN.fullmatch(piece)):
            raise InputError(f"{quoted(piece)} is not a function. Write all, or numbers and spans like 1, 3, 5-10.")
        first, last = int(span[1]), int(span[2] or span[1])
        suite.check_function(first)
        suite.check_function(last)
        if first > last:
            raise InputError(f"the span {quoted(piece)} runs backwards. Write {last}-{first}.")
        functions.update(range(first, last + 1))
    return functions


def _is_named_like_another(suite: Suite) -> bool:
    """Whether a problem's name, such as F3, would be the number of another."""
    spans = {function: _SPAN.fullmatch(plain(suite.name_of(function))) for function in suite.functions}
    return any(span and int(span[1]) != function for function, span in spans.items())


def parse_functions(text: str, suites: Iterable[Suite]) -> dict[Suite, set[int]]:
    """Each must be in one of the suites. A number counts in every suite that has it, and a name in its own."""
    chosen: dict[Suite, set[int]] = {suite: set() for suite in suites}
    if text.strip().lower() == "all":
        return {suite: set(suite.functions) for suite in chosen}
    named: list[Suite] = [suite for suite in chosen if isinstance(suite, ValueSuite)]
    names = {suite: {plain(suite.name_of(function)): function for function in suite.functions} for suite in named}
    pieces = [text] if not named or any(plain(text) in each for each in names.values()) else text.split(",")
    for piece in [piece for piece in pieces if piece.strip()] or [""]:
        owners = [suite for suite in named if plain(piece) in names[suite]]
        for suite in owners:
            chosen[suite].add(names[suite][plain(piece)])
        if named and not re.match(r"\s*f?\d", piece, re.IGNORECASE) and not owners:
            choices = (suite.name_of(function) for suite in named for function in suite.functions)
            raise InputError(f"{quoted(piece.strip())} is no number and no problem. {suggestion(piece, choices)}")
        others = [suite for suite in chosen if suite not in owners]
        if others and (not owners or _SPAN.fullmatch(piece.strip().lower())):
            numbers = _numbers(piece, max(chosen, key=lambda each: len(each.functions)))
            for suite in others:
                if _is_named_like_another(suite):
                    raise InputError(f"in {suite.title}, {quoted(piece)} may mean names or places. List the names.")
                chosen[suite] |= numbers.intersection(suite.functions)
    return chosen


def format_functions(functions: Iterable[int], suite: Suite | None = None) -> str:
    if isinstance(suite, ValueSuite):
        return ", ".join(map(suite.name_of, sorted(functions)))
    stretches = groupby(enumerate(sorted(functions)), key=lambda pair: pair[1] - pair[0])
    spans = [[function for _, function in stretch] for _, stretch in stretches]
    return ", ".join(f"F{span[0]}" if len(span) == 1 else f"F{span[0]}-F{span[-1]}" for span in spans)
