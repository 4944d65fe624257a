"""What an author changes is used, or is reported. Each change is set against another way to write the same thing."""

import numpy as np
import pytest
from searches import PART_HOOKS, batches_of, on_cec, passing, run, search_on, sphere, uniform_points

from ibeta_bench import DE, obl, operators, override
from ibeta_bench.de import (
    EDEV,
    JADE,
    JSO,
    LSHADE,
    LSHADERSP,
    LSHADESPACMA,
    LSRTDE,
    NLSHADELBC,
    SHADE,
    EDEVTextbook,
    LSHADEcnEpSin,
    Rand1Bin,
)
from ibeta_bench.errors import InputError, PluginError
from ibeta_bench.plugins.admission import admitted_class
from ibeta_bench.plugins.class_warnings import class_warnings

WITH_ALL_HOOKS = [LSHADE, JSO, LSHADERSP, LSHADESPACMA, LSHADEcnEpSin]
SHADE_FAMILY = [SHADE, *WITH_ALL_HOOKS, NLSHADELBC]
HOOKS = {
    **dict.fromkeys(WITH_ALL_HOOKS, ("f_and_cr", "trials", *PART_HOOKS)),
    SHADE: ("f_and_cr", "trials", *PART_HOOKS[:-1]),
    NLSHADELBC: ("f_and_cr", "trials", "choose_winners", "update_memory", "next_size"),
    LSRTDE: ("f_and_cr", "choose_donors", "mutate", "cross_over", "handle_bounds", "next_size"),
    JADE: ("f_and_cr", "trials"),
    Rand1Bin: ("trials",),
    EDEV: (),
    EDEVTextbook: (),
}


def small(variant, **parameters):
    return variant(population_size=60 if issubclass(variant, EDEV) else 25, **parameters)


@pytest.mark.parametrize("base", HOOKS)
def test_a_hook_that_only_calls_super_is_called_and_gives_the_parents_run(base):
    expected = on_cec(small(base))
    hooks = ("first_population", "start", "generation", "after_jump", *HOOKS[base])
    for chosen in [*([hook] for hook in hooks), hooks]:
        variant = passing(base, *chosen, marked=True)
        assert on_cec(small(variant)) == expected
        assert variant.called >= set(chosen) - {"after_jump"}
    assert on_cec(small(variant), compiled=False) == expected
    assert class_warnings(variant) == []


@pytest.mark.parametrize("base", SHADE_FAMILY)
@pytest.mark.parametrize("how", ["empty", "weightless"])
def test_no_successes_teach_nothing(base, how):
    if base is LSHADERSP and how == "weightless":
        pytest.skip("its ties are successes without weight")

    class Forgetful(base):
        def update_memory(self, search, successes):
            memory = self.memory.copy()
            empty = successes._make(field[:0] for field in successes)
            super().update_memory(search, empty if how == "empty" else successes._replace(gains=0 * successes.gains))
            assert self.memory.tolist() == memory.tolist()

    variant = small(Forgetful)
    on_cec(variant)
    assert variant.pointer == 0


def test_a_base_class_after_ours_is_named():
    class Exponential:
        archive_rate = 2.0

        def cross_over(self, search, mutants): ...

    class MixinLast(JSO, Exponential):
        pass

    (warning,) = class_warnings(MixinLast)
    assert "does not use archive_rate, cross_over of Exponential" in warning
    assert "Write the bases as (Exponential, JSO)" in warning


@pytest.mark.parametrize("base", WITH_ALL_HOOKS)
@pytest.mark.parametrize("is_early", [True, False])
def test_an_archive_rate_that_start_assigns_is_used(base, is_early):
    class Large(base):
        def start(self, search):
            if is_early:
                self.archive_rate = 2.6
            super().start(search)
            self.archive_rate = 2.6

    assert on_cec(small(Large)) == on_cec(small(base, archive_rate=2.6)) != on_cec(small(base))


class PlainUnweighted(JSO):
    def mutate(self, search, pbest, r1, r2):
        x = search.population.x
        f = self.drawn_f[:, None]
        return x + f * (pbest - x) + f * (r1 - r2)


class WritesFw(JSO):
    def mutate(self, search, pbest, r1, r2):
        self.drawn_fw[:] = self.drawn_f
        return super().mutate(search, pbest, r1, r2)


class AssignsFwInTrials(JSO):
    def trials(self, search):
        self.drawn_fw = list(self.drawn_f)
        return super().trials(search)


