"""Subclasses that were written before a name became ours. tests/test_released_subclasses.py has whole old runs."""

import numpy as np
import pytest
from searches import batches_of, on_cec, passing

from ibeta_bench import minimize, override
from ibeta_bench.compat.keys import corrections, keyed_parameters
from ibeta_bench.de import JADE, JSO, LSHADE, LSRTDE, SHADE, VARIANTS, Rand1Bin
from ibeta_bench.plugins.class_warnings import class_warnings


def test_an_older_subclass_keeps_its_helper_of_a_hooks_name():
    class Older(JSO):
        def mutate(self, points):
            return points

        def trials(self, search):
            return self.mutate(super().trials(search))

    assert on_cec(Older()) == on_cec(JSO())
    assert "calls its own mutate" in class_warnings(Older)[0]


@pytest.mark.parametrize("text", ["self.archive[0]", "self.p * 2", "population.x, population.f = x, f"])
def test_subclasses_whose_runs_were_wrong_get_new_keys(text):
    assert corrections(JSO, [text]) == {"corrections": 1}
    assert corrections(JSO, ["population.x == self.pointer + self.archive_size"]) == {}
    assert corrections(VARIANTS["de-rand-1-bin"], [text]) == {}


def test_older_subclasses_with_hidden_or_unused_helpers_run_as_before():
    class Older(JSO):
        how = "cross_over"
        memory: int = 5

        def __init__(self, **parameters):
            super().__init__(**parameters)
            self.memory_size = self.memory

        def handle_bounds(self, search, points):
            return np.clip(points, search.low, search.high)

        def cross_over(self, search, points):
            return points

        def mutate(self, points): ...

        @np.errstate(all="ignore")
        def trials(self, search):
            return getattr(self, self.how)(search, self.handle_bounds(search, super().trials(search)))

    assert on_cec(Older()) == on_cec(JSO())
    assert corrections(Older, []) == {}
    assert corrections(passing(VARIANTS["jade"], "first_population"), []) == {"corrections": 1}


@pytest.mark.parametrize("base", [SHADE, LSHADE])
def test_a_subclass_may_do_without_its_parents_start(base):
    class Own(base):
        def start(self, search):
            self.first_size, self.archive, self.archive_size = 20, np.zeros((20, 4)), 20

        def generation(self, search):
            search.population.select(trials := search.population.x / 2, search.evaluate(trials))
            if base is LSHADE:
                self.shrink(search)

    assert len(batches_of(de := Own(population_size=20))[-2]) == (4 if base is LSHADE else 20)
    assert de.archive_size == (5 if base is LSHADE else 20)


def test_late_stage_rules_may_be_set_on_the_instance():
    class OnClass(JSO):
        late_stage_rules = False

    class OnInstance(JSO):
        def start(self, search):
            super().start(search)
            self.late_stage_rules = False

    assert on_cec(OnInstance()) == on_cec(OnClass()) != on_cec(JSO())


def test_a_p_that_is_no_share_is_the_subclasss_own():
    class Choosing(JSO):
        def start(self, search):
            super().start(search)
            self.p = np.array([0.5, 0.5])

    assert on_cec(Choosing())[0] == on_cec(JSO())[0]


def test_a_subclass_with_its_own_p_and_trials_runs_as_before_they_were_ours():
    class Older(JSO):
        p: float = 0.9

        def generation(self, search):
            self.trials = self.p
            super().generation(search)

    class Newer(JSO):
        p: float = 0.9

    assert on_cec(Older()) == on_cec(JSO())
    assert on_cec(Newer()) == on_cec(JSO(p=0.9))
    assert "p" in keyed_parameters(Older, {"p": 0.25})


class tools:
    @staticmethod
    def mutate(points):
        return points


def polish(variant, points):
    return variant.handle_bounds(points)


class CallsAFunctionOfThatName(JSO):
    def mutate(self, points):
        return tools.mutate(points)

    def trials(self, search):
        return self.mutate(super().trials(search))


class CalledFromOutside(JSO):
    def handle_bounds(self, points):
        return points

    def trials(self, search):
        return polish(self, super().trials(search))


class Tools:
    def mutate(self, points):
        return points


class HelperInLaterBase(JSO, Tools):
    def trials(self, search):
        return self.mutate(super().trials(search))


class OwnWeights(JSO):
    def trials(self, search):
        self.drawn_fw = np.zeros(len(search.population))
        return super().trials(search) + self.drawn_fw[:, None]


class OwnRate(JSO):
    def start(self, search):
        self.archive_rate = 0.0
        super().start(search)

    def trials(self, search):
        return super().trials(search) + self.archive_rate


class PrivateHelper(JSO):
    def _stage(self):
        return 0.0

    def trials(self, search):
        return super().trials(search) + self._stage()


@pytest.mark.parametrize(
    ("variant", "name"),
    [
        (CallsAFunctionOfThatName, "mutate"),
        (CalledFromOutside, "handle_bounds"),
        (HelperInLaterBase, "mutate"),
        (OwnWeights, "drawn_fw"),
        (OwnRate, "archive_rate"),
        (PrivateHelper, "_stage"),
    ],
)
def test_a_name_of_its_own_stays_its_own_and_gets_one_warning(variant, name):
    assert on_cec(variant(population_size=25)) == on_cec(JSO(population_size=25))
    (warning,) = class_warnings(variant)
    assert f" {name}, " in warning


