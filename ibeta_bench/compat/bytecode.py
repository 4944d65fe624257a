"""What the methods of a user's class do with attributes, as their bytecode shows.

The source of a class is not always at hand, for example in a notebook.
"""

import dis
import inspect
from collections.abc import Iterator
from enum import Enum, auto
from types import CodeType, FunctionType
from typing import Any, NamedTuple

from ibeta_bench.search.variant import Variant, built_in_parent, is_ours, once_for_each_class, users_classes

_READS = ("LOAD_ATTR", "LOAD_METHOD", "LOAD_SUPER_ATTR")
_BY_NAME = {"getattr", "methodcaller", "attrgetter", "__getattribute__"}
_WITHOUT_EFFECT = ("EXTENDED_ARG", "PRECALL", "COPY")
_NOT_FOUND = object()


class Receiver(Enum):
    """The object whose attribute is used."""

    SELF = auto()
    PARENT = auto()
    """`super()`, or a base class by its name."""
    OTHER = auto()
    """A module, or an object that is known not to be the variant."""
    HELD = auto()
    """An attribute of another object, as in `self.owner.mutate`."""
    UNKNOWN = auto()


class Use(NamedTuple):
    """One use of an attribute."""

    name: str
    receiver: Receiver
    is_store: bool


def functions_in(member: Any, seen: frozenset[int] = frozenset()) -> list[FunctionType]:
    """Return the Python functions behind a method or a property, also those that a decorator has wrapped."""
    if id(member) in seen:
        return []
    if isinstance(member, property):
        inner = [member.fget, member.fset]
    elif isinstance(member, staticmethod | classmethod):
        inner = [member.__func__]
    elif inspect.isfunction(member):
        inner = [vars(member).get("__wrapped__"), *_closure(member).values()]
    else:
        return []
    own = [member] if inspect.isfunction(member) else []
    return own + [function for each in inner for function in functions_in(each, seen | {id(member)})]


def _closure(function: FunctionType) -> dict[str, Any]:
    values = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        try:
            values[name] = cell.cell_contents
        except ValueError:
            continue
    return values