class AssignsFwWithF(JSO):
    def f_and_cr(self, search):
        f, cr = super().f_and_cr(search)
        self.drawn_fw = f
        return f, cr


class DefinesFw(JSO):
    @property
    def drawn_fw(self):
        return self.drawn_f


@pytest.mark.parametrize("variant", [WritesFw, AssignsFwInTrials, AssignsFwWithF, DefinesFw])
def test_changed_weights_are_used(variant):
    assert on_cec(small(variant)) == on_cec(small(PlainUnweighted)) != on_cec(small(JSO))
    assert all("changes that of JSO" in warning for warning in class_warnings(variant))


def test_weights_that_were_only_read_still_follow_f():
    class Halving(JSO):
        def f_and_cr(self, search):
            f, cr = super().f_and_cr(search)
            return f / 2, cr

    class HalvingLater(JSO):
        def trials(self, search):
            assert self.drawn_fw.shape == self.drawn_f.shape
            self.drawn_f /= 2
            return super().trials(search)

    assert on_cec(small(HalvingLater)) == on_cec(small(Halving))


@pytest.mark.parametrize(
    ("base", "name"),
    [
        *((JSO, name) for name in ("drawn_f", "drawn_cr", "drawn_fw", "drawn_donors")),
        (JADE, "drawn_cr"),
        (LSRTDE, "drawn_f"),
        (NLSHADELBC, "drawn_cr"),
    ],
)
def test_a_draw_that_is_changed_too_late_is_reported(base, name):
    class Late(base):
        def generation(self, search):
            super().generation(search)
            getattr(self, name)[:] = 0

    result, (warning,) = on_cec(small(Late))
    assert result == on_cec(small(base)).result
    assert f"changes {name} " in warning


@pytest.mark.parametrize(("name", "value"), [("population_size", 99), ("memory_size", 2), ("opposition_start", 0.1)])
def test_a_setting_that_is_changed_too_late_is_reported(name, value):
    class Late(LSHADE):
        def start(self, search):
            super().start(search)
            setattr(self, name, value)

    (warning,) = on_cec(small(Late)).warnings
    assert f"changes {name} after the run has used it" in warning


def test_a_step_that_is_assigned_during_a_run_is_reported():
    class Switching(JSO):
        def generation(self, search):
            super().generation(search)
            self.learn = lambda f, cr, successes: (f, cr)

    (warning,) = on_cec(small(Switching)).warnings
    assert "assigns learn in the middle of a run" in warning


def test_a_method_that_is_assigned_to_a_class_of_the_users_is_called():
    late = type("Late", (JSO,), {})
    late.trials = lambda self, search: JSO.trials(self, search) / 2
    in_time = type("InTime", (JSO,), {"trials": late.trials})
    assert on_cec(small(late)) == on_cec(small(in_time)) != on_cec(small(JSO))


def test_a_text_is_no_call():
    class Labelled(PlainUnweighted):
        label = "mutate"
        kind = "mutate"

    assert on_cec(small(Labelled)) == on_cec(small(PlainUnweighted))
    assert class_warnings(Labelled) == []


@pytest.mark.parametrize("base", SHADE_FAMILY)
def test_evaluated_edits_of_the_trials_count(base):
    class Improving(base):
        def choose_winners(self, search, trials, values):
            halfway = (trials + search.population.x) / 2
            found = search.evaluate(halfway)
            better = found < values
            trials[better] = halfway[better]
            values[better] = found[better]
            self.least = np.minimum(values, search.population.f)
            return values <= search.population.f

        def generation(self, search):
            super().generation(search)
            population = search.population
            assert sorted(population.f) == sorted(self.least)[: len(population)]
            assert population.f.tolist() == sphere(population.x).tolist()

    assert len(batches_of(small(Improving))) > 100


def test_other_edits_of_the_trials_are_reported_and_corrupt_nothing():
    class InPlace(JSO):
        def choose_winners(self, search, trials, values):
            values -= 0.5
            return values <= search.population.f

    class OnACopy(JSO):
        def choose_winners(self, search, trials, values):
            return values - 0.5 <= search.population.f

    result, (warning,) = on_cec(small(InPlace))
    assert result == on_cec(small(OnACopy)).result
    assert "edits the trials or their values" in warning


@pytest.mark.parametrize(
    ("base", "hook"),
    [(JSO, "choose_winners"), (JSO, "update_archive"), (LSHADESPACMA, "update_memory"), (NLSHADELBC, "update_memory")],
)
def test_a_reordering_during_the_selection_fails(base, hook):
    def sorting(self, search, *arguments):
        result = getattr(base, hook)(self, search, *arguments)
        search.population.keep(search.population.ranking())
        return result

    with pytest.raises(PluginError, match="winning trials would replace the wrong members"):
        on_cec(small(type("Sorting", (base,), {hook: sorting})))


