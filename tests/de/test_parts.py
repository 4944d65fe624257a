"""The hooks for the parts of SHADE and its descendants."""

import inspect

import numpy as np
import pytest
from searches import Recorder, batches_of, on_cec, run, search_on, sphere, uniform_points

import ibeta_bench
from ibeta_bench.de import JSO, LSHADE, LSHADERSP, SHADE, VARIANTS
from ibeta_bench.errors import InputError, PluginError
from ibeta_bench.obl import NoOpposition
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.loop import Loop

SHRINKING = [LSHADE, JSO, LSHADERSP]
BOX = [-5] * 4, [5] * 4


@pytest.mark.parametrize("base", VARIANTS.values())
def test_the_first_population_is_the_hooks(base):
    class Diagonal(base):
        def first_population(self, search, size):
            return np.linspace(search.low, search.high, size)

    np.testing.assert_array_equal(batches_of(Diagonal(population_size=90), 200)[0], np.linspace(*BOX, 90))


def test_the_parts_build_the_textbook_trial():
    seen = {}

    class Watched(JSO):
        def choose_donors(self, search):
            seen["x"], seen["pool"] = search.population.x.copy(), np.vstack((search.population.x, self.archive))
            return np.arange(3)[:, None] + np.full(len(search.population), len(seen["pool"]) - 3)

        def cross_over(self, search, mutants):
            seen["f"], seen["fw"] = self.drawn_f[:, None], self.drawn_fw[:, None]
            return mutants

    search, de = search_on(uniform_points(30, 3), objective := Recorder(), low=-1, high=1), Watched()
    de.start(search)
    for _ in range(3):
        de.generation(search)
    x, (pbest, r1, r2) = seen["x"], seen["pool"][-3:]
    v = x + seen["fw"] * (pbest - x) + seen["f"] * (r1 - r2)
    assert len(seen["pool"]) > 33
    np.testing.assert_allclose(seen["fw"], 0.7 * seen["f"])
    np.testing.assert_allclose(objective.batches[-1], np.where(abs(v) > 1, (x + np.sign(v)) / 2, v), atol=1e-15)


def test_worse_trials_may_win_but_are_no_successes():
    lessons = []

    class Accepting(SHADE):
        def choose_winners(self, search, trials, values):
            return np.ones(len(values), bool)

        def update_memory(self, search, successes):
            lessons.append(successes)

    search, de = search_on(x := uniform_points(30, 3), objective := Recorder()), Accepting()
    de.start(search)
    de.generation(search)
    trials, (successes,) = objective.batches[-1], lessons
    better = np.flatnonzero(sphere(trials) < sphere(x))
    np.testing.assert_array_equal(search.population.x, trials)
    np.testing.assert_array_equal(successes.members, better)
    np.testing.assert_array_equal(successes.gains, (sphere(x) - sphere(trials))[better])
    np.testing.assert_array_equal(successes.steps, (trials - x)[better])
    np.testing.assert_array_equal(successes.f, de.drawn_f[better])
    np.testing.assert_array_equal(de.archive, x[better])


@pytest.mark.parametrize("base", [SHADE, *SHRINKING])
def test_the_archive_holds_only_points_that_were_evaluated(base):
    objective, sizes = Recorder(), []

    class Reading(base):
        def trials(self, search):
            assert {*map(bytes, self.archive)} <= {*map(bytes, objective.points)}
            assert self.archive_size == len(self.archive)
            sizes.append(len(self.archive))
            return super().trials(search)

    run(Reading(population_size=20), NoOpposition(), objective, 1000, *BOX)
    assert sizes[0] == 0
    assert max(sizes) >= 12


@pytest.mark.parametrize("base", SHRINKING)
def test_next_size_may_raise_n(base):
    class Waves(base):
        def next_size(self, search):
            return 30 if 0.4 < search.progress < 0.6 else 10

    sizes = [len(batch) for batch in batches_of(Waves(population_size=10))]
    assert [size for k, size in enumerate(sizes[:-1]) if k == 0 or size != sizes[k - 1]] == [10, 20, 30, 10]


@pytest.mark.parametrize("base", SHRINKING)
def test_added_members_stay_and_the_reduction_starts_anew(base):
    class Restarting(base):
        grown = False

        def generation(self, search):
            super().generation(search)
            if search.progress > 0.5 and not self.grown:
                points, self.grown = self.first_population(search, 50), True
                search.population.add(points, search.evaluate(points))

    sizes = [len(batch) for batch in batches_of(Restarting(population_size=20), 10_000)]
    later = sizes[sizes.index(50) + 1 : -1]
    assert later[0] in (61, 62)
    assert set(np.diff(later)) == {0, -1}
    assert later[-1] == 4


@pytest.mark.parametrize(("base", "last"), [(JSO, 0.125), (LSHADERSP, 0.17)])
def test_p_follows_its_schedule_until_it_is_assigned(base, last):
    class Assigning(base):
        def start(self, search):
            super().start(search)
            self.p = base.p

    batches_of(plain := base())
    batches_of(assigning := Assigning())
    assert plain.p == pytest.approx(last, rel=0.02)
    assert assigning.p == base.p


def line_of(method):
    return f"test_parts.py, line {inspect.getsourcelines(method)[1]}"


