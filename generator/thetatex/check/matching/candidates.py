"""The objects of a model that a printed matrix may be."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import sympy as sp

from thetatex.check.context.written_model import Mention, WrittenModel
from thetatex.check.matching.printed import PrintedMatrix
from thetatex.errors import UnreadableError
from thetatex.models.calls.call import Call
from thetatex.models.objects.shapes import Grid

_LARGEST_UNNAMED = 32


def named(printed: PrintedMatrix, mention: Mention, values: dict[sp.Symbol, sp.Expr]) -> list[tuple[Call, Grid]]:
    model = printed.model
    takes = model.arguments[mention.object]
    if takes[:1] != ["N"]:
        return []
    sizes = [mention.N] if mention.N else _sizes(printed)
    calls = [call for N in sizes for call in _calls(model, mention.object, N, mention.j)]
    calls += [] if mention.N else _infinite(printed, [mention.object])
    variants = [dict(mention.keywords) | {s.name: str(value) for s, value in values.items() if value.is_Rational}]
    if len(takes) == 2 and not mention.arguments:  # the subscript of M_j is taken, so it cannot say "unperturbed"
        variants += model.variants(sp.Tuple(*printed.symbols))[1:]
    found = grids(model, (call.with_keywords(**variant) for variant in variants for call in calls))
    return [(call, grid.map(lambda entry: entry.xreplace(values)) if values else grid) for call, grid in found]


def unnamed(printed: PrintedMatrix, after_arrow: bool = False) -> list[tuple[Call, Grid]]:
    model, notation = printed.model, printed.model.notation
    calls = _infinite(printed, notation.infinite)
    names = [name for name in dict.fromkeys(notation.letters.values()) if model.arguments[name][:1] == ["N"]]
    for N in (N for N in _sizes(printed) if N <= _LARGEST_UNNAMED):
        with suppress(UnreadableError):
            calls += [*(call for name in names for call in _calls(model, name, N)), *notation.unnamed(N)]
    found = list(grids(model, (call for call in calls if after_arrow or call.name not in notation.steps)))
    variants = model.variants(sp.Tuple(*printed.symbols))[1:]
    return [*found, *grids(model, [c.with_keywords(**v) for v in variants for c, grid in found if not grid.is_pattern])]


def grids(model: WrittenModel, calls: Iterable[Call]) -> Iterator[tuple[Call, Grid]]:
    for call in calls:
        with suppress(UnreadableError):
            if isinstance(shape := model.shape(call), Grid):
                yield call, shape


def dimension(model: WrittenModel, N: int) -> int:
    return int(model.shape(Call("dimension", (N,))).value)


def _sizes(printed: PrintedMatrix) -> list[int]:
    (height, width), cut = printed.size, printed.cut
    sizes = [height] if not cut & {"top", "bottom"} else [width] if not cut & {"left", "right"} else []
    return list(filter(printed.model.model.allows, sizes))


def _calls(model: WrittenModel, name: str, N: int, j: int | None = None) -> list[Call]:
    if len(model.arguments[name]) == 1:
        return [Call(name, (N,))]
    count = dimension(model, N)
    return [Call(name, (N, k)) for k in ([j] if j and j <= count else range(1, count + 1))]


def _infinite(printed: PrintedMatrix, names: Iterable[str]) -> list[Call]:
    (height, width), known = printed.size, printed.model.notation.infinite
    if len(printed.cut) < 4 or height != width:
        return []
    return [Call(known[name], (), (("sites", str(height)),)) for name in names if name in known]
