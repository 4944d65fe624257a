import pytest
from hypothesis import given
from hypothesis import strategies as st

from ibeta_bench.config.bundled import bundled_configs
from ibeta_bench.config.reader import load_config
from ibeta_bench.errors import InputError
from ibeta_bench.paper.claims import CLAIMS

CLEAN = """\
name: étude
suite: cec2017
dimension: 10
functions: [1, 4, 5, 6]
runs: 10
budget: 300000
zero_below: 0.000001
de: de-rand-1-bin
obl:
  - ibetacobl
  - none
  - {name: betacobl, jump_rate: 0.1, bounds: box, keep_copies: false, label: Bêta–0.1}
"""
HEAD = "suite: cec2017\ndimension: 10\n"


@pytest.fixture
def load(tmp_path):
    def load(content):
        (path := tmp_path / "study.yaml").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_config(path)

    return load


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(load, encoding, line_end):
    assert load(CLEAN.replace("\n", line_end).encode(encoding)).resolved() == load(CLEAN).resolved()


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("suite: cec2017", "SUITE: CEC 2017"),
        ("dimension: 10", "Dimension: '10'"),
        ("runs: 10", "runs: 010"),
        ("300000", "3e5"),
        ("300000", "300_000"),
        ("zero_below: 0.000001", "Zero-Below: 1e-6"),
        ("[1, 4, 5, 6]", "[F1, F4-F6]"),
        ("[1, 4, 5, 6]", "6, 1, 4 – 5"),
        ("de-rand-1-bin", "DE/rand/1/bin"),
        ("de-rand-1-bin", "[{name: de-rand-1-bin, F: .5, CR: 9e-1, population_size: 1e2}]"),
        ("de: de-rand-1-bin", "de:"),
        ("- none", "- null"),
        ("- none", "- Original"),
        ("- ibetacobl", "- {Name: iBetaCOBL, start: 0}"),
        ("- ibetacobl", "- {<<: {name: ibetacobl, period: 3}, period: 10}"),
        ("bounds: box, keep_copies: false", "BOUNDS: Box, keep_copies: No"),
        ("  - ", "\t- "),
    ],
)
def test_spellings_that_mean_the_same(load, clean, typed):
    assert clean in CLEAN
    assert load(CLEAN.replace(clean, typed)).resolved() == load(CLEAN).resolved()


def test_defaults(load):
    config = load(HEAD)
    assert (config.name, config.parts[0].runs, config.zero_below, config.parts[0].functions) == (
        "study",
        51,
        1e-8,
        tuple(range(1, 31)),
    )
    assert (config.parts[0].setting.budget, config.parts[0].setting.seed, config.control) == (100_000, 1, "Original")


@pytest.mark.parametrize(
    ("lines", "labels"),
    [
        ("de: [jade, jso]\nobl: [qobl, none]", ["JADE+QOBL", "JADE+Original", "jSO+QOBL", "jSO+Original"]),
        ("de: [jade, jso]", ["JADE", "jSO"]),
        ("algorithms: [{de: jso, p: [0.1], label: A}, {de: jade, c: 0.2}]", ["A p=0.1", "JADE"]),
        ("de: {name: jso, p: [0.1, 0.25]}", ["jSO p=0.1", "jSO p=0.25"]),
        ("obl: {name: obl, bounds: [Box], start: [0, null]}", ["OBL bounds=box start=0", "OBL bounds=box start=null"]),
        ("algorithms: [jso, {de: jso, obl: qobl}, {name: jade, label: A}]", ["jSO", "jSO+QOBL", "A"]),
        (
            "algorithms: {de: {name: edev, period: [5]}, obl: {name: ibetacobl, period: [2, 3]}, label: X}",
            ["X de.period=5 obl.period=2", "X de.period=5 obl.period=3"],
        ),
        ("obl: [{name: obl, label: no}, {name: qobl, label: 010}, {name: gobl, label: NA}]", ["no", "010", "NA"]),
    ],
)
def test_labels(load, lines, labels):
    assert [algorithm.label for algorithm in load(HEAD + lines).algorithms] == labels


