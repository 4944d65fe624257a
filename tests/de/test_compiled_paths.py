"""A compiled path gives the run of the plain methods, and gives way to each method that a subclass overrides."""

import inspect

import pytest
from searches import on_cec

from ibeta_bench import override
from ibeta_bench.de import JSO, LSHADE, LSHADERSP, LSRTDE, VARIANTS
from ibeta_bench.de.shrinking import BETWEEN_GENERATIONS
from ibeta_bench.search.steps import Unchanged


def without_compiled_paths(variant):
    for name in dir(type(variant)):
        if name.startswith("_may_") and isinstance(getattr(type(variant), name), Unchanged):
            setattr(variant, name, False)
    return variant


def counting(base, name):
    def method(self, *arguments, **keywords):
        self.calls += 1
        return getattr(base, name)(self, *arguments, **keywords)

    return type("Counting", (base,), {name: override(method), "calls": 0})(population_size=25)


@pytest.mark.parametrize("name", VARIANTS)
def test_a_built_in_variant_gives_one_run_with_and_without_its_compiled_paths(name):
    variant = VARIANTS[name]
    assert on_cec(variant()) == on_cec(without_compiled_paths(variant()), compiled=False)


@pytest.mark.parametrize("base", [JSO, LSHADERSP, LSRTDE])
def test_an_overridden_method_is_called_as_often_as_without_compiled_paths(base):
    # A kernel that does the work of the other methods may itself ask these at other times.
    asked_when_needed = {"_stage", "_elites", "_elite_size", "_refresh_p", "_current_archive_rate", "_follow_changes"}
    asked_when_needed |= {"_shrink_population_and_archive", "_steady_until", *base._idle_hooks}
    names = [name for name in base._as_defined if inspect.isfunction(inspect.getattr_static(base, name))]
    skipped = []
    for name in sorted(set(names) - asked_when_needed - {"__init__"}):
        plain = without_compiled_paths(counting(base, name))
        compiled = counting(base, name)
        on_cec(plain, budget=1000)
        on_cec(compiled, budget=1000)
        if compiled.calls < plain.calls:
            skipped.append(name)
    assert skipped == []


def test_generations_are_not_batched_along_a_plan_that_is_not_linear():
    class Quadratic(LSHADE):
        _may_batch_generations = Unchanged(*BETWEEN_GENERATIONS)

        def planned_size(self, progress):
            return 4 + (self.first_size - 4) * (1 - progress) ** 2

    variant = Quadratic()
    on_cec(variant, budget=1000)
    assert variant._steady_until(100) == 0
