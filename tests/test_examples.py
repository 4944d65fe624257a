import runpy

import numpy as np
import pytest
from experiments import ROOT
from scipy import stats
from searches import UNLIKELY, Recorder, run, search_on, uniform_points

import ibeta_bench
from ibeta_bench.de import JSO
from ibeta_bench.obl import IBetaCOBL, NoOpposition

EXAMPLES = ROOT / "examples"
Plain = runpy.run_path(EXAMPLES / "plain_ibetacobl.py")["PlainIBetaCOBL"]
CauchyJSO = runpy.run_path(EXAMPLES / "cauchy_jso.py")["CauchyJSO"]


@pytest.mark.filterwarnings("error:.*plug-in:UserWarning", "error:.*random generator:UserWarning")
def test_the_config_of_own_algorithms(cli, capsys):
    pytest.importorskip("cma")
    study = ibeta_bench.run(EXAMPLES / "own_algorithm.yaml", jobs=1, runs=1, functions=1)
    errors = study.runs.set_index("algorithm")["fev"]
    assert study.runs["evaluations"].tolist() == [10_000] * 5
    assert errors.nunique() == 5
    assert errors["CMA-ES"] < 1e-6 < errors["SciPy DE"] < 1e8
    again = ibeta_bench.run(EXAMPLES / "own_algorithm.yaml", "again", jobs=1, runs=1, functions=1)
    assert again.runs["fev"].tolist() == errors.tolist()
    assert "Warning" not in capsys.readouterr().err


def test_cauchy_jso_perturbs_only_what_comes_from_the_target():
    plain, perturbed = Recorder(), Recorder()
    for de, objective in ((JSO(), plain), (CauchyJSO(chance=1, scale=1e-9), perturbed)):
        run(de, NoOpposition(), objective, 1000, [-5] * 30, [5] * 30)
    inherited, change = plain.batches[1] == plain.batches[0], perturbed.batches[1] - plain.batches[1]
    assert not change[~inherited].any()
    assert stats.kstest(change[inherited] / 1e-9, "cauchy").pvalue > UNLIKELY


@pytest.mark.parametrize("spread", [80, 1e-6], ids=["everyone", "worse half"])
def test_plain_ibetacobl_draws_candidates_as_the_compiled_one(spread):
    x, found = 20 + uniform_points(2000, 12, -spread, spread), []
    for variant in (Plain(), IBetaCOBL()):
        variant.jump(search := search_on(x, objective := Recorder()))
        parents = x if spread > 1 else x[np.argsort((x**2).sum(axis=1), kind="stable")[1000:]]
        low, high = objective.batches[1].reshape(2, *parents.shape)
        crossed = high[:, 0] != parents[:, 0]
        counts = [(each != parents).sum(axis=1) for each in (low, high)]
        found.append([*counts, high[crossed, 0], (high + parents)[crossed, 0], search.population.f])
    assert all(stats.ks_2samp(plain, compiled).pvalue > UNLIKELY for plain, compiled in zip(*found, strict=True))


def test_plain_ibetacobl_gains_what_the_compiled_one_gains():
    f = ibeta_bench.problem("cec2017", 7, 10)
    plain, compiled, without = (
        [
            ibeta_bench.minimize(f, f.bounds, obl=obl, budget=40_000, seed=seed, vectorized=True).fun
            for seed in range(15)
        ]
        for obl in (Plain, "ibetacobl", None)
    )
    assert (
        stats.mannwhitneyu(plain, without, alternative="less").pvalue
        < UNLIKELY
        < stats.mannwhitneyu(plain, compiled).pvalue
    )
