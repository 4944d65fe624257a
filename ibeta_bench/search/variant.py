"""What DE and OBL variants share: a name, a revision, and parameters that are declared once."""

from typing import Annotated, Any, ClassVar, get_origin, get_type_hints

from pydantic import BaseModel, ConfigDict, Field, create_model

from ibeta_bench import limits

Share = Annotated[float, Field(ge=0, le=1)]
PopulationSize = Annotated[int, Field(ge=4, le=limits.POPULATION)]


def about(description: str, **bounds: Any) -> Any:
    """Describes a parameter, inside `Annotated`. The bounds are pydantic's: `ge`, `gt`, `le`, `lt`."""
    return Field(description=description, **bounds)


class Variant:
    """Every annotated class attribute that has a value is a parameter, with that value as the default.

    Each run gets a fresh instance, which may keep whatever state it likes.
    """

    label: ClassVar[str]
    """The name in tables; by default the class's own."""
    revision: ClassVar[int] = 1
    """Raised when a correction changes the results, so that stored runs are not reused."""

    def __init_subclass__(cls) -> None:
        if "label" not in vars(cls):
            cls.label = cls.__name__

    def __init__(self, **parameters: Any) -> None:
        vars(self).update(parameter_model(type(self))(**parameters))

    @property
    def built_in(self) -> bool:
        return type(self).__module__.startswith(("ibeta_bench.de.", "ibeta_bench.obl."))


_MODELS: dict[type[Variant], type[BaseModel]] = {}


def parameter_model(variant: type[Variant]) -> type[BaseModel]:
    """The checker of a variant's parameters."""
    if variant in _MODELS:
        return _MODELS[variant]
    fields: dict[str, Any] = {
        name: (hint, getattr(variant, name))
        for name, hint in get_type_hints(variant, include_extras=True).items()
        if hasattr(variant, name) and not name.startswith("_")
        if get_origin(hint) is not ClassVar and name not in ("label", "revision")
    }
    config = ConfigDict(extra="forbid", allow_inf_nan=False, validate_default=True)
    return _MODELS.setdefault(variant, create_model(variant.__name__, __config__=config, **fields))