def _code_objects(code: CodeType) -> Iterator[CodeType]:
    """Yield the code of a function, and of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_objects(constant)


def names_in(member: Any) -> set[str]:
    """Return all the attributes and globals that a method refers to."""
    codes = (code for function in functions_in(member) for code in _code_objects(function.__code__))
    return {name for code in codes for name in code.co_names}


def _items_of(member: Any) -> list[Any]:
    """Return what a dict, list or tuple holds."""
    if isinstance(member, dict):
        return list(member.values())
    return list(member) if isinstance(member, tuple | list) else []


def _texts_in(member: Any) -> set[str]:
    codes = (code for function in functions_in(member) for code in _code_objects(function.__code__))
    constants = [constant for code in codes for constant in code.co_consts]
    nested = [item for constant in constants if isinstance(constant, tuple | frozenset) for item in constant]
    return {constant for constant in constants + nested if isinstance(constant, str)}


def _receiver_for(value: Any, variant: type[Variant]) -> Receiver:
    if value is _NOT_FOUND:
        return Receiver.UNKNOWN
    is_base = inspect.isclass(value) and (value in variant.__mro__ or issubclass(value, Variant))
    return Receiver.PARENT if is_base else Receiver.OTHER


def _uses_in_code(code: CodeType, function: FunctionType, self_name: str, variant: type[Variant]) -> Iterator[Use]:
    """Follow the instructions, and keep track of what the last one has loaded."""
    scope = function.__globals__ | _closure(function)
    receiver = Receiver.UNKNOWN
    value = _NOT_FOUND
    last_read_from: dict[str, Receiver] = {}
    last_operation = ""
    last_two_names: tuple[Any, Any] = (None, None)
    for instruction in dis.get_instructions(code):
        operation = instruction.opname
        # Newer Pythons load two variables with one instruction.
        name = instruction.argval[-1] if "FAST" in operation and isinstance(instruction.argval, tuple) else None
        name = name or instruction.argval
        if operation in _WITHOUT_EFFECT:
            continue
        if operation == "STORE_ATTR":
            # `self.f *= 2` reads the attribute, computes, and swaps its owner back to the top.
            is_augmented = last_operation == "SWAP"
            yield Use(name, last_read_from.get(name, receiver) if is_augmented else receiver, True)
            receiver = Receiver.UNKNOWN
        elif operation in _READS:
            last_read_from[name] = Receiver.PARENT if operation == "LOAD_SUPER_ATTR" else receiver
            yield Use(name, last_read_from[name], False)
            if inspect.ismodule(value):
                value = getattr(value, name, _NOT_FOUND)
                receiver = _receiver_for(value, variant)
            elif name != "__class__":
                value = _NOT_FOUND
                receiver = Receiver.HELD
        elif ("LOAD_FAST" in operation or operation == "LOAD_DEREF") and name == self_name:
            value = _NOT_FOUND
            receiver = Receiver.SELF
        elif operation in ("LOAD_GLOBAL", "LOAD_DEREF"):
            value = scope.get(name, _NOT_FOUND)
            receiver = _receiver_for(value, variant)
        elif operation == "CALL" and last_two_names == ("type", self_name):
            receiver = Receiver.SELF
        else:
            value = _NOT_FOUND
            is_super = operation == "CALL" and "super" in code.co_names
            receiver = Receiver.PARENT if is_super else Receiver.UNKNOWN
        last_operation = operation
        last_two_names = (last_two_names[1], name)


class ClassCode:
    """The code of a user's class: its methods, and the functions of the user's that those call."""

    def __init__(self, variant: type[Variant]) -> None:
        self.variant = variant
        self.parent = built_in_parent(variant)
        self.members = [(name, member) for owner in users_classes(variant) for name, member in vars(owner).items()]
        self.defined = {name for name, _ in self.members}
        self.names = {name for _, member in self.members for name in names_in(member)}
        """All the attributes and globals that the methods refer to."""
        self.outside_uses = [use for function in self._outside_functions() for use in self._outside_uses_in(function)]
        """The uses in functions, and in the methods of other classes. There, the variant may have any name."""

    def uses_in(self, member: Any) -> list[Use]:
        """Return the uses of attributes in one method."""
        uses: list[Use] = []
        for function in functions_in(member):
            arguments = function.__code__.co_varnames[: function.__code__.co_argcount]
            self_name = arguments[0] if arguments and not isinstance(member, staticmethod) else ""
            for code in _code_objects(function.__code__):
                uses += _uses_in_code(code, function, self_name, self.variant)
        return uses

    def _outside_functions(self) -> list[FunctionType]:
        found: list[FunctionType] = []
        waiting = [function for _, member in self.members for function in functions_in(member)]
        while waiting:
            function = waiting.pop()
            for name in names_in(function):
                called = function.__globals__.get(name)
                is_helper_class = inspect.isclass(called) and not issubclass(called, Variant)
                members = vars(called).values() if is_helper_class and called not in self.variant.__mro__ else [called]
                for each in members:
                    if inspect.isfunction(each) and each.__globals__ is function.__globals__ and each not in found:
                        found.append(each)
                        waiting.append(each)
        return found

    def _outside_uses_in(self, function: FunctionType) -> list[Use]:
        uses = self.uses_in(function)
        is_method = "." in function.__qualname__.rpartition("<locals>.")[2]
        if not is_method:
            return uses
        # In another class, `self` is not the variant. `self.owner` may be, unless a third class has the attribute too.
        classes = [each for each in function.__globals__.values() if inspect.isclass(each)]
        others = [each for each in classes if each not in self.variant.__mro__ and not issubclass(each, Variant)]
        held = {use.name for use in uses if use.receiver is Receiver.HELD and not use.is_store}
        on_variant = [name for name in held if not any(hasattr(other, name) for other in others)]
        return [Use(name, Receiver.UNKNOWN, False) for name in on_variant]

    def _used_on_self(self, is_store: bool, except_in: str = "") -> set[str]:
        inside = [use for name, member in self.members if name != except_in for use in self.uses_in(member)]
        uses = [use for use in inside if use.receiver is Receiver.SELF]
        uses += [use for use in self.outside_uses if use.receiver in (Receiver.SELF, Receiver.UNKNOWN)]
        return {use.name for use in uses if use.is_store == is_store}

    def stores(self, name: str) -> bool:
        """Return whether the code assigns this attribute of the variant."""
        return name in self._used_on_self(is_store=True)

    def reads(self, name: str) -> bool:
        """Return whether the code reads or calls this attribute of the variant, outside a method of that name."""
        return name in self._used_on_self(is_store=False, except_in=name) or name in self.names_as_text()

    def calls_own(self, name: str) -> bool:
        """Return whether other code of the class calls a method that does not get through to the built-in one.

        It may do so through `self`, through `super()` or a class's name, or through a table of methods.
        """
        items = [item for _, member in self.members for item in _items_of(member)]
        is_in_table = any(item is method for item in items for method in self.overriding(name))
        is_called_on_base = any(self._calls_users_base(caller, name) for caller in users_classes(self.variant))
        return self.reads(name) or is_in_table or is_called_on_base

    def _calls_users_base(self, caller: type, name: str) -> bool:
        """Return whether a method of `caller` calls `name` on a class, and so reaches a method of the user's."""
        order = self.variant.__mro__
        owners = [owner for owner in users_classes(self.variant) if name in vars(owner)]
        behind_super = next((each for each in order[order.index(caller) + 1 :] if name in vars(each)), None)
        ways = {owner.__name__ for owner in owners}
        if behind_super in owners:
            ways.add("super")
        for other, member in vars(caller).items():
            if other != name and Use(name, Receiver.PARENT, False) in self.uses_in(member) and ways & names_in(member):
                return True
        return False

    def texts(self) -> set[str]:
        """Return the texts in the class's attributes and methods, without its label."""
        members = [member for name, member in self.members if name != "label" and not name.startswith("__")]
        items = [item for member in members for item in _items_of(member)]
        in_methods = {text for _, member in self.members for text in _texts_in(member)}
        return {each for each in members + items if isinstance(each, str)} | in_methods

    def names_as_text(self) -> set[str]:
        """Return the texts by which the code may look up an attribute, if it does such a thing at all."""
        return self.texts() if self.looks_up_by_name else set()

    @property
    def looks_up_by_name(self) -> bool:
        """Whether a method uses `getattr` or its like."""
        return not self.names.isdisjoint(_BY_NAME)

    def calls_parents(self, name: str, method: Any) -> bool:
        """Return whether a user's method calls the method of the same name that it overrides."""
        receivers = {use.receiver for use in self.uses_in(method) if use.name == name}
        # `parent = super()` and `getattr(super(), name)` hide the receiver.
        names = names_in(method)
        may_hide = Receiver.UNKNOWN in receivers or not names.isdisjoint(_BY_NAME)
        has_base = not names.isdisjoint(["super", *(base.__name__ for base in self.variant.__mro__)])
        held = [value for function in functions_in(method) for value in _closure(function).values()]
        has_base |= any(value is base for value in held for base in self.variant.__mro__[1:])
        return Receiver.PARENT in receivers or (may_hide and has_base)

    def overriding(self, name: str) -> list[Any]:
        """Return what the user's classes define under this name before the first of our classes does."""
        found = []
        for owner in self.variant.__mro__[:-1]:
            if name in vars(owner):
                if is_ours(owner):
                    break
                found.append(vars(owner)[name])
        return found

    def reaches_ours(self, name: str) -> bool:
        """Return whether a call of this method gets through to the built-in one."""
        methods = [member for member in self.overriding(name) if inspect.isroutine(member)]
        return all(self.calls_parents(name, method) for method in methods)


@once_for_each_class
def code_of(variant: type[Variant]) -> ClassCode:
    """Return the code of a user's class."""
    return ClassCode(variant)
