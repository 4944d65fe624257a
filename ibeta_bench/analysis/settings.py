"""Every algorithm's parameters, as they were used."""

from typing import Any

import pandas as pd

from ibeta_bench.store.records import Identity
from ibeta_bench.store.results import Results
from ibeta_bench.text import spelt

SETTING_COLUMNS = ["algorithm", "part", "variant", "parameter", "value"]


def _from_identity(identity: Identity, dimension: int) -> dict[str, dict[str, Any]]:
    """For a store that is older than this table. A key leaves some parameters out, which only our classes can tell."""
    from ibeta_bench.registry import REGISTRIES, parameters_in_use  # slow to import

    given = {kind: part.get("parameters", {}) for kind, part in identity.parts.items()}
    ours = {kind: REGISTRIES[kind][part["name"]] for kind, part in identity.parts.items() if "source" not in part}
    used = given | parameters_in_use({kind: (variant, given[kind]) for kind, variant in ours.items()}, [dimension])
    # A plug-in may have a size of its own.
    if "de" in used and not ("de" in ours and dimension):
        used["de"] = used["de"] | {"population_size": "not stored"}
    return used


def settings_table(results: Results) -> pd.DataFrame:
    """A variant without parameters has one row, with none. Imported algorithms have no rows."""
    rows, own = [], set(results.own_labels)
    for entry in (each for each in results.setting.algorithms if each.label in own):
        identity = results.identities[entry.label]
        used = entry.parameters or _from_identity(identity, results.dimension)
        for kind, part in identity.parts.items():
            pairs = [(name, spelt(value)) for name, value in used[kind].items()] or [("", "")]
            rows += [(entry.label, kind, part["name"], *pair) for pair in pairs]
    return pd.DataFrame(rows, columns=SETTING_COLUMNS)
