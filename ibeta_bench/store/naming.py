"""The names of a setting, for people and for folders. They name its budget only if the study has several."""

from ibeta_bench.problems.suite import Suite

Budget = int | str
"""A number of evaluations, or a text such as 3000 or 100*D."""


def budget_in_words(budget: Budget) -> str:
    """Return a budget as 3,000 or 100·D."""
    number, _, factor = str(budget).partition("*")
    return f"{int(number):,}·D" if factor else f"{int(number):,}"


def budget_tag(budget: Budget) -> str:
    """Return a budget as b3000 or b100d, for the name of a folder or of a LaTeX label."""
    return "b" + str(budget).replace("*D", "d")


def setting_title(suite: Suite, dimension: int, budget: Budget | None = None) -> str:
    title = suite.at(dimension)
    return f"{title}, {budget_in_words(budget)} evaluations" if budget else title


def setting_folder(suite: Suite, dimension: int, budget: Budget | None = None) -> str:
    name = f"{suite.name}_d{dimension}" if dimension else suite.name
    return f"{name}_{budget_tag(budget)}" if budget else name
