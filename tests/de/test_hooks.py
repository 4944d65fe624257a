import pydoc

import numpy as np
import pytest
from searches import Recorder, run, search_on, sphere, uniform_points

import ibeta_bench
from ibeta_bench.compat.keys import keyed_parameters
from ibeta_bench.de import JADE, JSO, LSHADE, LSHADERSP, SHADE, Rand1Bin
from ibeta_bench.errors import PluginError
from ibeta_bench.obl import IBetaCOBL, NoOpposition
from ibeta_bench.search.evaluator import Evaluator
from ibeta_bench.search.loop import Loop
from ibeta_bench.search.run import run_search

ADAPTIVE = [JADE, SHADE, LSHADE, JSO, LSHADERSP]


def points_of(variant, opposition=NoOpposition):
    run(variant, opposition(), objective := Recorder(), 3000, [-5] * 4, [5] * 4)
    return objective.points


@pytest.mark.parametrize("base", [Rand1Bin, *ADAPTIVE])
def test_hooks_that_change_nothing_give_the_parents_run(base):
    class Same(base):
        def trials(self, search):
            return super().trials(search).tolist()

        def f_and_cr(self, search):
            return super().f_and_cr(search)

    np.testing.assert_array_equal(points_of(Same(), IBetaCOBL), points_of(base(), IBetaCOBL))


@pytest.mark.parametrize("base", [Rand1Bin, *ADAPTIVE])
def test_what_trials_returns_is_evaluated_and_selected(base):
    class Halving(base):
        factor: float = 0.5

        def trials(self, search):
            return self.factor * search.population.x

    search, de = search_on(x := uniform_points(30, 3)), Halving()
    de.start(search)
    de.generation(search)
    assert sorted(search.population.f) == sorted(sphere(x / 2))[: len(search.population)]
    with pytest.raises(PluginError, match="plug-in Halving gave a point outside the box"):
        points_of(Halving(factor=3))


@pytest.mark.parametrize("base", ADAPTIVE)
def test_f_and_cr_shape_the_trials_and_are_learnt(base):
    class Fixed(base):
        def f_and_cr(self, search):
            return 0.25, np.zeros(len(search.population))

    points = points_of(de := Fixed(population_size=50))
    assert ((points[50:100] != points[:50]).sum(axis=1) == 1).all()
    assert (de._part.mean_f if base is JADE else de.memory[0, 0]) == pytest.approx(0.25, abs=0.01)


@pytest.mark.parametrize("base", [JSO, LSHADERSP])
def test_p_and_the_archive_rate(base):
    assert keyed_parameters(base, {"p": base.p, "archive_rate": 1}).keys() == {"population_size", "memory_size"}
    assert keyed_parameters(base, {"p": 0.4})["p"] == 0.4
    assert (points_of(base(p=0.4)) != points_of(base())).any()
    (de := base(archive_rate=2.6)).start(search := search_on(uniform_points(100, 2), progress=0.5))
    de.update_archive(search, np.arange(300) % 100, de.archive_capacity(100))
    assert len(de.archive) == 260
    de.after_jump(search)
    assert len(de.archive) == {JSO: 135, LSHADERSP: 124}[base]


@pytest.mark.parametrize("base", ADAPTIVE[1:])
@pytest.mark.parametrize(("size", "budget"), [(4, 1001), (5, 3000), (37, 2999), (450, 9000)])
def test_compiled_generations_equal_the_single_steps(base, size, budget):
    problem, box = ibeta_bench.problem("cec2022", 4, 10), (np.full(10, -100.0), np.full(10, 100.0))
    evaluators = Evaluator.of(problem, budget), Evaluator(problem, 10, budget)
    for evaluator in evaluators:
        Loop(base(population_size=size), IBetaCOBL(start=0.7), *box, evaluator, np.random.SeedSequence(0)).run()
    assert len({(each.trace.tobytes(), each.best_point.tobytes(), each.spent) for each in evaluators}) == 1


@pytest.mark.parametrize("hook", ["trials", "generation", "elite_sizes", "planned_size", "next_size", "shrink"])
@pytest.mark.parametrize("module", ["mine", "ibeta_bench.de.moved"])
def test_a_hook_is_called_in_every_generation_wherever_its_class_lies(hook, module):
    calls = []

    def counted(self, argument):
        calls.append(argument)
        return getattr(JSO, hook)(self, argument)

    evaluator = Evaluator.of(ibeta_bench.problem("cec2022", 4, 10), 401)
    variants = {
        "de": type("Mine", (JSO,), {"__module__": module, hook: counted})(population_size=4),
        "obl": NoOpposition(),
    }
    run_search(variants, (np.full(10, -100.0), np.full(10, 100.0)), evaluator, np.random.SeedSequence(0))
    assert len(calls) in (99, 100)


def test_the_shrinking_variants_are_siblings():
    class Both(LSHADE, JSO):
        pass

    assert Both().initial_size(10) == 180
    assert not issubclass(JSO, LSHADE)
    assert not issubclass(LSHADERSP, LSHADE)


def test_observers_see_every_step_and_change_nothing():
    steps, box = [], (np.full(10, -100.0), np.full(10, 100.0))
    evaluators = [Evaluator.of(ibeta_bench.problem("cec2022", 4, 10), 4000) for _ in range(2)]
    for evaluator, observers in zip(evaluators, ([], [lambda step, _: steps.append(step)]), strict=True):
        variants = {"de": JSO(population_size=20), "obl": IBetaCOBL(jump_rate=0.5)}
        run_search(variants, box, evaluator, np.random.SeedSequence(0), observers=observers)
    np.testing.assert_array_equal(evaluators[0].trace, evaluators[1].trace)
    assert steps[:3] == ["start", "generation", "iteration"]
    assert steps.count("generation") + steps.count("jump") == steps.count("iteration")


@pytest.mark.parametrize(
    ("variant", "parameter", "author"), [(JSO, "archive_rate = 1.0", "Brest"), (IBetaCOBL, "period = 10.0", "Choi")]
)
def test_help_gives_the_parameters_the_shapes_and_the_source(variant, parameter, author):
    text = pydoc.render_doc(variant)
    assert [part for part in (parameter, author, "(N, D)") if part not in text] == []
