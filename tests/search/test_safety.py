"""Nothing that a plug-in does through our objects may crash the process, hang a kernel or corrupt a result."""

import faulthandler
import itertools
import random
from contextlib import suppress

import numpy as np
import pytest
from searches import PART_HOOKS, Recorder, run, search_on, sphere, uniform_points

import ibeta_bench
from ibeta_bench import DE, OBL, de, minimize, obl, operators
from ibeta_bench.de.success_history import SuccessfulTrials
from ibeta_bench.errors import PluginError
from ibeta_bench.obl import NoOpposition
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.loop import Loop

BOX = [-5.0] * 3, [5.0] * 3


@pytest.fixture(autouse=True)
def end_a_hung_kernel():
    faulthandler.dump_traceback_later(200, exit=True)
    yield
    faulthandler.cancel_dump_traceback_later()


def pick(rng, *options):
    return options[rng.integers(len(options))]


def points(rng, search):
    """Mostly sound; else of another size, width, type or order, or outside the box."""
    n = pick(rng, *[len(search.population)] * 4, 0, 1, 2, 3, 7, 300)
    x = rng.uniform(-5, 5, (n, pick(rng, *[3] * 8, 1, 70)))
    return pick(rng, *[x] * 6, x.astype(np.float32), np.asfortranarray(x), x[::-1], x.astype(int), 9 * x, np.nan * x)


def members(rng, search):
    n = len(search.population)
    return pick(rng, rng.random(n) < 0.7, rng.integers(-n, n + 1, 2 * n + 1), [0, 0], [], slice(3), [True], [0.5], 1)


def numbers(rng, search):
    n = pick(rng, *[len(search.population)] * 3, 0, 1, 500)
    return np.full(n, pick(rng, 0.5, 0.5, 2, 1, 0, -1e9, 1e9, np.nan, np.inf))


def grow(v, s, r):
    s.population.x = np.vstack([s.population.x, extra := points(r, s)])
    if r.random() < 0.7:
        s.population.f = np.r_[s.population.f, s.evaluate(extra)]


def answer(name, make):
    return lambda v, s, r: setattr(v, name, lambda *_: make(r, s))


def parent(name, *makers):
    return lambda v, s, r: getattr(type(v).__base__, name)(v, s, *(make(r, s) for make in makers))


FOR_BOTH = [
    grow,
    lambda v, s, r: s.population.keep(members(r, s)),
    lambda v, s, r: s.population.unite(x := points(r, s), s.evaluate(x), members(r, s)),
    lambda v, s, r: s.population.unite(points(r, s), numbers(r, s), members(r, s)),
    lambda v, s, r: s.population.select(x := points(r, s), s.evaluate(x)),
    lambda v, s, r: s.population.select(points(r, s), numbers(r, s)),
    lambda v, s, r: setattr(s.population, "x", points(r, s)),
    lambda v, s, r: setattr(s.population, "f", numbers(r, s)),
    lambda v, s, r: s.population.traits.update({pick(r, "mine", "epsde_setting"): numbers(r, s).tolist()}),
    lambda v, s, r: setattr(s, pick(r, "low", "high", "stream", "population"), numbers(r, s)),
    lambda v, s, r: s.high.fill(pick(r, 50, -50, np.nan)),
    lambda v, s, r: s.stream.fill(0),
    answer("evaluate", numbers),
    lambda v, s, r: setattr(s, "evaluate", lambda x, real=s.evaluate: real(x)[: pick(r, None, 1)]),
    lambda v, s, r: operators.mutants(points(r, s), operators.distinct_donors(s.rng, len(s.population), 3), 0.5),
    lambda v, s, r: operators.binomial_crossover(s.rng, points(r, s), points(r, s), numbers(r, s)),
    lambda v, s, r: operators.repair(s.rng, points(r, s), points(r, s), s.low, numbers(r, s), "random"),
    lambda v, s, r: operators.draw_f_and_cr(s.rng, len(s.population), numbers(r, s), numbers(r, s)),
]
FOR_DE = [
    *map(parent, ("generation", "generation", "start", "after_jump", "trials")),
    parent("mutate", points, points, points),
    parent("cross_over", points),
    parent("handle_bounds", points),
    parent("update_archive", members, lambda r, s: pick(r, 0, 5, 500, -1)),
    parent("update_memory", lambda r, s: SuccessfulTrials(members(r, s), *(numbers(r, s) for _ in range(4)))),
    lambda v, s, r: s.population.add(points(r, s), numbers(r, s)),
    answer("elite_sizes", numbers),
    answer("f_and_cr", lambda r, s: (numbers(r, s), numbers(r, s))),
    answer("learn", lambda r, s: (pick(r, -1e9, np.nan, 0.5), 0.5)),
    lambda v, s, r: setattr(v, "draw_donors", lambda _, __, out: out.fill(pick(r, -1, 0, 10**6))),
    lambda v, s, r: setattr(v, pick(r, "memory", "archive"), points(r, s)),
    lambda v, s, r: setattr(v, pick(r, "archive_size", "pointer", "p", "first_size"), pick(r, -9, 0, 10**6)),
    lambda v, s, r: setattr(v, pick(r, "drawn_f", "drawn_cr"), numbers(r, s)),
    lambda v, s, r: setattr(v, "is_sample", np.ones(pick(r, 0, 30, 500), bool)),
    lambda v, s, r: setattr(getattr(v, "distribution", v), "covariance", points(r, s)),
]
FOR_OBL = [
    *map(parent, ("jump", "jump", "opposites")),
    parent("limits", points),
    parent("candidates", points, lambda r, s: pick(r, 0.1, 0, -1, 1e300, np.nan)),
    lambda v, s, r: v.diversity(points(r, s), numbers(r, s)),
    lambda v, s, r: v.draw_masks(0.5, s, np.zeros((9, pick(r, 0, 1, 2)), int)),
    answer("candidates", points),
    answer("limits", lambda r, s: (numbers(r, s), numbers(r, s))),
]


