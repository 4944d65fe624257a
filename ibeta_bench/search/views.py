"""Attributes of a variant that show a field of one of its parts, such as `self.pointer` of its memory."""

from typing import Any

import numpy as np


class View:
    """An attribute that reads and writes a field of a part. Until `start` has made the part, it is an ordinary one."""

    def __init__(self, part: str, field: str) -> None:
        self.part = part
        self.field = field

    def __set_name__(self, _: type, name: str) -> None:
        self.name = name

    def __get__(self, variant: Any, _: type | None = None) -> Any:
        if variant is None:
            return self
        attributes = vars(variant)
        if self.part in attributes:
            return getattr(attributes[self.part], self.field)
        if self.name in attributes:
            return attributes[self.name]
        raise AttributeError(f"{self.name} does not exist before start", name=self.name, obj=variant)

    def __set__(self, variant: Any, value: Any) -> None:
        attributes = vars(variant)
        if self.part in attributes:
            setattr(attributes[self.part], self.field, value)
        else:
            attributes[self.name] = value


class Shown:
    """An attribute that shows an array of a part, which cannot be written to.

    An assignment gives the variant an attribute of its own under that name, and leaves the part alone.
    """

    def __init__(self, part: str, field: str, if_missing: str = "") -> None:
        self._part = part
        self._field = field
        self._if_missing = if_missing

    def __set_name__(self, _: type, name: str) -> None:
        self._name = name

    def __get__(self, variant: Any, _: type | None = None) -> Any:
        if variant is None:
            return self
        array = getattr(vars(variant).get(self._part), self._field, None)
        if array is None:
            raise AttributeError(f"{self._name} does not exist now. {self._if_missing}".strip())
        shown = np.asarray(array).view()
        shown.flags.writeable = False
        return shown
