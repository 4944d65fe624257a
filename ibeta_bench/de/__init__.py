"""The variants of differential evolution."""

from ibeta_bench.de.edev import EDEV
from ibeta_bench.de.edev_textbook import EDEVTextbook
from ibeta_bench.de.jade import JADE
from ibeta_bench.de.jso import JSO
from ibeta_bench.de.lshade import LSHADE
from ibeta_bench.de.lshade_cnepsin import LSHADEcnEpSin
from ibeta_bench.de.lshade_rsp import LSHADERSP
from ibeta_bench.de.lshade_spacma import LSHADESPACMA
from ibeta_bench.de.lsrtde import LSRTDE
from ibeta_bench.de.nlshade_lbc import NLSHADELBC
from ibeta_bench.de.rand1bin import Rand1Bin
from ibeta_bench.de.shade import SHADE
from ibeta_bench.search.roles import DE

__all__ = [
    "DE",
    "EDEV",
    "JADE",
    "JSO",
    "LSHADE",
    "LSHADERSP",
    "LSHADESPACMA",
    "LSRTDE",
    "NLSHADELBC",
    "SHADE",
    "VARIANTS",
    "EDEVTextbook",
    "LSHADEcnEpSin",
    "Rand1Bin",
]

VARIANTS: dict[str, type[DE]] = {
    "de-rand-1-bin": Rand1Bin,
    "edev": EDEV,
    "edev-textbook": EDEVTextbook,
    "lshade-rsp": LSHADERSP,
    "jade": JADE,
    "shade": SHADE,
    "l-shade": LSHADE,
    "jso": JSO,
    "lshade-spacma": LSHADESPACMA,
    "lshade-cnepsin": LSHADEcnEpSin,
    "nl-shade-lbc": NLSHADELBC,
    "l-srtde": LSRTDE,
}
