"""results/paper must agree with today's code, and the scorecard in the docs with results/paper."""

import re
import runpy
import shutil
from pathlib import Path

import pandas as pd
import pytest
from experiments import ROOT

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.config.bundled import bundled_configs
from ibeta_bench.config.reader import load_config
from ibeta_bench.paper.scorecard import KINDS, by_reading, judge_claims, judge_means
from ibeta_bench.store.archive import read_archive, read_archives

PUBLISHED = ROOT / "results/paper"
NAMES = sorted(path.parent.name for path in PUBLISHED.glob("*/runs.csv.gz"))


@pytest.fixture(scope="module")
def studies():
    return {name: Comparison(read_archive(PUBLISHED / name)) for name in NAMES}


@pytest.mark.parametrize("name", NAMES)
def test_the_runs_are_those_of_the_bundled_config(studies, name):
    """Fails when a revision is raised: the experiment must then be run and published again."""
    config = load_config(bundled_configs()[name])
    assert studies[name].results.identities == {each.label: each.identity for each in config.algorithms}
    assert set(studies[name].results.runs["evaluations"]) == {config.parts[0].setting.budget}


@pytest.mark.parametrize("name", NAMES)
def test_the_tables_follow_from_the_runs(studies, name):
    runs, fev = (pd.read_csv(PUBLISHED / name / file) for file in ("runs.csv.gz", "fev.csv"))
    runs.loc[runs["fev"] < studies[name].zero_below, "fev"] = 0
    means = runs.groupby(["function", "algorithm"])["fev"].mean()
    assert fev.set_index(["function", "algorithm"])["mean"].to_dict() == pytest.approx(means.to_dict(), 1e-12, 0)
    for table in ("wilcoxon", "friedman"):
        published = pd.read_csv(PUBLISHED / name / f"{table}.csv")
        pd.testing.assert_frame_equal(published, getattr(studies[name], table), check_dtype=False, rtol=1e-9, atol=0)


def count_verdicts(verdicts):
    return [list(verdicts).count(each) for each in ("holds", "close", "does not hold")]


