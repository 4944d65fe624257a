"""Which rows, or which columns, hold errors. Only their headings can say so."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ibeta_bench.exchange.roles import (
    A_FUNCTION,
    A_RUN,
    BEST,
    NUMBER,
    OTHER,
    STATISTIC,
    STEPS,
    known_columns,
    role,
    stem,
)

FEWEST_CHECKPOINTS = 11
DOUBTFUL = "doubtful"


class Held(NamedTuple):
    places: list[int]
    evidence: str = ""
    """A role, DOUBTFUL, or nothing where they have no headings."""


def are_in_a_row(cells: Sequence[str], latest_start: float = 1) -> bool:
    whole = [int(cell) for cell in cells if re.fullmatch(r"\d{1,9}", cell)]
    return bool(whole) and whole[0] <= latest_start and whole == list(range(whole[0], whole[0] + len(cells)))


def _series(names: dict[int, str]) -> Held | None:
    """Headings that differ in a number alone, such as exp1 and exp2, or that are a, b, c."""
    letters = {k: name.lower() for k, name in names.items() if len(name) == 1 and name.isalpha()}
    if len(letters) > 2 and "abcdefghijklmnopqrstuvwxyz".startswith("".join(letters.values())):
        return Held(list(letters), DOUBTFUL)
    numbered = {k: name for k, name in names.items() if role(name) in (OTHER, A_FUNCTION) and re.search(r"\d", name)}
    stems = [each for each, size in Counter(map(stem, numbered.values())).items() if size > 1]
    if len(stems) != 1 or role(stems[0]) not in (OTHER, BEST, "fev", "function", *STEPS):
        return None
    places = [k for k, name in numbered.items() if stem(name) == stems[0]]
    if any(role(word) in STEPS for word in re.split(r"[\W_]", stems[0])):
        return Held(places, "step")
    in_a_row = are_in_a_row([re.findall(r"\d+", names[k])[-1] for k in places], float("inf"))
    return Held(places, DOUBTFUL) if in_a_row or len(places) >= FEWEST_CHECKPOINTS else None


def holding(names: dict[int, str], by_function: bool) -> Held | None:
    """By the strongest evidence in these headings. Functions count only where the file is not of one."""
    having: dict[str, list[int]] = {}
    for place, name in names.items():
        having.setdefault(role(name), []).append(place)
    for evidence in (A_FUNCTION, A_RUN) if by_function else (A_RUN,):
        if evidence in having:
            return Held(having[evidence], evidence)
    numbers = [names[place] for place in having.get(NUMBER, ())]
    # Seeds may be any whole numbers, but 10, 30 and 50 are settings.
    are_seeds = all(map(str.isdigit, numbers)) and any(number[-1] != "0" for number in numbers)
    if are_in_a_row(numbers) or are_seeds or len(numbers) >= FEWEST_CHECKPOINTS:
        return Held(having[NUMBER], NUMBER if are_in_a_row(numbers) else DOUBTFUL)
    return _series(names)


def error_columns(names: dict[int, str], by_function: bool) -> Held | None:
    """Where there is no other evidence: a known column of errors, or else the only column that is left."""
    found = {place: role(name) for place, name in names.items()}
    others = [place for place in found if found[place] in (OTHER, BEST, A_FUNCTION)]
    errors = [list(names)[k] for k in known_columns(list(names.values())).get("fev", ())]
    # In a table of functions, an error beside other figures may be a summary as well.
    has_statistics = STATISTIC in found.values()
    if errors and len({names[k] for k in errors}) == 1 and not (by_function and (others or has_statistics)):
        return Held(errors, "fev")
    if len(others) != 1 or errors or by_function or has_statistics:
        return None
    return Held(others, DOUBTFUL if found[others[0]] == OTHER else "fev")
