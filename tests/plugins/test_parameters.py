from pathlib import Path

import numpy as np
import pytest

from ibeta_bench.config.reader import config_from, load_config
from ibeta_bench.errors import InputError

IMPORTS = "import numpy as np\nfrom typing import *\nfrom ibeta_bench import OBL\n"


def algorithms(argument, entry="", as_class=False):
    if as_class:
        Path("mine.py").write_text(f"{IMPORTS}class mine(OBL):\n    {argument}")
    else:
        Path("mine.py").write_text(f"{IMPORTS}def mine(problem, budget, rng, {argument}): pass")
    chosen = (
        f"obl: {{name: mine.py:mine, {entry}}}" if as_class else f"algorithms: [{{optimizer: mine.py:mine, {entry}}}]"
    )
    Path("study.yaml").write_text(f"suite: cec2017\ndimension: 10\n{chosen}")
    return load_config(Path("study.yaml")).algorithms


def received(algorithm):
    return [*algorithm.choices.values()][-1].build().p


@pytest.mark.parametrize("as_class", [False, True])
@pytest.mark.parametrize(
    ("argument", "typed", "expected"),
    [
        (
            "p: dict = {}",
            "{restart: false, n: 2, s: '2', 1: [0.5, null]}",
            {"restart": False, "n": 2, "s": "2", 1: [0.5, None]},
        ),
        ("p: dict[str, Any] | None = None", "{tol: 1e-6, top: .inf}", {"tol": 1e-6, "top": np.inf}),
        ("p: dict[str, str] = {}", "{a: 010}", {"a": "010"}),
        ("p: list = []", "[1, 2.0, true, a]", [1, 2.0, True, "a"]),
        ("p: tuple = ()", "[1, [2, 3]]", (1, [2, 3])),
        ("p: tuple[str, float] = ('a', 1)", "[1, 2]", ("1", 2.0)),
        ("p: Any = None", "false", False),
        ("p: Any = None", "'false'", "false"),
        ("p: float | str = 'auto'", "0.5", 0.5),
        ("p: int | float = 0.5", "5", 5),
        ("p: bool | str = 'auto'", "false", False),
        ("p: bool = True", "no", False),
        ("p: Literal['auto'] | float = 'auto'", "0.5", 0.5),
        ("p: Literal['auto'] | float = 0.5", "Auto", "auto"),
        ("p: Literal[1, 2] = 1", "2", 2),
        ("p: str = 'a'", "1.50", "1.50"),
        ("p: float = 0.0", "-.inf", -np.inf),
        ("p: float = -np.inf", None, -np.inf),
        ("p: float = np.float64(0.5)", None, 0.5),
        ("p: int = None", None, None),
        ("p: Callable = abs", None, abs),
    ],
)
def test_a_parameter_gets_the_value_as_typed(cli, argument, typed, expected, as_class):
    (algorithm,) = algorithms(argument, f"p: {typed}" if typed else "", as_class)
    assert repr(received(algorithm)) == repr(expected)


@pytest.mark.parametrize(
    ("argument", "typed", "expected"),
    [
        ("p=-np.inf", "[1, -.inf]", [1.0, -np.inf]),
        ("p=np.float64(0.5)", "0.25", [0.25]),
        ("p=np.int64(3)", "[4, 5]", [4, 5]),
        ("p=None", "{restart: false}", [{"restart": False}]),
        ("p={'a': 1}", "[{a: 2}, {a: 3}]", [{"a": 2}, {"a": 3}]),
    ],
)
def test_arguments_without_an_annotation(cli, argument, typed, expected):
    found = algorithms(argument, f"p: {typed}")
    assert repr([received(algorithm) for algorithm in found]) == repr(expected)
    assert len({algorithm.key for algorithm in found}) == len(expected)


def test_a_whole_number_keeps_the_key_that_it_had_as_a_float(cli):
    assert algorithms("p: int | float = 1", "p: 5")[0].key == algorithms("p: int | float = 1", "p: 5.0")[0].key


def test_a_word_with_two_readings_is_refused(cli):
    with pytest.raises(InputError, match="Write false, or put the text in quotes"):
        algorithms("p: dict = {}", "p: {restart: no}")


def test_our_own_parameters_stay_finite_in_a_subclass(cli):
    with pytest.raises(InputError, match="finite"):
        Path("mine.py").write_text("from ibeta_bench.obl import IBetaCOBL\nclass Mine(IBetaCOBL): pass")
        config_from(
            {"suite": "cec2017", "dimension": 10, "obl": {"name": "mine.py:Mine", "diversity_threshold": np.inf}}
        )


def test_infinities_have_keys_of_their_own_and_a_run_gets_its_own_copy(cli):
    keys = {algorithms("p: Any = None", f"p: {{top: {value}}}")[0].key for value in (".inf", "-.inf", "null")}
    assert len(keys) == 3
    (algorithm,) = algorithms("p: Any = None", "p: {sizes: [1]}")
    received(algorithm)["sizes"].clear()
    assert received(algorithm) == {"sizes": [1]}