@pytest.mark.parametrize("nothing", [np.empty((0, 10)), []], ids=["array", "list"])
def test_an_empty_batch_costs_nothing(nothing):
    class Idle(JSO):
        def generation(self, search):
            assert search.evaluate(nothing).shape == (0,)
            super().generation(search)

    assert on_cec(small(Idle)) == on_cec(small(JSO))


@pytest.mark.parametrize("base", [JADE, *SHADE_FAMILY])
@pytest.mark.parametrize("form", [list, lambda cr: np.repeat(cr, 2)[::2], lambda cr: cr.astype(np.float32)])
def test_any_array_of_numbers_is_taken_as_a_draw(base, form):
    def with_form(convert):
        def trials(self, search):
            self.drawn_cr = convert(np.full(len(search.population), 0.5))
            return base.trials(self, search)

        return type("Mine", (base,), {"trials": trials})

    assert on_cec(small(with_form(form))) == on_cec(small(with_form(np.copy))) != on_cec(small(base))


def test_a_draw_of_a_wrong_shape_is_named():
    class Mine(LSHADE):
        def cross_over(self, search, mutants):
            self.drawn_cr = self.drawn_cr[1:]
            return mutants

    with pytest.raises(PluginError, match=r"gave self.drawn_cr the shape \(24,\); each of the 25 members"):
        on_cec(small(Mine))


def test_a_hook_that_an_own_method_cuts_off_is_reported():
    class Mine(JSO):
        def trials(self, search):
            return search.population.x / 2

        def mutate(self, search, pbest, r1, r2): ...

        def update_memory(self, search, successes): ...

    class WholeBox(obl.EOBL):
        def limits(self, search):
            return search.low, search.high

    (warning,) = class_warnings(Mine)
    assert "defines mutate, which is never called" in warning
    assert class_warnings(WholeBox) == []


@pytest.mark.parametrize(
    ("base", "name", "hint"),
    [
        (JSO, "crossover", "Did you mean 'cross_over'"),
        (SHADE, "next_size", "no such hook"),
        (NLSHADELBC, "mutate", "no such hook"),
        (LSRTDE, "trials", "no such hook"),
        (obl.IBetaCOBL, "opposites", "no such hook"),
    ],
)
def test_a_mark_without_a_hook_is_refused(base, name, hint):
    with pytest.raises(InputError, match=rf"test_nothing_is_ignored.py, line \d+: Mine marks {name} .*{hint}"):
        admitted_class(type("Mine", (base,), {name: override(lambda self, search: None)}))


def test_a_mark_may_override_a_method_of_the_users_but_not_hide_behind_ours():
    own = type("Own", (JSO,), {"polish": lambda self: None})
    child = type("Child", (own,), {"polish": override(lambda self: None)})
    assert admitted_class(child) is child
    mixin = type("Mixin", (), {"mutate": override(lambda self: None)})
    with pytest.raises(InputError, match=r"Write the bases as \(Mixin, JSO\)"):
        admitted_class(type("Mine", (JSO, mixin), {}))


@pytest.mark.parametrize("inner", [JSO, LSRTDE, NLSHADELBC])
def test_a_variant_inside_another_does_one_generation_a_call(inner):
    class Wrapper(DE):
        def start(self, search):
            self.inner = inner()
            self.inner.start(search)
            self.calls = 0

        def generation(self, search):
            self.calls += 1
            self.inner.generation(search)

    wrapper = Wrapper(population_size=4)
    on_cec(wrapper, budget=4000)
    assert wrapper.calls > 0.8 * 999


@pytest.mark.parametrize("base", [*SHADE_FAMILY, LSRTDE])
def test_each_member_drew_around_its_cell(base):
    variant = base(memory_size=2)
    search = search_on(uniform_points(400, 3), progress=0.7)
    variant.start(search)
    variant.memory[0] = 0.05
    variant.memory[1:] = 0.95
    f, cr = variant.f_and_cr(search)
    # NL-SHADE-LBC deals its CR out anew, and L-SRTDE has no F in its cells.
    drawn = f if base is NLSHADELBC else cr
    assert ((drawn > 0.5) == (variant.drawn_cells > 0)).mean() > 0.9
    with pytest.raises(ValueError, match="read-only"):
        variant.drawn_cells[0] = 1