def text_of(name):
    return (ROOT / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("reading", ["edev", "edev-textbook"])
def test_the_headline_and_the_kinds_in_the_docs(studies, reading):
    groups = by_reading(judge_claims(studies))[reading].groupby("group")["verdict"].agg(list)
    row = rf"\| `{reading}` \| (\d+) \| (\d+) \| (\d+) \| (\d+) \|"
    assert [list(map(int, counts)) for counts in re.findall(row, text_of("docs/reproduction.md"))] == [
        [len(groups[group]), *count_verdicts(groups[group])] for group in KINDS
    ]
    headline = "{} hold, {} are close and {} do not hold".format(*count_verdicts(groups["stated results"]))
    assert headline in " ".join(text_of("README.md").split())


def test_the_scorecard_in_the_docs(studies):
    page = text_of("docs/reproduction.md")
    rows = re.findall(r"^\| `(\w+)` \| (\d+)[^|]*\| (\d+) \| (\d+) \| (\d+)", page, re.MULTILINE)
    verdicts = judge_claims(studies).query("group in @KINDS[:3]").groupby("experiment")["verdict"].agg(list)
    assert {name: list(map(int, counts)) for name, *counts in rows} == {
        name: [studies[name].counts.min(axis=None), *count_verdicts(found)] for name, found in verdicts.items()
    }
    assert f"real power on {judge_means(studies)['has_power'].sum()} of" in " ".join(page.split())


@pytest.mark.parametrize("name", ["cec13_d30", "lshade_rsp_cec17_d50"])
def test_the_published_signed_ranks_follow_from_the_runs(studies, name):
    published = pd.read_csv(PUBLISHED / name / "signed_rank.csv")
    pd.testing.assert_frame_equal(published, studies[name].signed_rank, check_dtype=False, rtol=1e-9, atol=0)


def test_the_verdict_fits_one_screen(cli):
    brief, full = (cli("claims", PUBLISHED, *flags).stdout for flags in ([], ["--all"]))
    assert len(brief.splitlines()) <= 40
    assert "edev_cec17_d50: Wins on more than half against" in brief
    assert full.endswith(brief)


def test_the_page_links_each_claim_to_its_evidence(cli):
    for name in ("cec17_d30", "lshade_rsp_cec17_d50"):
        shutil.copytree(PUBLISHED / name, f"results/paper/{name}")
    assert "--out paper-report" in cli("report", status=2).stderr
    cli("report", "results/paper", "--out", "out", "--no-figures")
    links = re.findall(r'href="\./(\w+/index.html)#(\w+)"', Path("out/index.html").read_text(encoding="utf-8"))
    assert len(links) == 28 + 6 + 30
    for page, place in set(links):
        assert f'id="{place}"' in Path("out", page).read_text(encoding="utf-8")
    assert "ibeta-bench run cec17_d30" in Path("out/cec17_d30/index.html").read_text(encoding="utf-8")
    assert Path("out/cec17_d30/fev.tex").read_text() == (PUBLISHED / "cec17_d30/fev.tex").read_text()


def test_the_scattered_control_in_the_docs(studies):
    signs = sum(studies[f"scattered_cec{year}_d30"].wilcoxon.iloc[0, 1:] for year in (13, 17))
    sentence = "better on {} functions, no different on {}, and worse on {}".format(*signs)
    assert sentence in " ".join(text_of("docs/opposition.md").split())


def test_the_table_of_the_recent_winners_in_the_docs():
    check, page = runpy.run_path(str(ROOT / "checks/ibetacobl_on_winners.py")), text_of("docs/opposition.md")
    helps = (tests := check["tests"]()).query("p_holm < 0.05")["helps"]
    assert check["table"](tests) in page
    assert f"Of {len(tests)} comparisons, it helps in {helps.sum()}, harms in {(~helps).sum()}," in page


def helps_and_harms(signs):
    return f"{(signs == '+').sum()}/{(signs == '-').sum()}"


def test_the_table_of_the_hosts_in_the_docs(studies):
    signs = studies["hosts_cec17_d30"].opposition.set_index("algorithm")["sign"]
    for size in (20, 40, 100, 200):
        cells = [helps_and_harms(signs[f"iBetaCOBL population_size={size} cr={cr}"]) for cr in (0.1, 0.5, 0.9)]
        assert f"| {size} | {' | '.join(cells)} |" in text_of("docs/opposition.md")


def test_the_table_of_centre_bias_in_the_docs(studies):
    study = studies["centre_bias"]
    rows = re.findall(r"^\| (\w+)†? \| ([\d.e]+) \| ([\d.e]+) \| (.*) \|$", text_of("docs/opposition.md"), re.MULTILINE)
    figures = study.centre_bias.set_index("algorithm")
    rows = [row for row in rows if row[0] in figures.index]
    assert len(rows) == 12
    for label, near, far, counts in rows:
        assert [float(near), float(far)] == [float(f"{figure:.2g}") for figure in figures.loc[label]]
        own = study.opposition[study.opposition["algorithm"] == label]
        by_group = own.groupby((own["function"] - 1) // 8)["sign"].apply(helps_and_harms)
        assert re.findall(r"\d+/\d+", counts) == list(by_group)


def test_the_budgets_are_those_of_the_bundled_config_and_of_the_docs():
    config = load_config(bundled_configs()["budgets_cec17_d30"])
    for part, results in zip(config.parts, read_archives(PUBLISHED / "budgets_cec17_d30"), strict=True):
        assert results.identities == {each.label: each.identity for each in part.algorithms}
        study = Comparison(results)
        signs = study.opposition.set_index("algorithm")["sign"]
        cells = [helps_and_harms(signs[f"{host}+iBetaCOBL"]) for host in ("DE/rand/1/bin", "jSO")]
        better, _, worse = study.wilcoxon.set_index("algorithm").loc["jSO+Original"]
        row = [f"{part.setting.budget // 30:,}·D", str(study.counts.min(axis=None)), *cells, f"{better}/{worse}"]
        assert f"| {' | '.join(row)} |" in text_of("docs/opposition.md")