def meddler(base, step, calls, rng):
    counts = iter(rng.integers(4, size=4))

    def meddle(self, search):
        for _ in range(next(counts, 0)):
            # A plug-in may catch a refusal and carry on.
            with suppress(Exception if rng.random() < 0.8 else ()):
                pick(rng, *calls)(self, search, rng)
        getattr(base, step)(self, search)

    size = pick(rng, *[30] * 9, 100, 100, 1, 2, 3, 0)
    return type("Meddler", (base,), {step: meddle, "initial_size": lambda *_: size})


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", [*de.VARIANTS, *sorted(set(obl.VARIANTS) - {"none"})])
def test_any_sequence_of_calls_works_or_names_the_plugin(name):
    finished = 0
    for seed in range(150):
        rng, objective = np.random.default_rng([seed, *name.encode()]), Recorder()
        if name in de.VARIANTS:
            pair = meddler(de.VARIANTS[name], "generation", FOR_BOTH + FOR_DE, rng)(), obl.IBetaCOBL(jump_rate=0.3)
        else:
            pair = de.JSO(), meddler(obl.VARIANTS[name], "jump", FOR_BOTH + FOR_OBL, rng)(jump_rate=0.6, start=0)
        try:
            evaluator = run(*pair, objective, 500, *BOX, seed)
        except Exception as error:
            assert "plug-in Meddler" in f"{error} {getattr(error, '__notes__', '')}"
        else:
            finished += 1
            assert len(objective.points) == 500
            assert abs(objective.points).max() <= 5
            assert evaluator.best_value == sphere(objective.points).min() == sphere(evaluator.best_point[None])[0]
    assert 0 < finished < 150


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("hook", ["trials", *PART_HOOKS])
def test_a_hook_may_meddle_with_a_run_on_a_compiled_problem(hook):
    problem, finished = ibeta_bench.problem("cec2022", 4, 10), 0
    for seed in range(60):
        rng, calls = np.random.default_rng([seed, *hook.encode()]), itertools.count()

        def meddle(self, search, *arguments, rng=rng, calls=calls):
            result = getattr(de.JSO, hook)(self, search, *arguments)
            if next(calls) == 70:
                with suppress(Exception):
                    pick(rng, *FOR_BOTH, *FOR_DE)(self, search, rng)
            return result

        variant, evaluator = type("Meddler", (de.JSO,), {hook: meddle}), Evaluator.of(problem, 4000)
        box, seeds = (np.full(10, -5.0), np.full(10, 5.0)), np.random.SeedSequence(seed)
        try:
            Loop(variant(population_size=30), NoOpposition(), *box, evaluator, seeds).run()
        except Exception as error:
            assert "plug-in Meddler" in f"{error} {getattr(error, '__notes__', '')}"
        else:
            finished += 1
            assert evaluator.spent == 4000
            assert evaluator.best_value == problem(evaluator.best_point)
            assert abs(evaluator.best_point).max() <= 5
    assert finished