@pytest.mark.parametrize("base", [SHADE, *WITH_ALL_HOOKS])
def test_the_crossover_takes_other_targets(base):
    class FromTheOrigin(base):
        def cross_over(self, search, mutants):
            self.drawn_cr = 0
            return super().cross_over(search, np.ones_like(mutants), targets=np.zeros_like(mutants))

    # With CR = 0, one coordinate comes from the mutant, in some orthonormal basis.
    trials = np.vstack(batches_of(small(FromTheOrigin), 500)[1:])
    np.testing.assert_allclose(trials.sum(axis=1), sphere(trials), atol=1e-12)
    assert sphere(trials).mean() == pytest.approx(1, abs=0.3)


def test_an_exponential_crossover_in_a_mixin_that_comes_first():
    class Exponential:
        @override
        def cross_over(self, search, mutants):
            return operators.exponential_crossover(search.rng, search.population.x, mutants, 0)

    variant = type("Mine", (Exponential, JSO), {})
    first, second, *_ = batches_of(small(variant))
    assert ((first != second).sum(axis=1) == 1).all()
    assert run(small(variant), obl.NoOpposition(), sphere, 3000, [-5] * 2, [5] * 2).best_value < 1e-6


class AssignsInDraw(JSO):
    @override
    def f_and_cr(self, search):
        f, cr = super().f_and_cr(search)
        self.drawn_f = f / 2
        return f, cr


class AssignsDonors(JSO):
    @override
    def trials(self, search):
        self.drawn_donors = None
        return super().trials(search)


class AssignsArchive(JSO):
    @override
    def update_archive(self, search, beaten, capacity):
        rows = super().update_archive(search, beaten, capacity)
        self.archive = rows[-1:]
        return rows


class AssignsSamples(LSHADESPACMA):
    @override
    def f_and_cr(self, search):
        self.is_sample = None
        return super().f_and_cr(search)


class LateF(LSRTDE):
    @override
    def cross_over(self, search, batch, mutants):
        batch.f[:] = 0.1
        return super().cross_over(search, batch, mutants)


class LateCR(LSRTDE):
    @override
    def cross_over(self, search, batch, mutants):
        trials = super().cross_over(search, batch, mutants)
        batch.cr[:] = 0.1
        return trials


class LateRate(LSRTDE):
    @override
    def mutate(self, search, batch, *donors):
        self.success_rate = 0.9
        return super().mutate(search, batch, *donors)


class RateAfterDonors(LSRTDE):
    @override
    def choose_donors(self, search):
        donors = super().choose_donors(search)
        self.success_rate = 0.9
        return donors


class ForeignRate(SHADE):
    archive_rate = 2.6


class ForeignLearning(LSRTDE):
    def learn(self, f, cr, successes):
        return f, cr


@pytest.mark.parametrize(
    ("variant", "warning"),
    [
        (AssignsInDraw, "only what f_and_cr returns is used"),
        (AssignsDonors, "assigns drawn_donors"),
        (AssignsArchive, "only the rows that it returns are kept"),
        (AssignsSamples, "assigns is_sample"),
        (LateF, "changes drawn_f after"),
        (LateCR, "changes drawn_cr after"),
        (LateRate, "changes success_rate after"),
        (RateAfterDonors, "changes success_rate after"),
        (ForeignRate, "sets archive_rate, which SHADE does not use"),
        (ForeignLearning, "defines learn, which LSRTDE never calls"),
    ],
)
def test_a_change_without_effect_is_reported(variant, warning):
    result, warnings = on_cec(small(variant))
    assert result == on_cec(small(variant.__base__)).result
    (only,) = warnings + class_warnings(variant)
    assert warning in only


def test_weights_that_follow_the_last_generations_f_are_refused():
    class Halving(SHADE):
        @override
        def f_and_cr(self, search):
            if search.progress > 0.2:
                self.drawn_fw *= 0.5
            return super().f_and_cr(search)

    with pytest.raises(PluginError, match="F of the last generation"):
        on_cec(small(Halving))


def test_cells_that_never_learn_are_reported_before_an_authors_many_warnings():
    class Noisy(JSO):
        @override
        def generation(self, search):
            self.memory = np.full((6, 2), 0.5)
            search.warn(f"at {search.progress}")
            search.warn(ValueError("bad"))
            super().generation(search)

    first_three = on_cec(small(Noisy)).warnings[:3]
    assert [each.split()[2] for each in first_three] == ["at", "bad", "has"]
