"""The hooks with which a subclass builds the trials of L-SRTDE."""

import runpy

import numpy as np
import pytest
from experiments import ROOT
from scipy import stats
from searches import UNLIKELY, batches_of, on_cec, passing

from ibeta_bench import override
from ibeta_bench.de import LSRTDE
from ibeta_bench.de.kernels import lsrtde as kernels
from ibeta_bench.errors import PluginError
from ibeta_bench.plugins.class_warnings import class_warnings

BUILDING = ("choose_donors", "mutate", "cross_over", "handle_bounds")
Ordered = runpy.run_path(str(ROOT / "examples/ordered_lsrtde.py"))["OrderedLSRTDE"]


@pytest.mark.parametrize("hook", BUILDING)
def test_an_unmarked_method_is_not_called(hook):
    variant = passing(LSRTDE, hook)
    assert on_cec(variant(population_size=25)) == on_cec(LSRTDE(population_size=25))
    assert variant.called == set()
    assert "without @override" in class_warnings(variant)[0]


def test_the_formula_in_plain_numpy_gives_the_built_in_run():
    class Plain(LSRTDE):
        @override
        def mutate(self, search, batch, pbest, r1, r2):
            pool = np.vstack((search.population.x, self.top_x))
            assert pool[self.drawn_donors[:, batch.rows]].tolist() == np.array([batch.targets, pbest, r1, r2]).tolist()
            assert batch.cr.tolist() == self.drawn_cr[batch.rows].tolist()
            f = batch.f[:, None]
            return batch.targets + f * (pbest - batch.targets) + f * (r1 - r2)

    assert on_cec(Plain(population_size=70)) == on_cec(LSRTDE(population_size=70))


def test_batches_with_own_donors_equal_single_trials(monkeypatch):
    compiled = on_cec(Ordered(population_size=70))
    batched = on_cec(Ordered(population_size=70), compiled=False)
    monkeypatch.setattr(kernels, "batch_end", lambda donors, size, first, write: first + 1)
    assert compiled == batched == on_cec(Ordered(population_size=70), compiled=False)
    assert compiled != on_cec(LSRTDE(population_size=70))


def test_the_example_orders_its_donors():
    class Watched(Ordered):
        @override
        def choose_donors(self, search):
            donors = super().choose_donors(search)
            values = np.append(search.population.f, self.top_f)
            assert (np.diff(values[donors[1:]], axis=0) >= 0).all()
            return donors

    assert len(batches_of(Watched())) > 100


def test_the_memory_learns_the_share_that_an_own_crossover_took():
    class TakesOne(LSRTDE):
        @override
        def cross_over(self, search, batch, mutants):
            trials = batch.targets.copy()
            trials[:, 0] = mutants[:, 0]
            return trials

    variant = TakesOne(memory_size=1)
    batches_of(variant, 161)
    assert variant.memory[0] == pytest.approx((1 + 1 / 4) / 2)


def test_what_an_own_crossover_puts_outside_is_drawn_again_uniformly():
    class Outside(LSRTDE):
        @override
        def cross_over(self, search, batch, mutants):
            return super().cross_over(search, batch, mutants) + 100

    coordinates = np.vstack(batches_of(Outside())).ravel()
    assert stats.kstest(coordinates, stats.uniform(-5, 10).cdf).pvalue > UNLIKELY


@pytest.mark.parametrize(("row", "position", "last"), [(0, 25, 24), (1, 50, 49), (3, -1, 49)])
def test_a_donor_that_does_not_exist_is_refused(row, position, last):
    class Mine(LSRTDE):
        @override
        def choose_donors(self, search):
            donors = super().choose_donors(search)
            donors[row, 0] = position
            return donors

    with pytest.raises(PluginError, match=f"choose_donors that gave a position outside 0 to {last}"):
        batches_of(Mine(population_size=25))


def test_a_hook_may_not_move_the_members():
    class Mine(LSRTDE):
        @override
        def handle_bounds(self, search, batch, trials):
            search.population.keep_best(9)
            return trials

    with pytest.raises(PluginError, match="changed the members"):
        batches_of(Mine())