@pytest.mark.parametrize(
    ("hook", "result", "complaint"),
    [
        ("first_population", np.zeros((3, 4)), r"numbers of shape \(20, 4\)"),
        ("choose_donors", np.zeros((3, 20)), "positions of shape"),
        ("choose_donors", np.full((3, 20), 20), "outside 0 to 19"),
        ("choose_donors", np.full((3, 20), -1), "outside 0 to 19"),
        ("mutate", None, "not None"),
        ("cross_over", np.zeros(4), "numbers of shape"),
        ("handle_bounds", [[1, 2], [3]], "numbers of shape"),
        ("choose_winners", np.arange(20), "booleans"),
        ("update_archive", None, "the archive's rows"),
        ("update_archive", np.zeros((2, 5)), "the archive's rows"),
        ("next_size", 12.5, "a whole number"),
        ("next_size", 3, "a whole number"),
    ],
)
def test_a_wrong_result_names_the_hook_and_its_line(hook, result, complaint):
    def wrong(self, *_):
        return result

    with pytest.raises(PluginError, match=f"{line_of(wrong)}: plug-in Mine has a method {hook} that .*{complaint}"):
        batches_of(type("Mine", (JSO,), {hook: wrong})(population_size=20))


def test_a_hook_with_other_arguments_is_told_the_right_ones():
    class Mine(JSO):
        def mutate(self, search): ...

    with pytest.raises(PluginError, match=r"must take \(self, search, pbest, r1, r2\)"):
        batches_of(Mine())


def test_a_start_without_super_is_named():
    class Mine(LSHADE):
        def start(self, search):
            self.count = 0

    with pytest.raises(PluginError, match=rf"{line_of(Mine.start)}: .* does not call super\(\).start\(search\)"):
        batches_of(Mine())


def test_a_parameter_that_the_parent_would_overwrite_is_refused():
    class WithArchive(JSO):
        archive: bool = True

    class WithMemory(JSO):
        memory: int = 10

    for variant, name in ((WithArchive, "archive"), (WithMemory, "memory")):
        with pytest.raises(InputError, match=rf"test_parts.py, line \d+: .* has a parameter {name}, .* Rename"):
            batches_of(variant())


def test_a_subclass_that_wraps_evaluate_sees_every_trial():
    counts = []

    class Counting(JSO):
        def start(self, search):
            super().start(search)
            evaluate = search.evaluate
            search.evaluate = lambda points: (counts.append(len(points)), evaluate(points))[1]

    evaluator = Evaluator.of(ibeta_bench.problem("cec2022", 4, 10), 4000)
    box = np.full(10, -100.0), np.full(10, 100.0)
    Loop(Counting(population_size=4), NoOpposition(), *box, evaluator, np.random.SeedSequence(0)).run()
    assert sum(counts) == 3996


@pytest.mark.parametrize("base", SHRINKING)
@pytest.mark.parametrize(
    ("name", "value"), [("memory_size", 2), ("first_size", 5), ("ties_succeed", True), ("late_stage_rules", False)]
)
def test_what_a_hook_reads_or_assigns_is_the_same_on_the_quick_path(base, name, value):
    class Meddling(base):
        def trials(self, search):
            if search.progress > 0.5 and getattr(self, name) != value:
                setattr(self, name, value)
                self.pointer = 0
            return (1 - 1e-3 * self.p) * super().trials(search)

    assert on_cec(Meddling(population_size=8)) == on_cec(Meddling(population_size=8), compiled=False)


def test_later_hooks_find_the_donors():
    class Reading(LSHADE):
        def choose_winners(self, search, trials, values):
            assert set(self.drawn_donors[0]) <= set(search.population.ranking()[:2])
            assert (self.drawn_donors[1] != np.arange(len(values))).all()
            return super().choose_winners(search, trials, values)

    assert on_cec(Reading(population_size=20)) == on_cec(LSHADE(population_size=20))


@pytest.mark.parametrize("base", SHRINKING)
def test_an_archive_that_trials_assigns_is_cut_on_the_quick_path_too(base):
    class Hoarding(base):
        def trials(self, search):
            self.archive = np.vstack((self.archive, search.population.x))[-40:]
            return super().trials(search)

    assert on_cec(Hoarding(population_size=8)) == on_cec(Hoarding(population_size=8), compiled=False)


def test_a_hook_that_is_assigned_gets_a_warning():
    class Assigning(JSO):
        def start(self, search):
            super().start(search)
            self.cross_over = lambda search, mutants: mutants

    assert "assigns cross_over, so it is not called" in str(on_cec(Assigning())[1])


def test_a_parameter_may_size_the_archive():
    class Sized(SHADE):
        archive_size: int = 7

        def archive_capacity(self, size):
            return self.archive_size

    batches_of(de := Sized())
    assert len(de.archive) == 7


def test_members_that_shrink_adds_stay():
    class Adding(LSHADE):
        added = False

        def shrink(self, search):
            if not self.added and search.progress > 0.5:
                self.added, points = True, uniform_points(100, 4)
                search.population.add(points, search.evaluate(points))
            super().shrink(search)

    assert sum(len(batch) > 100 for batch in batches_of(Adding())) >= 2


def test_members_that_next_size_drops_at_once_get_a_warning():
    class Once(LSHADE):
        grown = False

        def next_size(self, search):
            if self.grown or search.progress < 0.5:
                return super().next_size(search)
            self.grown = True
            return 200

    assert "drops the members it has just added" in str(on_cec(Once())[1])
