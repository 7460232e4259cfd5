"""Fill a `.tex.j2` manuscript. It has the whole catalogue as functions."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import sympy as sp

from thetatex import limits
from thetatex.models.calls import Call
from thetatex.models.catalogue import catalogue
from thetatex.models.values import call_of
from thetatex.typeset.escaping import Latex
from thetatex.typeset.fragments import Fragment, Typesetter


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


def fill(
    source: Path, typesetter: Typesetter, make: Callable[[Call], Fragment], fragments: list[dict[str, str]]
) -> str:
    def call(name: str, /, *arguments: object, **keywords: object) -> Printed:
        fragment = make(call_of(name, arguments, keywords))
        printed = Printed(fragment.latex)
        printed.value = _data(fragment.shape.value, fragment)
        return printed

    def function(name: str) -> Callable[..., Printed]:
        return lambda *arguments, **keywords: call(name, *arguments, **keywords)

    functions = {name: function(name) for name in catalogue(typesetter.model)}
    # As globals, so that imported macros see them too.
    typesetter.templates.globals.update(functions, fragments=fragments)
    with limits.time_limit(limits.TEX_SECONDS, "filling the template"):
        return typesetter.templates.fill([source.name])