HUGE_SWEEP = "{name: ibetacobl, jump_rate: &a [%s], low_cr: *a, high_cr: *a, start: *a, period: *a}" % ("1, " * 100)
BOMB = "a: &a [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"{new}: &{new} [{', '.join([f'*{old}'] * 9)}]\n" for old, new in zip("abcdefghij", "bcdefghijk", strict=True)
)


@pytest.mark.parametrize(
    ("content", "parts"),
    [
        (HEAD + "rnus: 5", ["line 3", "'rnus'", "Did you mean 'runs'"]),
        (HEAD + "runs: 5\nRuns: 6", ["line 4", "duplicate key", "line 3"]),
        (HEAD + "obl:\n  - none\n  - ibetacbl", ["line 5", "Did you mean 'ibetacobl'"]),
        (HEAD + "obl: {name: obl, jumprte: 1}", ["line 3", "Did you mean 'jump_rate'"]),
        (HEAD + "obl:\n  name: obl\n  jump_rate: 1.5", ["line 5", "jump_rate", "less than or equal to 1"]),
        (HEAD + "obl: {name: obl, jump_rate: .nan}", ["jump_rate", "not a number"]),
        (HEAD + "obl: {name: obl, bounds: bx}", ["bounds", "Did you mean 'box'"]),
        (HEAD + "obl: {jump_rate: 0.1}", ["no name"]),
        (HEAD + "obl: []", ["obl", "0 entries"]),
        (HEAD + "obl: [obl, {name: qobl, label: obl}]", ["two algorithms", "label"]),
        (HEAD + "de: {name: edev, population_size: 20}", ["EDEV", "group of 6"]),
        (HEAD + "de: {name: jade, population_size: 1e9}", ["population_size", "100000"]),
        (HEAD + "obl: {name: obl, jump_rate: [0.1, 2]}", ["line 3", "jump_rate", "less than or equal to 1"]),
        (HEAD + "obl: {name: obl, jump_rate: []}", ["jump_rate", "empty"]),
        (HEAD + "obl: {name: obl, jump_rate: [0.1, 0.10]}", ["jump_rate=0.1", "each value once"]),
        (HEAD + "obl: none\nalgorithms: [jso]", ["line 3", "Remove `obl`"]),
        (HEAD + "algorithms:\n  - jso\n  - {de: jso, olb: obl}", ["line 5", "Did you mean 'obl'"]),
        (HEAD + "algorithms: [{de: jso, obl: obl, p: 0.1}]", ["{de: {name: jso, p: 0.1}}"]),
        (HEAD + "algorithms: [{obl: obl}]", ["neither de nor optimizer"]),
        (HEAD + "algorithms: [{de: [jso, jade]}]", ["one value"]),
        (HEAD + "algorithms: [jso, {de: jso, obl: none}]", ["two algorithms", "'jSO'"]),
        (HEAD + "algorithms: [{optimizer: cma}]", ["mine.py:function"]),
        (HEAD + "algorithms: [{optimizer: a.py:b, obl: obl}]", ["no de and no obl"]),
        (HEAD + "optimizer: a.py:b", ["line 3", "entry of `algorithms`"]),
        (HEAD + f"obl: {HUGE_SWEEP}", ["line 3", "10,000,000,000 algorithms", "limit of 1,000"]),
        (HEAD + f"algorithms: [{{de: jso, obl: {HUGE_SWEEP}}}]", ["line 3", "limit of 1,000"]),
        ("suite: [cec2017, cec2022]\ndimension:\n  - 10\n  - 40", ["line 4", "none of the suites has dimension 40"]),
        ("suite: [cec2017, cec2022]\ndimension: 30", ["line 2", "CEC 2022 has none", "10, 20"]),
        ("suite: [cec2017, cec2022]\ndimension: 10\nfunctions: 20", ["line 3", "CEC 2022 has none of '20'"]),
        (HEAD + "control: ibetacobl", ["control", "Original"]),
        (HEAD + "runs: 0", ["runs", "least is 1"]),
        (HEAD + "runs: 2.5", ["runs", "whole number"]),
        (HEAD + "runs: true", ["runs", "whole number"]),
        (HEAD + "budget: 1e9999", ["budget"]),
        (HEAD + "seed: -1", ["seed", "least is 0"]),
        (HEAD + "zero_below: -1", ["zero_below"]),
        (HEAD + "functions: [1-99999999999]", ["functions", "1 to 30"]),
        (HEAD + "functions: 6-4", ["backwards", "4-6"]),
        (HEAD + "runs: 1e5\nobl: [obl, qobl]", ["6,000,000", "limit"]),
        (HEAD + "name: ../elsewhere", ["name", "--out"]),
        (HEAD + "name: C:\\temp", ["name"]),
        (HEAD + "name: paper", ["name"]),
        ("suite: cec2017\ndimension: 20", ["line 2", "nearest is 10"]),
        ("suite: cec2020\ndimension: 10", ["line 1", "cec2013, cec2014, cec2017, cec2022"]),
        ("suite: cec2017", ["dimension is missing"]),
        ("", ["key: value"]),
        (HEAD + "obl: [none", ["not valid YAML"]),
        (HEAD + "---\nruns: 3", ["second document"]),
        (HEAD + "obl: &loop [*loop]", ["'loop'"]),
        pytest.param(HEAD + "obl: " + "[" * 50_000, ["16 levels"], id="deep"),
        pytest.param(BOMB, ["20,000 values"], id="aliases"),
        pytest.param("#" * 300_000, ["256 KiB"], id="large"),
        ((HEAD + "name: Опыт").encode("cp1251"), ["line 3", "Save it as UTF-8"]),
        (b"\x00\x01\x02\xff\x81", ["not a text file"]),
    ],
)
def test_refusals(load, content, parts):
    with pytest.raises(InputError) as refusal:
        load(content)
    for part in ("study.yaml", *parts):
        assert part in str(refusal.value)
    assert len(str(refusal.value)) < 500


