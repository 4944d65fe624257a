"""The kinds of claim, and the rules that judge them. docs/reproduction.md states the rules in words."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ibeta_bench.analysis.comparison import Comparison

HOLDS, CLOSE, FAILS, NOT_RUN = "holds", "close", "does not hold", "not run"
STATED, INFERRED, COST = "stated results", "inferred", "cost"
BY_GROUP, ESCAPES = "by group of functions", "escapes from local optima"


class Claim(NamedTuple):
    text: str
    judge: Callable[[Comparison], tuple[str, str]]
    """Gives what the runs show, and the verdict."""
    group: str = STATED
    """The kind of claim. The kinds are counted apart."""
    evidence: str = "verdict"
    """The place on its experiment's page."""


def _graded(miss: float, holds: float, close: float) -> str:
    return HOLDS if miss <= holds else CLOSE if miss <= close else FAILS


def _record(comparison: Comparison, rival: str) -> tuple[int, int]:
    """The control's wins and losses."""
    row = comparison.wilcoxon.set_index("algorithm").loc[rival]
    return int(row["worse"]), int(row["better"])


def _ranks(comparison: Comparison) -> dict[str, float]:
    """Best first."""
    return dict(comparison.friedman.sort_values("mean_rank", kind="stable")[["algorithm", "mean_rank"]].to_numpy())


def _on_record(text: str, rival: str, grade: Callable[[int, int, int], str]) -> Claim:
    def judge(comparison: Comparison) -> tuple[str, str]:
        wins, losses = _record(comparison, rival)
        return f"{wins}/{losses}", grade(wins, losses, len(comparison.results.suite.functions))

    return Claim(f"{text} against {rival}", judge)


def wins_and_losses(rival: str, wins: int, losses: int) -> Claim:
    return _on_record(
        f"Wins/losses {wins}/{losses}", rival, lambda w, lost, n: _graded(max(abs(w - wins), abs(lost - losses)), 2, 4)
    )


def wins_exactly(rival: str, wins: int) -> Claim:
    return _on_record(f"{wins} wins", rival, lambda w, lost, n: _graded(abs(w - wins), 2, 4))


