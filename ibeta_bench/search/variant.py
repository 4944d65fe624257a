"""What DE and OBL variants share: a name, a revision, and parameters that are declared once."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, ClassVar, Optional, TypeVar, cast, get_origin, get_type_hints

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, create_model

from ibeta_bench import limits

Share = Annotated[float, Field(ge=0, le=1)]
PopulationSize = Annotated[int, Field(ge=4, le=limits.POPULATION)]
_NOT_PARAMETERS = ("label", "revision")
_Function = TypeVar("_Function", bound=Callable[..., Any])


def about(description: str, **bounds: Any) -> Any:
    """Describe a parameter, inside `Annotated`. The bounds are pydantic's: `ge`, `gt`, `le` and `lt`."""
    return Field(description=description, **bounds)


@dataclass(frozen=True)
class Added:
    """This mark, inside `Annotated`, leaves a parameter out of a run's key while it has the value `constant`."""

    constant: float


def is_ours(owner: type) -> bool:
    """Return whether a class is defined in this package."""
    return owner.__module__.startswith("ibeta_bench.")


def once_for_each_class(function: _Function) -> _Function:
    """Cache a function of a class. With `functools.cache` itself, mypy refuses a class as the argument."""
    return cast(_Function, cache(function))


class _HelpText:
    """A docstring that ends with the class's parameters, so that they need not be written twice."""

    def __init__(self, text: str) -> None:
        self._text = inspect.cleandoc(text)

    def __get__(self, _: Any, variant: type["Variant"]) -> str:
        lines = [self._text, "", "Parameters:"]
        for name, field in parameter_model(variant).model_fields.items():
            lines.append(f"    {name} = {field.default!r}: {field.description}")
        return "\n".join(lines)


class Variant:
    """Every annotated class attribute that has a value is a parameter, with that value as the default.

    Each run gets a fresh instance, which may keep whatever state it likes.
    """

    label: ClassVar[str]
    """The name in tables. By default it is the name of the class."""
    revision: ClassVar[int] = 1
    """Raise it when a correction changes the results, so that stored runs are not reused."""

    _hook_names: ClassVar[tuple[str, ...]] = ()
    """The hooks that the variant calls through `self._hooks`, which checks what a user's method returns."""
    _hooks_only_if_marked: ClassVar[tuple[str, ...]] = ()
    """Those of them for which a user's method counts only if it has `@override`. Every new hook belongs here."""
    _idle_hooks: ClassVar[tuple[str, ...]] = ()
    """The methods that the variant inherits, but never calls."""
    _run_attributes: ClassVar[tuple[str, ...]] = ()
    """The attributes that the variant sets during a run. They cannot be the names of parameters."""
    _shadowable_parameters: ClassVar[tuple[str, ...]] = ()
    """The parameters that stop being parameters in a subclass which defines their name without an annotation."""
    _as_defined: ClassVar[dict[str, Any]] = {}
    """The attributes that the nearest built-in class had when it was defined."""

    def __init_subclass__(cls) -> None:
        if "label" not in vars(cls):
            cls.label = cls.__name__
        if is_ours(cls):
            cls.__doc__ = _HelpText(cls.__doc__ or cls.label)  # type: ignore[assignment]
            names = [name for name in dir(cls) if not name.startswith("__")]
            cls._as_defined = {name: getattr(cls, name) for name in names if name not in _NOT_PARAMETERS}
            del cls._as_defined["_as_defined"]

    def __init__(self, **parameters: Any) -> None:
        checked = parameter_model(type(self))(**parameters)
        vars(self).update(checked)

    @property
    def built_in(self) -> bool:
        """Whether the variant is one of ours, and not a user's subclass."""
        return type(self).__module__.startswith(("ibeta_bench.de.", "ibeta_bench.obl."))


def users_classes(variant: type[Variant]) -> list[type]:
    """Return the class and its bases, without ours and without `object`."""
    return [owner for owner in variant.__mro__[:-1] if not is_ours(owner)]


def built_in_parent(variant: type[Variant]) -> type[Variant]:
    """Return the nearest of our own variants among the bases, which may be the class itself."""
    return next(owner for owner in variant.__mro__ if is_ours(owner) and issubclass(owner, Variant))


def _finite(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError("Input should be a finite number")
    return value


def _users_type(hint: Any, default: Any) -> Any:
    """Return the type by which pydantic checks a parameter that a user has declared."""
    if isinstance(hint, type) and issubclass(hint, np.floating):
        hint = float
    if isinstance(hint, type) and issubclass(hint, np.integer):
        hint = int
    # `seed: int = None` is common, though not strictly right.
    return Optional[hint] if default is None else hint  # noqa: UP045


def _is_parameter(variant: type[Variant], name: str, hint: Any) -> bool:
    if name.startswith("_") or name in _NOT_PARAMETERS or get_origin(hint) is ClassVar:
        return False
    if not hasattr(variant, name):
        return False
    theirs = users_classes(variant)
    if not any(name in vars(owner) for owner in theirs):
        # An annotation without a value declares no parameter, even where we have a method or a view of that name.
        return not hasattr(getattr(variant, name), "__get__")
    return name not in variant._shadowable_parameters or any(name in inspect.get_annotations(each) for each in theirs)


@once_for_each_class
def parameter_model(variant: type[Variant]) -> type[BaseModel]:
    """Return the pydantic model that checks a variant's parameters."""
    our_names = {name for owner in variant.__mro__ if is_ours(owner) for name in inspect.get_annotations(owner)}
    fields: dict[str, Any] = {}
    for name, hint in get_type_hints(variant, include_extras=True).items():
        if not _is_parameter(variant, name, hint):
            continue
        default = getattr(variant, name)
        if name in our_names:
            fields[name] = (Annotated[hint, AfterValidator(_finite)], default)
        else:
            fields[name] = (_users_type(hint, default), default)
    config = ConfigDict(
        extra="forbid", validate_default=True, arbitrary_types_allowed=True, ser_json_inf_nan="constants"
    )
    return create_model(variant.__name__, __config__=config, **fields)


def plain_parameters(variant: type[Variant], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return every parameter as JSON would hold it."""
    checked = parameter_model(variant)(**given)
    values: dict[str, Any] = {}
    for name, _ in checked:
        try:
            values |= checked.model_dump(mode="json", include={name}, warnings=False)
        except (ValueError, TypeError):
            # JSON cannot hold a default such as a function. That is in the digest of the plug-in's file.
            values[name] = given.get(name, "default")
    return values
