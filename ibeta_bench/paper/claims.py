"""The paper's claims, by experiment. Wins and losses are iBetaCOBL's."""

from ibeta_bench.paper import rules as r
from ibeta_bench.paper.rules import Claim

_OLDER = ("OBL", "OBLTVJR", "OBLPGJ", "QOBL", "QROBL", "COOBL", "GOBL", "EOBL", "AGOBL")
_RIVALS = ("Original", *_OLDER, "BetaCOBL")


def _costs(original: float, ibetacobl: float, betacobl: float) -> list[Claim]:
    """From the paper's figures (T2 − T1)/T0."""
    return [
        r.cost_ratio("iBetaCOBL", "Original", ibetacobl / original),
        r.cost_ratio("BetaCOBL", "iBetaCOBL", betacobl / ibetacobl),
    ]


_EDEV = [
    *map(r.wins_over_half, _RIVALS),
    *map(r.no_losses, ("COOBL", "OBL", "OBLTVJR", "QROBL")),
    r.only_above("Original", ("iBetaCOBL", "BetaCOBL")),
    r.cost_ratio("BetaCOBL", "iBetaCOBL", 3),
]

# For CEC 2017 the paper says only "similar tendencies", so it is held to the claims for CEC 2013.
_EDEV_INFERRED = [claim if claim.group == r.COST else claim._replace(group=r.INFERRED) for claim in _EDEV]

_EDEV_2013 = [*_EDEV, *map(r.alone_escapes, (12, 16, 18, 20))]
_EDEV_2017 = [*_EDEV_INFERRED, *map(r.alone_escapes, (5, 7, 8, 10))]

UNDECIDED = "With EDEV and LSHADE-RSP, COOBL and QROBL converge faster at first, and then often stall."
"""What final errors cannot decide."""

SECOND_READINGS = {"edev_cec13_d50": "edev_textbook_cec13_d50", "edev_cec17_d50": "edev_textbook_cec17_d50"}
"""The same experiment, with EDEV as the paper's words have it."""

CLAIMS: dict[str, list[Claim]] = {
    "cec13_d30": [
        r.wins_and_losses("Original", 12, 5),
        r.wins_and_losses("BetaCOBL", 12, 6),
        *map(r.wins_over_half, ("COOBL", "OBL", "OBLTVJR", "QOBL", "QROBL")),
        *map(r.wins_four_fifths, ("COOBL", "QROBL")),
        r.leading_order("iBetaCOBL", "BetaCOBL", "OBLPGJ"),
        *map(r.hochberg_significant, ("COOBL", "EOBL", "OBL", "OBLTVJR", "QROBL")),
        *_costs(9.0, 10.1, 29.7),
        r.alike_on("unimodal"),
        *map(r.better_on, ("multimodal", "composition")),
    ],
    "cec13_d50": [
        *map(r.wins_over_half, ("Original", *_OLDER)),
        *map(r.wins_four_fifths, ("COOBL", "QOBL", "QROBL")),
        *_costs(35.5, 38.7, 90.3),
    ],
    "cec17_d30": [
        r.wins_and_losses("Original", 16, 3),
        r.wins_and_losses("BetaCOBL", 12, 4),
        r.wins_and_losses("QROBL", 30, 0),
        # The paper says this of every variant, though its own 12/4 against BetaCOBL contradicts it.
        *map(r.wins_over_half, _RIVALS),
        r.leading_order("iBetaCOBL", "BetaCOBL", "Original"),
        *map(r.hochberg_significant, ("AGOBL", "COOBL", "EOBL", "GOBL", "OBL", "OBLTVJR", "QROBL")),
        *_costs(5.8, 7.8, 33.7),
        r.alike_on("unimodal"),
        *map(r.better_on, ("multimodal", "hybrid", "composition")),
    ],
    "cec17_d50": [
        *map(r.wins_over_half, _RIVALS),
        *map(r.wins_four_fifths, ("COOBL", "QROBL")),
        *_costs(20.5, 26.6, 104.5),
    ],
    "diversity_cec13_d30": [r.signs("BetaCOBL_linear1", 0, 27, 1), r.signs("BetaCOBL_linear2", 0, 28, 0)],
    "diversity_cec17_d30": [r.signs("BetaCOBL_linear1", 0, 30, 0), r.signs("BetaCOBL_linear2", 2, 27, 1)],
    "edev_cec13_d50": _EDEV_2013,
    "edev_cec17_d50": _EDEV_2017,
    "edev_textbook_cec13_d50": _EDEV_2013,
    "edev_textbook_cec17_d50": _EDEV_2017,
    "lshade_rsp_cec13_d50": [
        r.no_losses("BetaCOBL"),
        r.leading_order("iBetaCOBL", "Original"),
        r.cost_ratio("BetaCOBL", "iBetaCOBL", 1.2),
        *map(r.better_on, ("multimodal", "composition")),
        r.alone_escapes(16),
    ],
    "lshade_rsp_cec17_d50": [
        *map(r.ranks_above_control, ("BetaCOBL", "QOBL")),
        *(r.wins_exactly(rival, 4) for rival in ("BetaCOBL", "QOBL")),
        r.cost_ratio("BetaCOBL", "iBetaCOBL", 1.2),
        r.alone_escapes(10),
    ],
}