@pytest.mark.parametrize("as_list", [False, True])
def test_keep_takes_a_mask(as_list):
    population = search_on(x := uniform_points(9, 2)).population
    population.traits["age"] = np.arange(9)
    mask = sphere(x) < np.median(sphere(x))
    population.keep(mask.tolist() if as_list else mask)
    assert (population.x.tolist(), population.f.tolist()) == (x[mask].tolist(), sphere(x[mask]).tolist())
    assert population.traits["age"].tolist() == np.flatnonzero(mask).tolist()


@pytest.mark.parametrize("base", [de.Rand1Bin, de.JADE, de.SHADE, de.EDEV])
def test_a_subclass_may_grow_its_population(base):
    class Growing(base):
        def generation(self, search):
            search.population.keep([*range(len(search.population)), 0])
            super().generation(search)

    objective = Recorder()
    if base is de.EDEV:
        with pytest.raises(PluginError, match="plug-in Growing changed the population's shape"):
            run(Growing(), NoOpposition(), objective, 1000, *BOX)
    else:
        assert run(Growing(), NoOpposition(), objective, 9000, *BOX).best_value < 1e-6
        assert [len(batch) for batch in objective.batches[:4]] == [100, 101, 102, 103]


@pytest.mark.parametrize(("base", "size"), [(de.Rand1Bin, 3), (de.JSO, 2), (de.LSHADERSP, 2), (de.EDEV, 21)])
def test_too_few_members(base, size):
    with pytest.raises(PluginError, match="plug-in Tiny has"):
        run(type("Tiny", (base,), {"initial_size": lambda *_: size})(), NoOpposition(), sphere, 1000, *BOX)


def test_a_plugin_that_swallows_the_end_of_the_run():
    class Greedy(DE):
        def generation(self, search):
            with suppress(BaseException):
                search.evaluate(search.population.x)

    assert run(Greedy(), NoOpposition(), sphere, 250, *BOX).spent == 250


def on_sphere(**variants):
    return minimize(sphere, [(-5, 5)] * 3, budget=2000, seed=1, vectorized=True, **variants)


def test_the_global_generators_are_seeded_and_given_back():
    class Careless(OBL):
        def opposites(self, search):
            return random.random() * np.random.uniform(-1, 1, search.population.x.shape)  # noqa: NPY002

    before = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
    first = on_sphere(obl=Careless).fun
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before  # noqa: NPY002
    random.random(), np.random.random()  # noqa: NPY002
    assert on_sphere(obl=Careless).fun == first


@pytest.mark.filterwarnings("error")
def test_stale_values_get_a_warning_and_fresh_ones_none():
    class Shrinker(DE):
        in_place: bool = False

        def generation(self, search):
            x, f = search.population.x, search.population.f
            trials = np.multiply(x, search.rng.uniform(-1, 1, x.shape), out=x if self.in_place else None)[::-1]
            won = (values := search.evaluate(trials)) <= f
            x[won], f[won] = trials[won], values[won]

    on_sphere(de=Shrinker)
    with pytest.warns(UserWarning, match="plug-in Shrinker changed members in population.x"):
        on_sphere(de=Shrinker(in_place=True))


@pytest.mark.parametrize(
    ("kind", "base", "name", "message"),
    [
        ("de", de.JSO, "generaton", "Did you mean generation"),
        ("de", de.LSHADE, "trial", "Did you mean trials"),
        ("de", de.EDEV, "trials", "EDEV never calls"),
        ("obl", obl.IBetaCOBL, "opposites", "IBetaCOBL never calls"),
        ("obl", obl.QOBL, "jumprate", "Did you mean jump_rate"),
    ],
)
def test_an_override_that_has_no_effect(kind, base, name, message):
    with pytest.warns(UserWarning, match=message):
        assert on_sphere(**{kind: type("Mine", (base,), {name: lambda *_: None})}).fun == on_sphere(**{kind: base}).fun