def test_a_mark_ends_the_guessing():
    class Marked(JSO):
        p: float = 0.5

        @override
        def handle_bounds(self, search, trials):
            return np.clip(trials, search.low, search.high)

        @override
        def trials(self, search):
            assert 0.25 <= self.p <= 0.5
            return self.handle_bounds(search, super().trials(search))

    class Clipping(JSO):
        def handle_bounds(self, search, trials):
            return np.clip(trials, search.low, search.high)

    assert on_cec(Marked()) == on_cec(Clipping(p=0.5))
    assert class_warnings(Marked) == []


def test_the_new_hooks_of_lsrtde_leave_a_helper_alone():
    class Older(LSRTDE, Tools):
        def cross_over(self, values):
            return values

        def f_and_cr(self, search):
            return self.cross_over(self.mutate(super().f_and_cr(search)))

    assert on_cec(Older(population_size=25)) == on_cec(LSRTDE(population_size=25))


def test_a_subclass_of_lshade_may_still_ask_for_the_schedule_of_jso():
    least_cr = []

    class Staged(LSHADE):
        late_stage_rules = True

        def trials(self, search):
            least_cr.append(self.drawn_cr.min())
            return super().trials(search)

    batches_of(Staged())
    assert least_cr[0] == 0.7


def test_a_declaration_gives_way_to_the_real_attribute():
    class Declaring(LSHADE):
        archive = None
        pointer = 0

    variant = Declaring(population_size=25)
    assert on_cec(variant) == on_cec(LSHADE(population_size=25))
    assert variant.archive.shape[1] == 10


def test_an_array_that_start_assigns_is_space_unless_the_class_has_marks():
    def start(self, search):
        SHADE.start(self, search)
        self.archive = np.ones((7, search.dimension))

    older = type("Older", (SHADE,), {"start": start})()
    (warning,) = on_cec(older).warnings
    assert "taken as empty space" in warning
    assert older.archive_size == 7

    marked = type("Marked", (SHADE,), {"start": override(lambda self, search: start(self, search))})()
    assert on_cec(marked, budget=201).warnings == []
    assert marked.archive[:7].tolist() == np.ones((7, 10)).tolist()


def test_an_init_without_super_loses_no_parameter():
    class Counting(JSO):
        def __init__(self, **parameters):
            self.count = 0

    def best(de):
        return minimize(lambda x: (x**2).sum(), [(-1, 1)] * 3, de, None, 500, seed=1).fun

    assert best({"name": Counting, "population_size": 9}) == best({"name": "jso", "population_size": 9})
    assert best(Counting()) == best("jso")


class Clipping(JSO):
    def handle_bounds(self, search, points):
        return np.clip(points, getattr(search, "low", None), search.high)


class Step:
    def __init__(self, owner):
        self.owner = owner

    def __call__(self, search, points):
        return self.owner.handle_bounds(search, points)


class ThroughSuper(Clipping):
    def trials(self, search):
        return super().handle_bounds(search, super().trials(search))


class ThroughName(Clipping):
    def trials(self, search):
        return Clipping.handle_bounds(self, search, super().trials(search))


class ThroughType(Clipping):
    def trials(self, search):
        return type(self).handle_bounds(self, search, super().trials(search))


class ThroughObject(Clipping):
    def trials(self, search):
        return Step(self)(search, super().trials(search))


class ThroughTable(Clipping):
    repairs = (Clipping.handle_bounds,)

    def trials(self, search):
        return self.repairs[0](self, search, super().trials(search))


class Refining(ThroughType):
    def handle_bounds(self, search, points):
        return super().handle_bounds(search, points)


@pytest.mark.parametrize("older", [ThroughSuper, ThroughName, ThroughType, ThroughObject, ThroughTable, Refining])
def test_a_helper_is_found_however_it_is_called(older):
    # As a hook, it would clip where jSO goes to the midpoint.
    assert on_cec(older()) == on_cec(JSO())
    assert "calls its own handle_bounds" in class_warnings(older)[0]


def test_an_older_subclass_keeps_a_counter_or_an_array_under_a_parameters_name():
    class Counting(JADE):
        def start(self, search):
            super().start(search)
            self.c = 0

        def generation(self, search):
            self.c += 1
            super().generation(search)

    class Remembering(Rand1Bin):
        def trials(self, search):
            self.f = search.population.f
            return super().trials(search)

    class Faster(JADE):
        def start(self, search):
            self.c *= 2
            super().start(search)

    assert on_cec(Faster()) == on_cec(JADE(c=0.2))
    result, warnings = on_cec(Counting(c=0.2))
    assert result == on_cec(JADE(c=0.2)).result
    assert "keeps something in self.c" in warnings[0]
    result, warnings = on_cec(Remembering(f=0.7))
    assert result == on_cec(Rand1Bin(f=0.7)).result
    assert "keeps something in self.f" in warnings[0]


def test_an_unmarked_class_that_only_assigns_a_younger_attribute_is_told_so():
    class Older(JSO):
        def trials(self, search):
            self.drawn_fw = self.drawn_f
            return super().trials(search)

    assert "assigns drawn_fw, which changes that of JSO" in class_warnings(Older)[0]


class Strategy:
    def mutate(self, pbest):
        return pbest


class Pool:
    current = Strategy()

    def build(self, pbest):
        return self.current.mutate(pbest)


def test_a_hook_that_asks_a_strategy_of_its_name_is_still_a_hook():
    class Pooled(JSO):
        def mutate(self, search, pbest, r1, r2):
            return Pool().build(pbest)

    assert on_cec(Pooled()) != on_cec(JSO())
    assert class_warnings(Pooled) == []
