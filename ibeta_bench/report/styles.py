"""How each algorithm is drawn. The marker alone tells it apart, so colour is never needed."""

import zlib
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

# Okabe and Ito's colours for the colour-blind, with two of Paul Tol's in place of their faint yellow.
_COLOURS = ("#D55E00", "#000000", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288", "#882255")
_DASHES: tuple[Any, ...] = ("solid", (0, (5, 2)), (0, (1, 1.2)), (0, (5, 1.5, 1, 1.5)))
_MARKERS = ("o", "s", "^", "v", "D", "P", "X", "<", ">", "*", "p", "d", "h", "1", "+", "x", "2")
# The paper's algorithms look the same in every experiment.
_FIXED = (
    "iBetaCOBL", "Original", "BetaCOBL", "OBL", "OBLTVJR", "OBLPGJ", "QOBL", "QROBL", "COOBL", "GOBL", "EOBL", "AGOBL",
    "BetaCOBL_linear1", "BetaCOBL_linear2",
)  # fmt: skip


class Style(NamedTuple):
    colour: str
    dashes: Any
    marker: str
    hollow: bool
    is_control: bool = False

    def line(self) -> dict[str, Any]:
        return {
            "color": self.colour,
            "linestyle": "solid" if self.is_control else self.dashes,
            "marker": self.marker,
            "markerfacecolor": "white" if self.hollow else self.colour,
            "markersize": 5 if self.marker == "*" else 3.5,
            "markeredgewidth": 0.6,
            "linewidth": 1.7 if self.is_control else 0.7,
            "zorder": 3 if self.is_control else 2,
        }


def _style(slot: int) -> Style:
    return Style(
        _COLOURS[slot % len(_COLOURS)], _DASHES[slot % len(_DASHES)], _MARKERS[slot % len(_MARKERS)], slot % 2 == 1
    )


def styles_for(labels: Sequence[str], control: str = "") -> dict[str, Style]:
    """Any other label starts from a slot that follows from its text, and moves on only to avoid a clash."""
    slots = {label: _FIXED.index(label) for label in labels if label in _FIXED}
    for label in sorted(set(labels) - set(slots)):
        slot = zlib.crc32(label.encode()) % (len(_MARKERS) * len(_COLOURS))
        for pool, step in ((_MARKERS, 1), (_COLOURS, len(_MARKERS))):
            uses = Counter(used % len(pool) for used in slots.values())
            while uses[slot % len(pool)] > min(uses[k] for k in range(len(pool))):
                slot += step
        slots[label] = slot
    return {label: _style(slots[label])._replace(is_control=label == control) for label in labels}
