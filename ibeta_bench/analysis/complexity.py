"""The T0/T1/T2 table."""

from collections.abc import Mapping

import pandas as pd


def complexity_table(timings: Mapping[str, Mapping[str, float]]) -> pd.DataFrame:
    """From seconds by label to milliseconds, as in the paper, with the figure (T2 − T1)/T0."""
    rows = [
        (label, *(1000 * times[name] for name in ("t0", "t1", "t2")), (times["t2"] - times["t1"]) / times["t0"])
        for label, times in timings.items()
    ]
    return pd.DataFrame(rows, columns=["algorithm", "t0", "t1", "t2", "ratio"])
