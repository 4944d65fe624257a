"""What a heading says of its row or column. A role is the name of a known column, or one of the constants here."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import zip_longest

from ibeta_bench.errors import InputError
from ibeta_bench.exchange.batch import Unusable
from ibeta_bench.exchange.naming import Name, read_name
from ibeta_bench.exchange.numbers import is_number
from ibeta_bench.names import plain, quoted, quoted_all
from ibeta_bench.problems.cec.catalog import find_cec_suite
from ibeta_bench.text import counted, unshield, whole_number

BLANK, NUMBER, A_FUNCTION, A_RUN, OTHER = "blank", "number", "a function", "a run", "other"
STATISTIC, BEST, POINT = "statistic", "best", "point"
SUMMARIES, STEPS = (STATISTIC, BEST, "seconds"), ("step", "evaluations")
SETTING = "algorithm", "suite", "dimension"
_MAY_NAME = BLANK, NUMBER, A_FUNCTION, A_RUN, "fev", *STEPS
_KNOWN = {
    "algorithm": ("algorithm", "alg algo algorithmname algname method optimizer optimiser solver"),
    "function": ("function", "func fun fn fid funcid functionid funcno funcnum functionnumber problem problemid"),
    "run": ("run", "runid runno runnum runnumber runindex trial trialid rep repeat repetition", "seed"),
    "fev": (
        "fev",
        "error",
        "err errorval errorvalue finalerror besterror minerror errors",
        "bestfitness fitness bestvalue bestf fbest fmin fx bestscore score value objective",
        "bestsolution",
    ),
    "dimension": ("dimension", "dim dims dimensions ndim", "d"),
    "step": ("milestone checkpoint", "generation gen iteration iter epoch step"),
    "evaluations": (
        "evaluations",
        "fe fes nfes nfe nfev evals nevals numevals fevals nevaluations numevaluations functionevaluations funcevals",
        "budget maxfe maxfes maxfev maxnfes maxevals maxevaluations",
    ),
    **{name: (name,) for name in ("de", "obl", "seconds", "suite", "feterm")},
}
"""By role, in groups of falling priority."""
_RANKED = {name: (role, k) for role in _KNOWN for k, group in enumerate(_KNOWN[role]) for name in group.split()}
_WORDS = {
    STATISTIC: r"mean|avg|average|median|worst|std|varian|deviation|\b(max(imum)?|sd|total|success|rank|count)\b",
    "seconds": r"time|elapsed|\b(seconds|cpu)\b",
    POINT: r"solution|position|\b(x|pos|point|bestx|xbest|xopt|xmin)\b",
    BEST: r"\b(best|min(imum)?)\b",
}
_ONE_RUN = re.compile(r"(?<![a-z])(run|trial|rep(eat|etition)?|seed)[ _#=.:-]*\d+|^r[ _]?\d+$", re.IGNORECASE)


def key(heading: str) -> str:
    return re.sub(r'[.()#"\ufeff]', "", plain(heading))


@lru_cache(10_000)
def role(heading: str) -> str:
    if heading[:1] in "=" or is_number(heading):
        return BLANK if heading[:1] in "=" else NUMBER
    if key(heading := heading[:200]) in _RANKED:
        return _RANKED[key(heading)][0]
    tagged = A_FUNCTION if read_name([heading]).function is not None else A_RUN if _ONE_RUN.search(heading) else OTHER
    # With a number that is neither a function's nor a run's, words such as "max" belong to a checkpoint's name.
    for found, words in _WORDS.items() if tagged != OTHER or not re.search(r"\d", heading) else ():
        if re.search(words, heading.lower().replace("_", " ")) and (found != BEST or tagged == OTHER):
            return found
    return tagged


def stem(heading: str) -> str:
    return re.sub(r"\d+([.,]\d+)?(e[-+]?\d+|(st|nd|rd|th|[kKM])\b)?", "", heading).strip("_ =:")


def known_columns(headings: Sequence[str]) -> dict[str, list[int]]:
    """By role, the columns with the best name for it."""
    found: dict[str, dict[int, list[int]]] = {}
    for column, heading in enumerate(headings):
        if ranked := _RANKED.get(key(heading)):
            found.setdefault(ranked[0], {}).setdefault(ranked[1], []).append(column)
    return {name: by_rank[min(by_rank)] for name, by_rank in found.items()}


def column_named(variable: str, headings: Sequence[str]) -> int:
    places = [column for column, heading in enumerate(headings) if key(heading) == key(variable)]
    if len(places) != 1:
        has = f"Its headings are {quoted_all(headings)}." if headings else "It has no headings."
        raise Unusable(f"it has {counted(len(places), 'column')} named {quoted(variable)}. {has} Check --variable.")
    return places[0]


def is_summary(cells: Sequence[str], headings: Sequence[str]) -> bool:
    """Whether a row is named Mean or the like. A label, a note or a cell beside the table may hold any word."""
    first_number = next((k for k, cell in enumerate(cells) if is_number(cell)), len(cells))
    for k, (cell, heading) in enumerate(zip_longest(cells, headings[: len(cells)], fillvalue="")):
        names_the_row = role(heading) in ("function", "run") or (k < first_number and role(heading) in _MAY_NAME)
        if names_the_row and role(cell) in SUMMARIES:
            return True
    return False


def named_by(cells: Mapping[str, str], name: Name) -> Name:
    """From a row's cells, by their roles. The file's name tells the rest."""
    function = re.sub(r"(?i)^(cec\d+[_ -])?f(unc(tion)?)?[_ ]?", "", cells.get("function", ""))
    if cells.get("function") == "" or cells.get("algorithm") == "":
        raise InputError("its algorithm or function is empty. If cells are merged, fill them in every row.")
    return name._replace(
        label=unshield(cells.get("algorithm", name.label)),
        function=whole_number(function, 0, 10**6) if "function" in cells else name.function,
        dimension=whole_number(cells["dimension"].strip("dD-")) if cells.get("dimension") else name.dimension,
        suite=find_cec_suite(cells["suite"]) if cells.get("suite") else None,
    )
