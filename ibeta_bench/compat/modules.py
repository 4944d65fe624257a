"""The modules of earlier releases from which a subclass may import, though their contents have moved since."""

from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_NEW_HOMES = {
    "de.base": ("search.roles",),
    "de.code": ("de.parts.code", "de.kernels.code"),
    "de.epsde": ("de.parts.epsde", "de.kernels.epsde"),
    "de.history": ("de.success_history", "de.jso"),
    "de.history_steps": ("de.kernels.success_history",),
    "de.operators": ("operators.donors", "operators.adaptation", "operators.repairs"),
    "de.pbest": ("operators.pbest",),
    "de.resizing": ("operators.sizes",),
    "de.success_history_steps": ("de.kernels.success_history",),
    "obl.crossover": ("operators.crossover",),
}
_PREFIX = "ibeta_bench."


class MovedModules:
    """An importer that serves each of those modules with the names of its new homes."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        is_moved = name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in _NEW_HOMES
        return ModuleSpec(name, self) if is_moved else None  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        """Leave the making of the empty module to Python."""

    def exec_module(self, module: ModuleType) -> None:
        for home in reversed(_NEW_HOMES[module.__name__.removeprefix(_PREFIX)]):
            contents = vars(import_module(_PREFIX + home))
            vars(module).update({name: value for name, value in contents.items() if not name.startswith("_")})
