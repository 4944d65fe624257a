"""Which rows, or which columns, hold errors. Only their headings can say so."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ibeta_bench.exchange.roles import (
    A_FUNCTION,
    A_RUN,
    BEST,
    BLANK,
    NUMBER,
    OTHER,
    POINT,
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


def is_final(name: str) -> bool:
    """The last checkpoint often has a word where the others have a number."""
    return bool(re.fullmatch(r"(?i)(final|last|end)e?([ _]\D+)?|max_?n?fes?", name)) and role(name) != STATISTIC


def _series(names: dict[int, str]) -> Held | None:
    """Unknown headings that differ in a number alone, such as exp1 and exp2, or that are a, b, c. All or none."""
    unknown = {k: name for k, name in names.items() if role(name) in (OTHER, A_FUNCTION) or len(name) == 1}
    stems = set(map(stem, unknown.values()))
    if len(unknown) > 2 and "abcdefghijklmnopqrstuvwxyz".startswith("".join(unknown.values()).lower()):
        return Held(list(unknown), DOUBTFUL)
    if len(unknown) < 2 or len(stems) > 1 or not all(re.search(r"\d", name) for name in unknown.values()):
        return None
    word = stems.pop()
    if any(role(part) in STEPS for part in re.split(r"[\W_]", word)):
        return Held(list(unknown), "step")
    in_a_row = are_in_a_row([re.findall(r"\d+", name)[-1] for name in unknown.values()], float("inf"))
    if role(word) in (OTHER, BLANK, BEST, POINT, "fev", "function") and (
        in_a_row or len(unknown) >= FEWEST_CHECKPOINTS
    ):
        return Held(list(unknown), POINT if role(word) == POINT else DOUBTFUL)
    return None


def holding(names: dict[int, str], by_function: bool) -> Held | None:
    """By the strongest evidence in these headings. Functions count only where the file is not of one."""
    if finals := [place for place, name in names.items() if is_final(name)]:
        held = holding({place: name for place, name in names.items() if not is_final(name)}, by_function)
        return held if not held or held.evidence in (A_FUNCTION, A_RUN) else Held([*held.places, *finals], "step")
    having: dict[str, list[int]] = {}
    for place, name in names.items():
        having.setdefault(role(name), []).append(place)
    for evidence in (A_FUNCTION, A_RUN) if by_function else (A_RUN,):
        if evidence in having:
            return Held(having[evidence], evidence)
    numbers = [names[place] for place in having.get(NUMBER, ())]
    # Seeds may be any whole numbers, but 10, 30 and 50 are settings.
    are_seeds = all(map(str.isdigit, numbers)) and any(number[-1] not in "05" for number in numbers)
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
