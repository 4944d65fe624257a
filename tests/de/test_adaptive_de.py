"""JADE, SHADE, L-SHADE, jSO and LSHADE-RSP."""

import numpy as np
import pytest
from scipy import stats
from searches import UNLIKELY, Recorder, run, search_on, sphere, stream, uniform_points

from ibeta_bench.compiled.masks import new_masks
from ibeta_bench.de import JADE, JSO, LSHADE, LSHADERSP, SHADE
from ibeta_bench.de.parts.jade import JadePart
from ibeta_bench.de.success_history import Successes
from ibeta_bench.obl import NoOpposition
from ibeta_bench.operators.pbest import pbest_trials, ranked_donors, uniform_donors


def started(de, x, **options):
    search = search_on(x, **options)
    de.start(search)
    return search


def test_pbest_mutation_against_the_formula():
    x, archive = uniform_points(6, 13), uniform_points(3, 13)
    donors, f, out = np.array([[0, 1, 2, 3], [4, 4, 5, 8]]), np.array([0.5, 1.0]), np.empty((2, 13))
    box = np.full(13, -1.0), np.full(13, 1.0)
    pbest_trials(x, archive, donors, f, 1.2, np.ones(2), *box, stream(), new_masks(1, 13)[0], out)
    target, pbest, plus, minus = np.vstack([x, archive])[donors.T]
    v = target + 1.2 * f[:, None] * (pbest - target) + f[:, None] * (plus - minus)
    assert (abs(v) > 1).any()
    np.testing.assert_allclose(out, np.where(abs(v) > 1, (np.sign(v) + target) / 2, v), rtol=1e-15)


@pytest.mark.parametrize("avoid_self", [False, True])
def test_uniform_donors_stay_in_their_group(avoid_self):
    members, ranking, state = np.array([9, 3, 5, 7, 1]), np.array([2, 0, 1, 3, 4]), stream()
    donors = np.empty((500, 5, 4), np.int64)
    for table in donors:
        uniform_donors(members, ranking, np.full(5, 2), avoid_self, 10, 2, state, table)
    target, pbest, r1, y = donors.reshape(-1, 4).T
    assert (set(pbest), set(r1), set(y)) == ({5, 9}, set(members), {*members, 10, 11})
    assert not ((r1 == target) | (y == target) | (y == r1)).any()
    assert (pbest == target).any() != avoid_self
    assert stats.binomtest((y >= 10).sum(), len(y), 2 / 5).pvalue > UNLIKELY


def test_ranked_donors_follow_the_ranks():
    ranking, state = np.array([3, 1, 4, 0, 5, 2]), stream()
    donors = np.empty((4000, 6, 4), np.int64)
    for table in donors:
        ranked_donors(ranking, 2, False, 3, state, table)
    target, pbest, r1, y = donors.reshape(-1, 4).T
    assert set(pbest) == {3, 1}
    assert not ((r1 == pbest) | (y == pbest) | (y == r1)).any()
    assert (r1 == target).any()
    counts = np.bincount(r1[pbest == 3], minlength=6)[ranking[1:]]
    assert stats.chisquare(counts, counts.sum() * np.array([5, 4, 3, 2, 1]) / 15).pvalue > UNLIKELY
    assert stats.binomtest((y >= 6).sum(), len(y), 3 / 9).pvalue > UNLIKELY


@pytest.mark.parametrize(
    ("variant", "sizes"), [(LSHADERSP, [348, 724, 1017]), (JSO, [182, 466, 692]), (LSHADE, [180, 540, 900])]
)
def test_first_population_sizes(variant, sizes):
    assert [variant().initial_size(dimension) for dimension in (10, 30, 50)] == sizes


@pytest.mark.parametrize(("variant", "half"), [(LSHADE, 0.5), (JSO, 0.5), (LSHADERSP, 0)])
def test_population_shrinks_linearly(variant, half):
    objective = Recorder()
    run(variant(population_size=60), NoOpposition(), objective, 3001, [-5] * 3, [5] * 3)
    sizes = np.array([len(batch) for batch in objective.batches])
    planned = np.floor(60 - 56 * (sizes.cumsum() / 3001) + half)
    assert sizes[2:-1].tolist() == planned[1:-2].tolist()
    assert sizes[-2] == 4


@pytest.mark.parametrize(("variant", "size", "capacity"), [(LSHADE, 52, 72), (JSO, 52, 52), (LSHADERSP, 52, 48)])
def test_a_cut_drops_the_worst_and_shrinks_the_archive(variant, size, capacity):
    de, x = variant(), uniform_points(100, 2)
    search = started(de, x, progress=0.5)
    de.archive = uniform_points(de.archive_capacity(100), 2)
    de.after_jump(search)
    assert search.population.f.tolist() == sorted(sphere(x))[:size]
    assert de.archive_size == len(de.archive) == capacity


