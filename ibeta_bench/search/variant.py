"""What DE and OBL variants share: a name, a revision, and parameters that are declared once."""

import inspect
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, NamedTuple, Optional, get_args, get_origin, get_type_hints

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, create_model

from ibeta_bench import limits

Share = Annotated[float, Field(ge=0, le=1)]
PopulationSize = Annotated[int, Field(ge=4, le=limits.POPULATION)]


def about(description: str, **bounds: Any) -> Any:
    """Describes a parameter, inside `Annotated`. The bounds are pydantic's: `ge`, `gt`, `le`, `lt`."""
    return Field(description=description, **bounds)


@dataclass(frozen=True)
class Added:
    """Marks, inside `Annotated`, a parameter that was once this constant. While it has that value, keys omit it."""

    constant: float


def users_classes(variant: type["Variant"]) -> list[type]:
    """The class and those of its bases that are not ours."""
    return [each for each in variant.__mro__[:-1] if not each.__module__.startswith("ibeta_bench.")]


def built_in_parent(variant: type["Variant"]) -> type["Variant"]:
    """The nearest of our own classes, which may be the class itself."""
    theirs = users_classes(variant)
    return next(each for each in variant.__mro__ if each not in theirs and issubclass(each, Variant))


class _Help(NamedTuple):
    """A docstring that ends with the parameters, which are declared only once."""

    text: str

    def __get__(self, _: Any, variant: type["Variant"]) -> str:
        fields = parameter_model(variant).model_fields
        lines = (f"\n    {name} = {field.default!r}: {field.description}" for name, field in fields.items())
        return f"{inspect.cleandoc(self.text)}\n\nParameters:{''.join(lines)}"


class Variant:
    """Every annotated class attribute that has a value is a parameter, with that value as the default.

    Each run gets a fresh instance, which may keep whatever state it likes.
    """

    label: ClassVar[str]
    """The name in tables; by default the class's own."""
    revision: ClassVar[int] = 1
    """Raised when a correction changes the results, so that stored runs are not reused."""

    _part_hooks: ClassVar[tuple[str, ...]] = ()
    """Those that are younger than some subclasses, and so are called through `Hooks`."""
    _run_attributes: ClassVar[tuple[str, ...]] = ()
    """Attributes that it sets in a run, and that would overwrite a parameter."""
    _idle_hooks: ClassVar[tuple[str, ...]] = ()
    """Hooks of other variants that this one never calls."""
    _yielded: ClassVar[tuple[str, ...]] = ()
    """Parameters that are younger than some subclasses. One that defines such a name keeps it for itself."""
    _keyed_if_given: ClassVar[tuple[str, ...]] = ()
    """Parameters whose defaults the released keys do not hold."""

    def __init_subclass__(cls) -> None:
        if "label" not in vars(cls):
            cls.label = cls.__name__
        if cls.__module__.startswith("ibeta_bench."):
            cls.__doc__ = _Help(cls.__doc__ or cls.label)  # type: ignore[assignment]
            _AS_DEFINED[cls] = _methods(cls)

    def __init__(self, **parameters: Any) -> None:
        vars(self).update(parameter_model(type(self))(**parameters))

    @property
    def built_in(self) -> bool:
        return type(self).__module__.startswith(("ibeta_bench.de.", "ibeta_bench.obl."))


_MODELS: dict[type[Variant], type[BaseModel]] = {}
_AS_DEFINED: dict[type, dict[str, Any]] = {}


def _methods(owner: type) -> dict[str, Any]:
    public = ((name, member) for name, member in vars(owner).items() if not name.startswith("_"))
    return {name: member for name, member in public if callable(member) or hasattr(member, "__get__")}


def is_patched(variant: type[Variant]) -> bool:
    """Whether a public method was assigned to one of its built-in classes afterwards."""
    return any(_methods(each) != _AS_DEFINED[each] for each in variant.__mro__ if each in _AS_DEFINED)


def _finite(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError("Input should be a finite number")
    return value


def _checked_type(hint: Any, default: Any, is_users: bool) -> Any:
    if not is_users:
        return Annotated[hint, AfterValidator(_finite)]
    if isinstance(hint, type) and issubclass(hint, np.floating | np.integer):
        hint = float if issubclass(hint, np.floating) else int
    # `seed: int = None` is common, though not strictly right.
    return Optional[hint] if default is None else hint  # noqa: UP045


def parameter_model(variant: type[Variant]) -> type[BaseModel]:
    """The checker of a variant's parameters."""
    if variant in _MODELS:
        return _MODELS[variant]
    ours = (each for each in variant.__mro__ if each.__module__.startswith("ibeta_bench."))
    built_in = {name for each in ours for name in inspect.get_annotations(each)}
    # An annotation without a value is no parameter, even where we have a method or a property of that name.
    methods = {*variant._part_hooks, *variant._run_attributes}.difference(*map(vars, users_classes(variant)))
    theirs = users_classes(variant)
    defined = {name for each in theirs for name in vars(each)}.difference(*map(inspect.get_annotations, theirs))
    no_parameters = {"label", "revision", *defined.intersection(variant._yielded)}
    fields: dict[str, Any] = {
        name: (_checked_type(hint, default := getattr(variant, name), name not in built_in), default)
        for name, hint in get_type_hints(variant, include_extras=True).items()
        if hasattr(variant, name) and not name.startswith("_") and (name in built_in or name not in methods)
        if get_origin(hint) is not ClassVar and name not in no_parameters
    }
    config = ConfigDict(
        extra="forbid", validate_default=True, arbitrary_types_allowed=True, ser_json_inf_nan="constants"
    )
    return _MODELS.setdefault(variant, create_model(variant.__name__, __config__=config, **fields))


def plain_parameters(variant: type[Variant], given: Mapping[str, Any]) -> dict[str, Any]:
    """Every parameter, as JSON would hold it. A default that it cannot hold, such as a function, is in the digest."""
    checked, values = parameter_model(variant)(**given), dict[str, Any]()
    for name, _ in checked:
        try:
            values |= checked.model_dump(mode="json", include={name}, warnings=False)
        except (ValueError, TypeError):
            values[name] = given.get(name, "default")
    return values


def keyed_parameters(variant: type[Variant], given: Mapping[str, Any]) -> dict[str, Any]:
    """Every parameter that belongs in a run's key."""
    fields, values = parameter_model(variant).model_fields, plain_parameters(variant, given)
    for name in given:
        # The released keys hold 5 as 5.0 where either kind of number is allowed.
        if type(values[name]) is int and set(get_args(fields[name].annotation)) - {type(None)} == {int, float}:
            values[name] = float(values[name])
    names = (name for name in values if name in given or name not in variant._keyed_if_given)
    return {name: values[name] for name in names if Added(values[name]) not in fields[name].metadata}
