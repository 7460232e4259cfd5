"""Fill a `.tex.j2` manuscript. It has the whole catalogue as functions."""

import re
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import sympy as sp

from thetatex import limits
from thetatex.errors import LimitError
from thetatex.manuscript.settings import Setting
from thetatex.models import DEFAULT_MODEL
from thetatex.models.calls.call import Call
from thetatex.models.calls.catalogue import catalogue
from thetatex.models.files.values import call_of
from thetatex.models.loading import load_model
from thetatex.typeset.environment import Templates
from thetatex.typeset.escaping import Latex
from thetatex.typeset.fragments import Fragment


class Printed(Latex):
    """An object in a template. It prints as its LaTeX; `value` holds numbers, and LaTeX for all else."""

    value: Any

    def __iter__(self) -> Iterator[Any]:
        yield from self.value


def _data(value: Any, fragment: Fragment) -> Any:
    if isinstance(value, sp.MatrixBase):
        value = value.tolist()
    if isinstance(value, list):
        return [_data(part, fragment) for part in value]
    if isinstance(value, sp.Rational):
        return int(value) if value.is_Integer else Fraction(value.p, value.q)
    return Latex(fragment.printer.doprint(value)) if isinstance(value, sp.Basic) else value


def _as_typed(value: object) -> object:
    """Return the value with each short float as text.

    Division is exact in a template, so a short float is a decimal that was typed.
    """
    if isinstance(value, list | tuple):
        return list(map(_as_typed, value))
    return repr(value) if isinstance(value, float) and re.fullmatch(r"-?\d+\.\d{0,8}[1-9]", repr(value)) else value


class Filling:
    """A call takes the settings that hold after the text which has been made so far."""

    def __init__(
        self,
        templates: Templates,
        setting_after: Callable[[str], Setting],
        make: Callable[[Call, Setting], Fragment],
        seconds: float,
    ):
        self._seconds = seconds
        self._templates, self._setting_after, self._make = templates, setting_after, make
        self._parts: list[str] = []
        self._setting: Setting | None = None

    def run(self, source: Path, fragments: list[dict[str, str]], own_names: Iterable[str]) -> str:
        functions = {name: self._function(name) for name in (*catalogue(load_model(DEFAULT_MODEL)), *own_names)}
        functions["get"] = lambda text: self._printed(Call.parse(str(text)))
        # As globals, so that imported macros see them too.
        self._templates.globals.update(functions, fragments=fragments)
        try:
            with limits.time_limit(self._seconds, "filling the template"):
                for part in self._templates.stream([source.name]):
                    self._parts.append(part)
                    if r"\thetatexsetup" in part or r"\input" in part or r"\include" in part:
                        self._setting = None
        except LimitError as error:
            raise error.at(str(source)) from None
        return "".join(self._parts)

    def _function(self, name: str) -> Callable[..., Printed]:
        """Return the function by which a template calls an object.

        A lambda has no public attribute through which a template could reach the objects behind it.
        """
        return lambda *arguments, **keywords: self._call(name, *arguments, **keywords)

    def _call(self, name: str, /, *arguments: object, **keywords: object) -> Printed:
        return self._printed(call_of(name, arguments, {key: _as_typed(value) for key, value in keywords.items()}))

    def _printed(self, call: Call) -> Printed:
        self._setting = self._setting or self._setting_after("".join(self._parts))
        with limits.memory_limit(None):
            fragment = self._make(call, self._setting)
            printed = Printed(fragment.latex)
        printed.value = None if getattr(fragment.shape, "ready_made", None) else _data(fragment.shape.value, fragment)
        return printed