@pytest.mark.parametrize(
    ("variant", "cell"),
    [(SHADE, (0.7, 0.5)), (LSHADE, (0.7, 0.56)), (JSO, (0.5, 0.68)), (LSHADERSP, (0.5, 0.68))],
)
def test_memory_update_by_hand(variant, cell):
    # The gains are 1 and 3, with CR 0.2 and 0.6: their weighted mean is 0.5 and their Lehmer mean 0.28/0.5.
    de, outcomes = variant(), iter([[10, 10, 10, 10], [9, 7, 11, 12]])
    de.draw_settings = lambda _: (np.array([0.7, 0.7, 0.1, 0.1]), np.array([0.2, 0.6, 1, 1]), 1.0)
    search = started(de, x := uniform_points(4, 2), objective=lambda _: np.array(next(outcomes), float))
    untouched = de.memory[1:].copy()
    de.generation(search)
    np.testing.assert_allclose(de.memory[0], cell)
    np.testing.assert_array_equal(de.memory[1:], untouched)
    np.testing.assert_array_equal(de.archive[: de.archive_size], x[:2])
    assert de.pointer == 1


@pytest.mark.parametrize(("variant", "recorded"), [(SHADE, 0), (LSHADE, 0), (JSO, 0), (LSHADERSP, 4)])
def test_ties_replace_but_succeed_only_in_lshade_rsp(variant, recorded):
    de, objective = variant(), Recorder(lambda points: np.zeros(len(points)))
    search = started(de, uniform_points(4, 2), objective=objective)
    de.generation(search)
    np.testing.assert_array_equal(search.population.x, objective.batches[-1])
    assert (de.archive_size, de.pointer) == (recorded, recorded > 0)
    if recorded:
        np.testing.assert_allclose(de.memory[0], [(0.3 + 0.5) / 2, (0.8 + 0.5) / 2])


def test_terminal_cells():
    no_cr, some_cr = Successes(0.5, 0.25, 0, 0, 0), Successes(0.5, 0.25, 0.5, 0.25, 1)
    lshade, rsp = LSHADE(), LSHADERSP()
    for de in (lshade, rsp):
        started(de, uniform_points(4, 2))
    assert lshade.learn(0.5, 0.5, no_cr)[1] == rsp.learn(0.5, 0.5, no_cr)[1] == -1
    assert lshade.learn(0.5, -1, some_cr)[1] == 0.5
    assert rsp.learn(0.5, -1, some_cr)[1] == -1


@pytest.mark.parametrize(("variant", "cells"), [(JSO, 5), (LSHADERSP, 6)])
def test_the_fixed_cell_never_learns(variant, cells):
    de = variant()
    search = started(de, uniform_points(50, 5))
    for _ in range(12):
        de.generation(search)
    assert de.memory.shape == (cells, 2)
    assert de.memory[-1].tolist() == [0.9, 0.9]
    assert (de.memory[:-1] != de.first_cell).all()


@pytest.mark.parametrize(
    ("progress", "cr_min", "f_max", "fw_factor"),
    [
        (0.1, 0.7, 0.7, 0.7),
        (0.2, 0.7, 0.7, 0.8),
        (0.25, 0.6, 0.7, 0.8),
        (0.4, 0.6, 0.7, 1.2),
        (0.5, 0, 0.7, 1.2),
        (0.6, 0, 1, 1.2),
    ],
)
def test_late_stage_rules(progress, cr_min, f_max, fw_factor):
    de = JSO()
    search = started(de, uniform_points(500, 2), progress=progress)
    de.memory[0, 1] = -1
    f, cr, found_fw_factor = de.draw_settings(search)
    assert cr.min() == cr_min
    assert f.max() == f_max
    assert found_fw_factor == fw_factor


def test_shade_draws_an_elite_for_each_target():
    sizes = SHADE().elite_sizes(search_on(uniform_points(100, 1)))
    assert (sizes.min(), sizes.max()) == (2, 20)


def test_jade_learns_from_strict_successes_and_archives_each_parent_once():
    x = np.array([[1.0, 1], [1, 1], [2, 2], [3, 3]])
    search, part, members = search_on(x), JadePart(4, 2), np.arange(4)
    part.drawn = np.array([0.2, 0.6, 1, 1]), np.array([0.1, 0.7, 1, 1])
    gain = part.select(search, members, np.zeros((4, 2)), np.array([1.0, 0.5, 8, 20]))
    assert gain == 2.5
    assert search.population.x.tolist() == [[0, 0], [0, 0], [2, 2], [3, 3]]
    assert part.archive[: part.archive_size].tolist() == [[1, 1]]
    assert (part.mean_f, part.mean_cr) == pytest.approx((0.45 + 0.1 * 0.4 / 0.8, 0.45 + 0.1 * 0.4))


def test_jades_archive_stays_within_its_capacity():
    de = JADE()
    search = started(de, uniform_points(20, 4))
    for _ in range(30):
        de.generation(search)
    assert len(np.unique(de._part.archive[: de._part.archive_size], axis=0)) == 20
