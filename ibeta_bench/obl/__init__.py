"""The variants of opposition-based learning."""

from ibeta_bench.obl.base import NoOpposition
from ibeta_bench.obl.beta import BetaCOBL, BetaCOBLLinear1, BetaCOBLLinear2, IBetaCOBL
from ibeta_bench.obl.generalised import AGOBL, COOBL, EOBL, GOBL
from ibeta_bench.obl.mirror import OBLPGJ, OBLTVJR, QOBL, QROBL, PlainOBL
from ibeta_bench.search.roles import Opposition

__all__ = [
    "AGOBL",
    "COOBL",
    "EOBL",
    "GOBL",
    "OBLPGJ",
    "OBLTVJR",
    "QOBL",
    "QROBL",
    "VARIANTS",
    "BetaCOBL",
    "BetaCOBLLinear1",
    "BetaCOBLLinear2",
    "IBetaCOBL",
    "NoOpposition",
    "Opposition",
    "PlainOBL",
]

VARIANTS: dict[str, type[Opposition]] = {
    "ibetacobl": IBetaCOBL,
    "none": NoOpposition,
    "obl": PlainOBL,
    "obltvjr": OBLTVJR,
    "oblpgj": OBLPGJ,
    "qobl": QOBL,
    "qrobl": QROBL,
    "coobl": COOBL,
    "gobl": GOBL,
    "eobl": EOBL,
    "agobl": AGOBL,
    "betacobl": BetaCOBL,
    "betacobl-linear1": BetaCOBLLinear1,
    "betacobl-linear2": BetaCOBLLinear2,
}
