"""The built-in suites by name."""

from collections.abc import Mapping

from ibeta_bench.names import choose, plain
from ibeta_bench.problems.bbob.catalog import BBOB
from ibeta_bench.problems.cec.catalog import CEC_SUITES, short_cec_name
from ibeta_bench.problems.centre_bias.catalog import CENTRE_BIAS
from ibeta_bench.problems.engineering.catalog import ENGINEERING
from ibeta_bench.problems.suite import Suite

SUITES: Mapping[str, Suite] = {**CEC_SUITES, **{suite.name: suite for suite in (BBOB, ENGINEERING, CENTRE_BIAS)}}


def find_suite(name: str) -> Suite:
    if plain(name) == "centerbias":
        return CENTRE_BIAS
    return short_cec_name(name) or choose(name, SUITES, "suite", typos_only=True)