def wins_over_half(rival: str) -> Claim:
    return _on_record("Wins on more than half", rival, lambda w, lost, n: _graded(n // 2 + 1 - w, 0, 2))


def wins_four_fifths(rival: str) -> Claim:
    return _on_record("Wins on about four fifths", rival, lambda w, lost, n: _graded(round(0.8 * n) - w, 2, 4))


def no_losses(rival: str) -> Claim:
    return _on_record("No losses", rival, lambda w, lost, n: _graded(lost, 0, 2))


def signs(rival: str, better: int, equal: int, worse: int) -> Claim:
    def judge(comparison: Comparison) -> tuple[str, str]:
        w, b = _record(comparison, rival)
        equals = len(comparison.results.suite.functions) - b - w
        return f"{b}/{equals}/{w}", _graded(max(abs(b - better), abs(w - worse)), 2, 4)

    return Claim(f"{rival} has +/=/- {better}/{equal}/{worse}", judge)


def leading_order(*labels: str) -> Claim:
    def judge(comparison: Comparison) -> tuple[str, str]:
        order = list(_ranks(comparison))
        miss = max(abs(order.index(label) - place) for place, label in enumerate(labels))
        return "places " + ", ".join(str(order.index(label) + 1) for label in labels), _graded(miss, 0, 2)

    return Claim(f"Friedman order starts {', '.join(labels)}", judge)


def ranks_above_control(rival: str) -> Claim:
    def judge(comparison: Comparison) -> tuple[str, str]:
        ranks = _ranks(comparison)
        own, control = ranks[rival], ranks[comparison.control]
        return f"{own:.2f} against {control:.2f}", HOLDS if own < control else _graded(own - control, -1, 0.5)

    return Claim(f"{rival} ranks above iBetaCOBL", judge)


def only_above(label: str, leaders: Sequence[str]) -> Claim:
    def judge(comparison: Comparison) -> tuple[str, str]:
        ranks = _ranks(comparison)
        above = [other for other, rank in ranks.items() if rank < ranks[label]]
        return ", ".join(above) or "none does", _graded(len(set(above) ^ set(leaders)), 0, 1)

    return Claim(f"Only {' and '.join(leaders)} rank above {label}", judge)


def hochberg_significant(rival: str) -> Claim:
    def judge(comparison: Comparison) -> tuple[str, str]:
        row = comparison.friedman.set_index("algorithm").loc[rival]
        if row["z"] <= 0:
            return f"{rival} ranks no worse", FAILS
        return f"p = {row['p_hochberg']:.2g}", HOLDS if row["significant"] else _graded(row["p_hochberg"], 0, 0.1)

    return Claim(f"Hochberg-significant against {rival}", judge)


def _against_all(
    text: str, is_so: Callable[[Comparison, str], bool], group: str, evidence: str, exceptions: int = 2
) -> Claim:
    """Where the paper speaks of the rivals as a whole, a few may be exceptions."""

    def judge(comparison: Comparison) -> tuple[str, str]:
        count, rivals = sum(is_so(comparison, rival) for rival in comparison.rivals), len(comparison.rivals)
        return f"true against {count} of {rivals}", _graded(rivals - count, exceptions, exceptions + 2)

    return Claim(text, judge, group, evidence)


def _lead_on(group: str, comparison: Comparison, rival: str) -> int:
    """The control's wins less its losses."""
    row = comparison.groups.set_index(["algorithm", "group"]).loc[rival, group]
    return int(row["worse"] - row["better"])


def alike_on(group: str) -> Claim:
    return _against_all(
        f"Like its rivals on the {group} functions", lambda *pair: abs(_lead_on(group, *pair)) <= 1, BY_GROUP, "verdict"
    )


def better_on(group: str) -> Claim:
    return _against_all(
        f"Better on the {group} functions", lambda *pair: _lead_on(group, *pair) > 0, BY_GROUP, "verdict"
    )


def alone_escapes(function: int) -> Claim:
    def wins(comparison: Comparison, rival: str) -> bool:
        return comparison.signs.get((function, rival)) == "-"

    return _against_all(f"Alone escapes on F{function}", wins, ESCAPES, f"f{function}", exceptions=0)


def cost_ratio(dearer: str, cheaper: str, ratio: float) -> Claim:
    def judge(comparison: Comparison) -> tuple[str, str]:
        figures = comparison.complexity.set_index("algorithm")["ratio"]
        found = figures[dearer] / figures[cheaper]
        return f"{found:.2f} times", _graded(abs(found / ratio - 1), 0.25, 0.5)

    return Claim(f"{dearer} costs {ratio:.2f} times {cheaper}", judge, COST, "complexity")


def mean_spread(
    std: float, runs: int, published_mean: float, published_std: float, rounding: float | None = None
) -> float:
    """Of our mean less one of 51 runs. It allows for errors near zero, and by default for three printed digits."""
    rounding = 0.003 * published_mean if rounding is None else rounding
    return math.sqrt(std**2 / runs + published_std**2 / 51 + rounding**2 + 1e-16)


def agreement(
    mean: float, std: float, runs: int, published_mean: float, published_std: float, rounding: float | None = None
) -> tuple[float, str]:
    z = (mean - published_mean) / mean_spread(std, runs, published_mean, published_std, rounding)
    return z, HOLDS if abs(z) < 3 else CLOSE if abs(z) < 4 else FAILS


def has_power(spread: float, published_mean: float) -> bool:
    """Whether a mean would fail to hold if it were off by half, or by 1e-7 where the paper's is near zero."""
    return 3 * spread < max(0.5 * published_mean, 1e-7)
