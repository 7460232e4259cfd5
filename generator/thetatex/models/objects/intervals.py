"""`reality`, and its shape: intervals of one parameter."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, Self

import sympy as sp

from thetatex.algebra.certified import boxes
from thetatex.algebra.certified.confirmation import is_zero_at
from thetatex.algebra.certified.decimals import with_decimals
from thetatex.algebra.polynomials.forms import polished, without_positive_factors
from thetatex.algebra.polynomials.radicals import roots_in
from thetatex.algebra.spectra import reality as real_spectra
from thetatex.algebra.spectra.reality import Interval
from thetatex.errors import InputError
from thetatex.models.files.values import interval
from thetatex.models.model import Model
from thetatex.models.objects import validity
from thetatex.models.objects.registration import Entries, within
from thetatex.models.objects.shapes import Answer, Change, Shape, Statements, chain

REALITY = Entries()
_MOST_TERMS, _SAMPLES = 400, 48


@dataclass(frozen=True)
class Intervals(Shape):
    """Intervals of one parameter, any of which will do."""

    parameter: sp.Symbol
    intervals: Sequence[Interval]
    searched: tuple[sp.Expr, sp.Expr] = real_spectra.WHOLE_LINE

    @property
    def value(self) -> Any:
        return [sp.Interval(low, high, not has_low, not has_high) for low, high, has_low, has_high in self.intervals]

    @property
    def data(self) -> Any:
        return [[each.low, each.high] for each in self.intervals]

    @property
    def printed(self) -> Shape:
        low, high = self.searched
        # An end of the search is no end of the real phase, so it is left out, and the condition names the range.
        unbounded = (
            each._replace(low=-sp.oo if each.low == low else each.low, high=sp.oo if each.high == high else each.high)
            if each.low != each.high
            else each
            for each in self.intervals
        )
        chains = [validity.chain_of(self.parameter, each) for each in unbounded]
        if self.intervals[0][:2] == self.searched:
            return _answer(True)
        return Statements(chains, separator=r"\mbox{ or }")

    def map(self, change: Change) -> Self:
        intervals = [each._replace(low=change(each.low), high=change(each.high)) for each in self.intervals]
        return replace(self, intervals=intervals, searched=(change(self.searched[0]), change(self.searched[1])))


@REALITY.add(largest=40)
def reality(model: Model, N: int, *, range: str = "", digits: str = "") -> Shape:
    """The conditions for a real spectrum; with one open parameter, its intervals."""
    H, places = model.hamiltonian(N), within("digits", digits or 6, 1, 100)
    if range and len(H.free_symbols) != 1:
        raise InputError(f"range needs H to have one open parameter, and it has {len(H.free_symbols)}")
    if not H.free_symbols:
        return _answer(real_spectra.is_real(H))
    if len(H.free_symbols) > 1:
        shape = _conditions(model, H)
        return shape.map(lambda part: with_decimals(part, places)) if digits else shape
    (parameter,) = H.free_symbols
    is_bounded = real_spectra.is_periodic(H) and not range
    low, high = interval(range, model.parameters[parameter] if is_bounded else real_spectra.WHOLE_LINE)
    notes = (f"only {parameter} from {low} to {high} was searched; range= gives another interval",) * is_bounded
    try:
        found = real_spectra.intervals(H, low, high)
    except InputError as error:
        shape = _conditions(model, H)
        return replace(shape, notes=(*shape.notes, f"there are no intervals, because {error.cause}"))
    scope = (validity.within_range(parameter, low, high),) if low.is_finite else ()
    is_uniform = not found or (found[0][:2] == (low, high) and len(found) == 1)
    if is_uniform and (not scope or (not range and _is_so_everywhere(H, parameter, bool(found)))):
        return _answer(bool(found), " for all values" if found else " for any value")
    if not found:
        return replace(_answer(False), notes=notes, conditions=scope)
    extras = {"parameter": parameter.name, "closed": [[each.has_low, each.has_high] for each in found]}

    def shown(end: sp.Expr) -> sp.Expr:
        end = validity.shown_end(end, places)
        return with_decimals(end, places) if digits and not end.is_Rational else end

    is_cut = bool(notes) or found[0].low == low or found[-1].high == high
    return Intervals(parameter, found, (low, high), notes=notes, extras=extras, conditions=scope * is_cut).map(shown)


def _is_so_everywhere(H: sp.MatrixBase, angle: sp.Symbol, is_real: bool) -> bool:
    """Return whether the spectrum is real, or is not real, over a whole period."""
    period = real_spectra.period(H, angle)
    found = None if period is None else real_spectra.intervals(H, sp.S.Zero, period)
    return found == [Interval(sp.S.Zero, period, True, True)] * is_real


def _answer(is_real: bool, where: str = "") -> Answer:
    return Answer(is_real, f"the spectrum is {'real' if is_real else 'not real'}{where}")


def _conditions(model: Model, H: sp.MatrixBase) -> Shape:
    zeros, minors = (
        [without_positive_factors(polished(x, True)) for x in part] for part in real_spectra.conditions(H, _MOST_TERMS)
    )
    if any(zero.is_number for zero in zeros) or any(minor.is_number and minor < 0 for minor in minors):
        return _answer(False, " for any value")
    chains = [chain(zero, "=", 0) for zero in dict.fromkeys(_reduced(zero, (), 1) for zero in zeros)]
    positive: list[sp.Expr] = []
    for minor in minors:
        positive += [rest] if (rest := _reduced(minor, positive, 2)).free_symbols or rest < 0 else []
    if any(each.is_number for each in positive):
        return _answer(False, ", except perhaps where levels meet")
    _require_no_flat_region(model, H, positive)
    chains += [chain(each, ">", 0) for each in positive]
    roots = {root.base for root in roots_in([H]) if root.base.free_symbols}
    model.assumed |= {radicand for radicand in roots if not radicand.is_positive}
    if not chains:
        return _answer(True, "" if model.assumed else " for all values")
    return Statements(chains, notes=("the spectrum may also be real at values where levels meet",))


def _require_no_flat_region(model: Model, H: sp.MatrixBase, positive: Sequence[sp.Expr]) -> None:
    """Raise InputError if one of the expressions is zero at a sample point.

    Strict inequalities miss only the places where levels meet, and that must not be a whole region.
    """
    for point in islice(boxes.from_the_middle(model.box(H)), _SAMPLES):
        if flat := [each for each in positive if is_zero_at(each, point)]:
            raise InputError(f"levels meet throughout a region, where {flat[0]} is 0; write H in a simpler form")


def _reduced(expression: sp.Expr, positive: Sequence[sp.Expr], period: int) -> sp.Expr:
    """Return the product without numbers and what is known to be positive.

    With the period 2 only its sign counts, so squares go.
    """
    factors = []
    for base, n in (factor.as_base_exp() for factor in sp.Mul.make_args(expression)):
        if not n.is_Integer:
            factors.append(base**n)
        elif base.is_number or base in positive or -base in positive:
            factors.append(sp.S.NegativeOne**n if base.is_negative or -base in positive else sp.S.One)
        elif n % 2 if period == 2 else n > 0:
            factors.append(base)
    return sp.Mul(*factors)
