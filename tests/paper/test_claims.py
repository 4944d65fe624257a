from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from experiments import write_config

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.config.bundled import bundled_configs
from ibeta_bench.config.reader import load_config
from ibeta_bench.paper import rules
from ibeta_bench.paper.claims import CLAIMS
from ibeta_bench.paper.publishing import write_archive
from ibeta_bench.paper.scorecard import KINDS, by_reading, gaps, judge_claims, published_means
from ibeta_bench.store.records import Identity
from ibeta_bench.store.results import RUN_COLUMNS, Results, load_results, runs_frame


def made_up(name, offset, runs=6):
    """A study of a paper's experiment in which each algorithm's errors are 1000 + offset(label, function) + noise."""
    config = load_config(bundled_configs()[name])
    rows = [
        (each.label, "", "", function, run, 1000 + offset(each.label, function) + run / 100, 1, 1.0)
        for each in config.algorithms
        for function in config.parts[0].functions
        for run in range(1, runs + 1)
    ]
    identities = {each.label: Identity(each.identity) for each in config.algorithms}
    timings = {label: {"t0": 1, "t1": 1, "t2": 7 if label == "BetaCOBL" else 3} for label in identities}
    runs = runs_frame(pd.DataFrame(rows, columns=RUN_COLUMNS), config.resolved()[0].rules)
    return Comparison(Results(name, config.resolved()[0], identities, runs, timings=timings))


def offset(label, function):
    """Original loses on 14 functions and wins on 3; BetaCOBL equals iBetaCOBL; the others always lose."""
    if label == "Original":
        return 1 if function <= 14 else -1 if function <= 17 else 0
    return 0 if "Beta" in label else 5


@pytest.fixture(scope="module")
def study():
    return made_up("cec17_d30", offset)


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (rules.wins_and_losses("Original", 16, 3), "holds"),
        (rules.wins_and_losses("Original", 14, 7), "close"),
        (rules.wins_and_losses("Original", 19, 3), "does not hold"),
        (rules.wins_exactly("BetaCOBL", 4), "close"),
        (rules.wins_over_half("OBL"), "holds"),
        (rules.wins_over_half("Original"), "close"),
        (rules.wins_four_fifths("Original"), "does not hold"),
        (rules.no_losses("BetaCOBL"), "holds"),
        (rules.no_losses("Original"), "does not hold"),
        (rules.signs("Original", 3, 13, 14), "holds"),
        (rules.leading_order("iBetaCOBL", "BetaCOBL", "Original"), "holds"),
        (rules.leading_order("Original", "iBetaCOBL"), "close"),
        (rules.ranks_above_control("BetaCOBL"), "close"),
        (rules.ranks_above_control("OBL"), "does not hold"),
        (rules.only_above("Original", ("iBetaCOBL", "BetaCOBL")), "holds"),
        (rules.hochberg_significant("OBL"), "holds"),
        (rules.hochberg_significant("Original"), "does not hold"),
        (rules.cost_ratio("BetaCOBL", "iBetaCOBL", 3), "holds"),
        (rules.better_on("composition"), "holds"),
        (rules.alike_on("unimodal"), "does not hold"),
        (rules.alone_escapes(15), "close"),
        (rules.cost_ratio("BetaCOBL", "iBetaCOBL", 1.2), "does not hold"),
    ],
    ids=lambda value: getattr(value, "text", value),
)
def test_rules(study, claim, verdict):
    assert claim.judge(study)[1] == verdict


def test_claims_on_all_rivals_count_the_exceptions(study):
    """On F11 to F20, Original has 3 wins and 4 losses."""
    assert rules.better_on("hybrid").judge(study)[0] == "true against 10 of 11"
    assert rules.alike_on("hybrid").judge(study)[0] == "true against 2 of 11"
    assert rules.alone_escapes(15).judge(study)[0] == "true against 9 of 11"
    assert rules.alone_escapes(1).judge(study)[0] == "true against 10 of 11"


def test_agreement_by_hand():
    z, verdict = rules.agreement(104, 3, 9, 100, np.sqrt(51 * 0.16))
    assert (z, verdict) == (pytest.approx(4 / 1.25**0.5), "close")
    assert rules.agreement(1e-13, 0, 51, 0, 0)[1] == "holds"


def test_every_claim_can_be_judged():
    table = judge_claims({name: made_up(name, offset, runs=2) for name in CLAIMS})
    assert "not run" not in set(table["verdict"])
    assert (table["provisional"] != table["claim"].str.contains("costs")).all()
    assert len(published_means()) == 3 * 58


def test_stored_and_archived_runs_give_the_same_verdicts(cli):
    assert "none of the paper's experiments" in cli("claims").stderr
    cli("run", "diversity_cec17_d30", "--functions", 5, "--runs", 3, "--jobs", 1)
    output = cli("claims", "--all").stdout
    assert output.count("(provisional)") == 3
    write_archive(load_results(Path("results/diversity_cec17_d30"))[0], Path("results/paper/diversity_cec17_d30"), {})
    assert cli("claims", "results/paper", "--all").stdout == output
    record = Path("results/paper/diversity_cec17_d30/experiment.json")
    record.write_text(record.read_text(encoding="utf-8"), encoding="utf-8-sig")
    assert cli("claims", "results/paper", "--all").stdout == output
    cli("report", "--no-figures")
    for published in ("results/paper", "results/paper/diversity_cec17_d30"):
        assert "Add --out DIR" in cli("report", published, status=2).stderr
    assert not list(Path("results/paper").rglob("index.html"))


def test_a_begun_experiment_says_what_it_lacks(cli, study):
    cli("run", "cec17_d30", "--functions", 5, "--runs", 1, "--jobs", 1)
    notes = cli("claims").stderr
    assert "cec17_d30 lacks runs" in notes and "cec17_d30 lacks the times" in notes
    assert list(gaps({"cec17_d30": study})) == []


def test_runs_with_other_settings_do_not_count(cli):
    obls = ["betacobl", "betacobl-linear1", "betacobl-linear2"]
    cli("run", write_config(stem="diversity_cec17_d30", dimension=30, obl=obls), "--jobs", 1)
    result = cli("claims", "--all")
    assert "counts as not run" in result.stderr
    assert "(provisional)" not in result.stdout


def test_each_reading_counts_the_kinds_apart():
    for table in by_reading(judge_claims({})).values():
        assert table["group"].value_counts()[list(KINDS)].tolist() == [89, 16, 12, 9, 10]


def test_a_mean_with_a_huge_deviation_has_no_power():
    assert not rules.has_power(rules.mean_spread(4e5, 51, 0.49, 1), 0.49)
    assert rules.has_power(rules.mean_spread(10, 51, 175, 10), 175)
    assert rules.has_power(rules.mean_spread(0, 51, 0, 0), 0)
