"""Lists of functions, such as `1, 3, F5-F10`."""

import re
from collections.abc import Iterable
from itertools import groupby

from ibeta_bench.errors import InputError
from ibeta_bench.names import quoted
from ibeta_bench.problems.suite import Suite

_SPAN = re.compile(r"f?(\d{1,18})(?:\.0*)?(?:-f?(\d{1,18}))?", re.ASCII)


def parse_functions(text: str, suites: Iterable[Suite]) -> set[int]:
    """Each must be in one of the suites."""
    suite = max(suites, key=lambda each: len(each.functions))
    if text.strip().lower() == "all":
        return set(suite.functions)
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


def format_functions(functions: Iterable[int]) -> str:
    stretches = groupby(enumerate(sorted(functions)), key=lambda pair: pair[1] - pair[0])
    spans = [[function for _, function in stretch] for _, stretch in stretches]
    return ", ".join(f"F{span[0]}" if len(span) == 1 else f"F{span[0]}-F{span[-1]}" for span in spans)