def loads_or_refuses(load, content):
    try:
        return load(content).planned_runs > 0
    except InputError as error:
        return "study.yaml" in str(error)


@given(st.binary(max_size=200))
def test_any_bytes_give_a_config_or_a_refusal(load, content):
    assert loads_or_refuses(load, content)


FRAGMENTS = st.sampled_from(
    [*"[]{}:,-&*!|>'\"#?\n\t\\ ", "null", "1e400", "<<: ", "*a", "&a ", "a:b", '"\\ud800"', '"\\0"']
)


@given(st.lists(st.tuples(st.integers(0, len(CLEAN)), st.integers(0, 12), FRAGMENTS | st.text(max_size=3)), max_size=3))
def test_any_slip_gives_a_config_or_a_refusal(load, edits):
    text = CLEAN
    for place, length, fragment in edits:
        text = text[:place] + fragment + text[place + length :]
    assert loads_or_refuses(load, text)


def test_the_bundled_configs():
    configs = {name: load_config(path) for name, path in bundled_configs().items()}
    papers = {name: config.parts[0] for name, config in configs.items() if name in CLAIMS and "textbook" not in name}
    assert len(papers) == 10
    # The paper's own total.
    assert sum(config.planned_runs * config.setting.budget for config in papers.values()) == pytest.approx(
        6.6e10, rel=0.01
    )
    for name, config in papers.items():
        assert f"cec{config.suite.name[-2:]}_d{config.setting.dimension}" in name
        assert (config.runs, configs[name].zero_below) == (51, 0)
        on_box = {each.label for each in config.algorithms if each.choices["obl"].parameters.get("bounds") == "box"}
        assert "diversity" in name or on_box == {"iBetaCOBL", "BetaCOBL", "OBL", "OBLTVJR", "OBLPGJ"}
        assert config.algorithms[0].choices["obl"].parameters["start"] == (0.75 if "rsp" in name else 0)


def test_each_suite_takes_the_dimensions_and_functions_that_it_has_and_its_own_rules(load):
    parts = load("suite: [cec2017, cec2022]\ndimension: [10, 20, 30]\nfunctions: 11-13").parts
    assert [(part.title, part.setting.budget, part.runs, part.functions) for part in parts] == [
        ("CEC 2017 at 10-D", 100_000, 51, (11, 12, 13)),
        ("CEC 2017 at 30-D", 300_000, 51, (11, 12, 13)),
        ("CEC 2022 at 10-D", 200_000, 30, (11, 12)),
        ("CEC 2022 at 20-D", 1_000_000, 30, (11, 12)),
    ]
