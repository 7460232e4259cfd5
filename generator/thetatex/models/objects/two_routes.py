"""Compute a matrix of the eigensystem by two routes, exactly and in ball arithmetic, and hold one against the other.

An exact result is printed only if the balls agree with it. Otherwise numbers get decimals, and formulas are refused.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any

import sympy as sp

from thetatex.algebra.certified import boxes
from thetatex.algebra.certified.ball_matrices import UndecidedError, at_enough_precision, is_zero
from thetatex.algebra.certified.balls import Point
from thetatex.algebra.certified.confirmation import are_equal, confirmed, values_at, without_hidden_zeros
from thetatex.algebra.certified.decimals import PLACES, certified, units_of, with_decimals
from thetatex.algebra.polynomials.forms import polished, size
from thetatex.algebra.polynomials.radicals import roots_in
from thetatex.algebra.spectra import eigenvectors, reality
from thetatex.algebra.spectra.eigenvectors import DoesNotExistError, Level
from thetatex.algebra.spectra.spaces import BallSpace, Dense, ExactSpace, Space, transposed
from thetatex.errors import ClaimError, InputError
from thetatex.models.model import Model
from thetatex.models.objects import validity
from thetatex.models.objects.registration import within
from thetatex.models.objects.shapes import Grid
from thetatex.models.objects.spectra import exact_levels

_LARGEST_EXACT = 12  # for a matrix of numbers
_SHORT_NUMBER, _SHORT_FORMULA = 40, 6000  # parts of one entry
_TRIES = 240


@dataclass
class Problem:
    """H in one space. `forms` are its energies, if they are closed forms."""

    space: Space
    matrix: sp.MatrixBase
    forms: Sequence[sp.Expr] | None
    places: int = PLACES

    @cached_property
    def H(self) -> Dense:
        return self.space.matrix(self.matrix)

    @cached_property
    def sequence(self) -> list[Level]:
        """Return a level for each energy, in the order of `energies`."""
        if isinstance(self.space, ExactSpace):
            assert self.forms is not None
            values = list(map(self.space.number, self.forms))
            firsts = [next(k for k, other in enumerate(values) if self.space.is_zero(x - other)) for x in values]
            distinct = {k: Level(values[k], firsts.count(k)) for k in firsts}
            return [distinct[k] for k in firsts]
        levels = eigenvectors.ball_levels(self.H)
        if self.forms is not None:
            near = map(self.space.number, self.forms)
            return [min(levels, key=lambda level: abs(level.value - value).mid()) for value in near]

        def order(level: Level) -> list[Any]:
            parts = level.value.real, level.value.imag
            return [*(units_of(part, self.places) for part in parts), *map(float, parts)]

        return [level for level in sorted(levels, key=order) for _ in range(level.multiplicity)]

    @property
    def levels(self) -> list[Level]:
        return list({id(level): level for level in self.sequence}.values())

    def in_order(self, find: Callable[[Space, Dense, Level], Dense]) -> Dense:
        """Return the vectors of each level, as columns."""
        found = {id(level): iter(find(self.space, self.H, level)) for level in self.levels}
        return transposed([next(found[id(level)]) for level in self.sequence])


@dataclass(frozen=True)
class Task:
    """How one object is computed in any space."""

    work: Callable[[Problem], list[list[Any]]]
    others: Sequence[sp.MatrixBase] = ()  # the matrices besides H that it uses
    needs_levels: bool = False
    conjugates: bool = False  # it takes every root to be real
    needs_real_levels: bool = False
    takes_roots: bool = False  # exact algebra leaves their signs open, so the balls choose them
    improve: Callable[[Grid], Grid] = lambda grid: grid
    home: Point | None = None  # a point at which it exists; by default the middle of the ranges


def real_points(model: Model, H: sp.MatrixBase, count: int) -> list[Point]:
    """Return points with a real spectrum, from the middle of the ranges outwards, or else from around the ranges."""
    box = model.box(H)
    if not box:
        return [{}] * reality.is_real(H)
    around = {symbol: (-3 * max(map(abs, ends)), 3 * max(map(abs, ends))) for symbol, ends in box.items()}
    for searched in (box, around):
        points = islice(boxes.from_the_middle(searched), _TRIES // 2)
        if found := list(islice((point for point in points if reality.is_real(H, point)), count)):
            return found
    return []


def solved(model: Model, N: int, digits: str, task: Task) -> Grid:
    H, places = model.hamiltonian(N), within("digits", digits or PLACES, 1, 1000)
    routes = _Routes(model, H, task, places)
    if not routes.box and digits:
        return routes.decimals(keeps_figures=model.guard_digits > 0)
    routes.forms = exact_levels(model, H) if task.needs_levels else None
    try:
        if not routes.box and (H.rows > _LARGEST_EXACT or any(other.has(sp.Float) for other in task.others)):
            raise InputError("it is too large")
        grid = routes.exact()
    except (InputError, ClaimError, ZeroDivisionError) as error:
        if not routes.box:
            return routes.decimals(keeps_figures=True)
        routes.require_existence()
        is_plain = type(error) is InputError
        cause = error.args[0] if is_plain else "the entries of H hide a relation that exact algebra does not know"
        raise InputError(f"at N = {N} {cause}; fix every parameter to get decimals") from None
    return grid.map(lambda entry: with_decimals(entry, places)) if digits else grid


class _Routes:
    def __init__(self, model: Model, H: sp.MatrixBase, task: Task, places: int):
        self._model, self._H, self._task, self._places = model, H, task, places
        symbols = set[sp.Symbol]().union(*(matrix.free_symbols for matrix in (H, *task.others)))
        self.box = {symbol: model.parameters.get(symbol, (sp.S.Zero, sp.S.One)) for symbol in symbols}
        self._home = {**boxes.middle(self.box), **(task.home or {})}
        self.forms: list[sp.Expr] | None = None

    def _in_balls(self, point: Point) -> list[list[Any]]:
        try:
            return self._task.work(Problem(BallSpace(point), self._H, self.forms, self._places))
        except ZeroDivisionError:
            raise UndecidedError from None

    def decimals(self, keeps_figures: bool) -> Grid:
        return Grid(certified(lambda: self._in_balls({}), self._places + self._model.guard_digits, keeps_figures))

    def require_existence(self) -> None:
        """Raise the reason that the balls find, if the object does not exist at a typical point."""
        at_enough_precision(lambda _: self._in_balls(self._home))

    def _agrees(self, grid: Grid, point: Point) -> bool:
        def test() -> bool:
            printed = values_at([entry for row in grid.rows for entry in row], point)
            return are_equal(printed, [entry for row in self._in_balls(point) for entry in row])

        with suppress(InputError, ClaimError):
            return (not self._task.needs_real_levels or reality.is_real(self._H, point)) and confirmed(test)
        return False

    def _with_signs_of_the_balls(self, grid: Grid) -> Grid:
        def signed(_: int) -> Grid:
            rows = (
                zip(row, values_at(row, self._home), balls) for row, balls in zip(grid.rows, self._in_balls(self._home))
            )
            return Grid([[polished(-sp.S.One * x) if is_zero(a + b) else x for x, a, b in row] for row in rows])

        return at_enough_precision(signed)

    def exact(self) -> Grid:
        task, H = self._task, self._H
        if task.needs_levels and self.forms is None:
            raise InputError("the energies have no short closed form")
        space = ExactSpace([*H.values(), *(x for A in task.others for x in A.values()), *(self.forms or ())])
        positive = space.positive() if task.conjugates else []
        grid = Grid(task.work(Problem(space, H, self.forms))).map(polished)
        if max(map(size, grid.expressions())) > (_SHORT_FORMULA if self.box else _SHORT_NUMBER):
            raise InputError("its entries are too long")
        grid = task.improve(grid if space.ring.is_faithful else grid.map(without_hidden_zeros))
        grid = self._with_signs_of_the_balls(grid) if task.takes_roots else grid
        if not self._agrees(grid, self._home) and not self._find_a_home(grid):
            raise DoesNotExistError("the two routes differ")
        if not self.box:
            return grid
        borders = validity.borders_of([H, *(grid.expressions() if task.needs_real_levels else ())])
        if task.takes_roots and len(self.box) > 1:
            factors = (f for x in (*grid.expressions(), *H.values()) for f in sp.Mul.make_args(x))
            borders += sorted({factor for factor in factors if factor.free_symbols}, key=sp.default_sort_key)
        meeting = H if task.needs_real_levels and H.free_symbols else None
        conditions = validity.where_it_holds(lambda at: self._agrees(grid, at), borders, self.box, self._home, meeting)
        return replace(
            grid,
            notes=(*grid.notes, *(f"it is assumed that {polished(each, True)} > 0" for each in positive)),
            positive=frozenset(root.base for root in roots_in(grid.expressions()) if task.conjugates),
            conditions=conditions,
        )

    def _find_a_home(self, grid: Grid) -> bool:
        """Look for the region in which the formula holds, if the roots in H are not real in the middle."""
        tried = islice(boxes.from_the_middle(self.box), 60 * bool(validity.borders_of([self._H])))
        home = next((point for point in tried if self._agrees(grid, point)), None)
        self._home = dict(home or self._home)
        return home is not None
