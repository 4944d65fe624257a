"""A reconstruction of EDEV from the iBetaCOBL paper's words and the usual descriptions of CoDE and EPSDE."""

from ibeta_bench.arrays import Indices, Matrix, Vector
from ibeta_bench.de.edev import EDEV, Constituent
from ibeta_bench.de.kernels.textbook import count_improved
from ibeta_bench.de.parts.textbook import TextbookCode, TextbookEpsde
from ibeta_bench.search.state import Search


class EDEVTextbook(EDEV):
    """This EDEV gives the large group to the constituent that improved the most members per evaluation."""

    label = "EDEV-textbook"
    _first_credit = 0.0

    def _code_and_epsde(self, search: Search) -> tuple[Constituent, Constituent]:
        """Return the textbook forms of CoDE and EPSDE."""
        return TextbookCode(search.dimension), TextbookEpsde(search)

    def _select_for_credit(
        self, part: Constituent, search: Search, members: Indices, trials: Matrix, values: Vector
    ) -> float:
        """Let the part select, and return its credit: the number of members that strictly improved."""
        improved = count_improved(search.population.f, members, values, part.cost)
        part.select(search, members, trials, values)
        return improved
