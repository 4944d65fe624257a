"""The suites by name."""

from collections.abc import Mapping

from ibeta_bench.problems.cec.catalog import CEC_SUITES, find_cec_suite
from ibeta_bench.problems.suite import Suite

SUITES: Mapping[str, Suite] = CEC_SUITES


def find_suite(name: str) -> Suite:
    return SUITES.get(name) or find_cec_suite(name)
