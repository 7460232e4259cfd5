"""Bind a printed matrix to an object of the model: by a directive, by its name, or by its content."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import sympy as sp

from thetatex.algebra.factoring import tidy
from thetatex.algebra.linear import rank
from thetatex.check import comparison, residuals
from thetatex.check.decimals import decimals_in
from thetatex.check.findings import Finding, counted, unchecked
from thetatex.check.model_meaning import Knowledge, Lettered
from thetatex.check.printed_matrix import Match, PrintedMatrix
from thetatex.check.results import Verdict
from thetatex.errors import UnreadableError
from thetatex.models.calls import Call
from thetatex.models.shapes import Grid
from thetatex.reader.syntax import Node

_LARGEST_UNNAMED = 32
_SOLUTIONS = ("Theta", "M")
_OTHER_BASIS = "it solves the metric equation, in another basis or normalisation"


class Binder:
    def __init__(self, knowledge: Knowledge, node: Node):
        self._knowledge, self._notation = knowledge, knowledge.notation
        self._printed = PrintedMatrix(node, knowledge)

    def by_directive(self, call: Call) -> Finding:
        grid = self._knowledge.shape(call)
        if not isinstance(grid, Grid):
            raise UnreadableError(f"{call} is not a matrix")
        matches = self._printed.matches(call, grid)
        if not matches:
            return self._wrong_size(call, grid)
        match = _best(matches)[0]
        if match.differing and call.name in _SOLUTIONS and not self._printed.cut:
            H = self._hamiltonian(call)
            if H is not None and self._solves(H) and self._can_stand_for(call, grid):
                return Finding(Verdict.VERIFIED, _OTHER_BASIS, str(call))
        return self._judge(match)

    def _can_stand_for(self, call: Call, grid: Grid) -> bool:
        """A Θ must be the whole family of solutions, and an M_j a multiple of that M_j."""
        printed, expected = self._printed.matrix, grid.value
        if call.name == "M":
            return rank([printed.flat(), expected.flat()]) == 1
        own = [s for s in printed.free_symbols if s not in self._knowledge.model.parameters]
        count = len([s for s in expected.free_symbols if self._knowledge.is_coefficient(s)])
        return bool(count) and rank([printed.diff(symbol).flat() for symbol in own]) == count

    def by_name(self, lettered: Lettered, is_proportional: bool) -> Finding | None:
        """None if the name may belong to something else."""
        printed = self._printed
        if is_proportional and lettered.object not in _SOLUTIONS:
            return None
        values = self._knowledge.at_arguments(lettered)
        readings = list(self._readings(lettered, values))
        matches = [match for call, grid in readings for match in printed.matches(call, grid)]
        is_sure = bool(lettered.N) or lettered.object in ("H", "Theta")
        if not matches:
            return self._wrong_size(*readings[0]) if readings and lettered.N and not printed.cut else None
        best = _best(matches)
        if not best[0].differing:
            return self._judge(best[0], is_replaceable=all(value.is_Rational for value in values.values()))
        is_whole = not printed.cut and not printed.unreadable
        hamiltonians = [self._hamiltonian(call, values) for call, _ in readings] if is_whole else []
        if lettered.object in _SOLUTIONS and any(
            H is not None and self._solves(H) for H in dict.fromkeys(hamiltonians)
        ):
            same = [match for match in self._unnamed(False) if not match.differing]
            found = self._judge(same[0]) if same else Finding(Verdict.VERIFIED, _OTHER_BASIS, str(best[0].call))
            return replace(found, reason=_OTHER_BASIS)
        if is_whole and (special := self._at_special_values(lettered, best[0], hamiltonians[0])):
            return special
        if best[0].is_near and (lettered.j is not None or len(best) == 1):
            return self._judge(best[0], is_replaceable=all(value.is_Rational for value in values.values()))
        if lettered.object in _SOLUTIONS and hamiltonians and hamiltonians[0] is not None:
            found = self.by_content(False, is_named=True, must_differ=True) or self._as_solution(
                best[0].call, hamiltonians[0]
            )
            return found if is_sure or found.marks else None
        return self._judge(best[0], is_fix=False) if is_sure and not self._foreign() else None

    def by_content(self, after_arrow: bool, is_named: bool = False, must_differ: bool = False) -> Finding | None:
        """`is_named` says that the matrix has a name which is not the model's, so that more evidence is needed."""
        matches = _best(self._unnamed(after_arrow))
        if not matches or not matches[0].is_near or (must_differ and not matches[0].differing):
            return None
        is_sparse = any(value is None for row in self._printed.values for value in row)
        matches = [match for match in matches if is_sparse and match.is_pattern] or matches
        match, has_blanks = matches[0], is_sparse and matches[0].is_pattern
        is_telling = any(entry.free_symbols for entry in match.agreeing) or (has_blanks and not is_named)
        needed = (8 if is_named else 3) if match.differing else (4 if is_named else 2)
        if not is_telling and (len(match.agreeing) < needed or (match.differing and min(self._printed.size) < 4)):
            return None
        if match.differing and len(matches) > 1:
            return unchecked(f"it is as near to {match.call} as to {matches[1].call}")
        return self._judge(match)

    def _foreign(self) -> set[sp.Symbol]:
        return self._knowledge.foreign(sp.Tuple(*self._printed.symbols))

    def _may_be_unperturbed(self) -> bool:
        names = {symbol.name for symbol in self._printed.symbols}
        return bool(self._notation.unperturbed) and names.isdisjoint(self._knowledge.symbols)

    def _sizes(self) -> list[int]:
        (height, width), cut = self._printed.size, self._printed.cut
        sizes = [height] if not cut & {"top", "bottom"} else [width] if not cut & {"left", "right"} else []
        return [N for N in sizes if self._knowledge.model.allows(N)]

    def _calls(self, name: str, N: int, j: int | None = None) -> list[Call]:
        if len(self._knowledge.arguments[name]) == 1:
            return [Call(name, (N,))]
        count = int(self._knowledge.shape(Call("dimension", (N,))).value)
        return [Call(name, (N, k)) for k in ([j] if j and j <= count else range(1, count + 1))]

    def _infinite(self, names: Iterable[str]) -> list[Call]:
        (height, width), known = self._printed.size, self._notation.infinite
        if len(self._printed.cut) < 4 or height != width:
            return []
        return [Call(known[name], (), (("sites", str(height)),)) for name in names if name in known]

    def _grids(self, calls: Iterable[Call]) -> Iterator[tuple[Call, Grid]]:
        for call in calls:
            try:
                shape = self._knowledge.shape(call)
            except UnreadableError:
                continue
            if isinstance(shape, Grid):
                yield call, shape

    def _readings(self, lettered: Lettered, values: dict[sp.Symbol, sp.Expr]) -> Iterator[tuple[Call, Grid]]:
        if self._knowledge.arguments[lettered.object][:1] != ["N"]:
            return
        sizes = [lettered.N] if lettered.N else self._sizes()
        calls = [call for N in sizes for call in self._calls(lettered.object, N, lettered.j)]
        calls += [] if lettered.N else self._infinite([lettered.object])
        numbers = {symbol.name: str(value) for symbol, value in values.items() if value.is_Rational}
        variants = [dict(lettered.keywords) | numbers]
        # The subscript of M_j is taken, so it cannot say that the coupling is switched off.
        if (
            len(self._knowledge.arguments[lettered.object]) == 2
            and not lettered.arguments
            and self._may_be_unperturbed()
        ):
            variants.append(dict(self._notation.unperturbed))
        for call, grid in self._grids(call.with_keywords(**variant) for variant in variants for call in calls):
            yield call, grid.map(lambda entry: entry.xreplace(values)) if values else grid

    def _unnamed(self, after_arrow: bool) -> list[Match]:
        calls = self._infinite(self._notation.infinite)
        for N in (N for N in self._sizes() if N <= _LARGEST_UNNAMED):
            names = [
                name
                for name in dict.fromkeys(self._notation.letters.values())
                if self._knowledge.arguments[name][:1] == ["N"]
            ]
            try:
                calls += [*(call for name in names for call in self._calls(name, N)), *self._notation.unnamed(N)]
            except UnreadableError:
                continue
        calls = [call for call in calls if after_arrow or call.name not in self._notation.steps]
        if self._may_be_unperturbed():
            calls += [
                call.with_keywords(**self._notation.unperturbed)
                for call, grid in self._grids(calls)
                if not grid.is_pattern
            ]
        return [match for call, grid in self._grids(calls) for match in self._printed.matches(call, grid)]

    def _judge(self, match: Match, is_replaceable: bool = True, is_fix: bool = True) -> Finding:
        printed, subject = self._printed, str(match.call)
        differing = printed.exactly_differing(match)
        if printed.unreadable and not differing:
            (i, k), cause = next(iter(printed.unreadable.items()))
            return replace(unchecked(f"entry ({i + 1}, {k + 1}) is unreadable: {cause}"), subject=subject)
        if set(differing) - set(match.differing) and not set(differing) & set(match.differing):
            return replace(unchecked("it agrees numerically, but no exact argument was found"), subject=subject)
        generated = (printed.node.span, match.call) if is_replaceable and is_fix and printed.is_plain else None
        if not differing:
            return Finding(Verdict.VERIFIED, "every entry agrees with the model", subject, generated=generated)
        marks = [printed.mark(place, match.expected[place[0]][place[1]], match.offset) for place in differing]
        marks = marks if is_fix else [mark._replace(is_fix=False) for mark in marks]
        return Finding(Verdict.WRONG, counted(len(marks)), subject, marks, generated).doubted(printed.doubts(differing))

    def _wrong_size(self, call: Call, grid: Grid) -> Finding:
        sizes = ["×".join(map(str, size)) for size in (self._printed.size, grid.size)]
        return Finding(Verdict.WRONG, f"it is {sizes[0]}, and the model's is {sizes[1]}", str(call))

    def _hamiltonian(self, call: Call, values: dict[sp.Symbol, sp.Expr] | None = None) -> sp.MatrixBase | None:
        if not call.arguments or self._printed.size != (call.arguments[0],) * 2:
            return None
        parameters = {symbol.name for symbol in self._knowledge.model.parameters}
        keywords = tuple((key, text) for key, text in call.keywords if key in parameters)
        H = self._knowledge.shape(Call("H", call.arguments[:1], keywords)).value.xreplace(values or {})
        related = self._knowledge.related
        return related[H] if related[H].free_symbols & self._printed.symbols - H.free_symbols else H

    def _theta(self, H: sp.MatrixBase) -> sp.MatrixBase:
        theta = self._printed.matrix
        return theta if H.free_symbols <= self._knowledge.model.parameters.keys() else self._knowledge.related[theta]

    def _solves(self, H: sp.MatrixBase) -> bool:
        theta = self._theta(H)
        # A parameter that H has lost by being fixed must not pass for a free coefficient.
        fixed = (self._knowledge.model.parameters.keys() - H.free_symbols) & theta.free_symbols
        is_readable = not (self._printed.unreadable or theta.is_zero_matrix or (fixed and not H.free_symbols))
        return is_readable and residuals.residual(H, theta) == {} and residuals.is_hermitian(theta)

    def _at_special_values(self, lettered: Lettered, match: Match, H: sp.MatrixBase | None) -> Finding | None:
        """A matrix without the parameters may be the object at values that the text gives in words."""
        parameters = [s for s in self._knowledge.model.parameters if s not in self._printed.symbols]
        if lettered.keywords or lettered.arguments or not parameters or H is None or match.is_pattern:
            return None
        if lettered.object in _SOLUTIONS:
            equations = list((residuals.residual(H, self._theta(H)) or {}).values())
        else:
            equations = list(self._printed.matrix - sp.Matrix(match.expected))
        others = [s for s in sp.Tuple(*equations).free_symbols if s not in self._knowledge.model.parameters]
        equations = [
            c
            for e in equations
            if e != 0
            for c in (sp.Poly(e, *others).coeffs() if others and e.is_polynomial(*others) else [e])
        ]
        if not equations or not all(e.is_polynomial() and e.free_symbols & set(parameters) for e in equations):
            return None
        for solution in sp.solve(equations, parameters, dict=True):
            if all(value.is_real for value in solution.values()):
                values = " and ".join(
                    f"{comparison.latex(s)} = {comparison.latex(tidy(v))}" for s, v in solution.items()
                )
                return Finding(Verdict.CONDITIONAL, f"it is right where {values}", str(match.call))
        return None

    def _as_solution(self, call: Call, H: sp.MatrixBase) -> Finding:
        """A Θ in the author's own basis that does not solve the equation."""
        printed, theta = self._printed, self._theta(H)
        R = residuals.residual(H, theta)
        if R is None:
            return unchecked("its residual could not be decided")
        if not R:
            return Finding(
                Verdict.WRONG, "it is zero" if theta.is_zero_matrix else "it is not Hermitian", str(call)
            ).doubted(["its letters may be complex"] * bool(self._foreign()))
        is_ansatz = len(self._foreign()) > int(self._knowledge.shape(Call("dimension", call.arguments[:1])).value)
        repairs = [] if is_ansatz else residuals.repairs(H, theta, R, may_blame_H=False)
        if len(repairs) == 1:
            marks = [printed.mark(place, value) for place, value in repairs[0].entries.items()]
            return Finding(
                Verdict.WRONG, "one entry keeps it from solving the metric equation", str(call), marks
            ).doubted(printed.doubts())
        is_bare = all(value is None or value.is_Atom for row in printed.values for value in row)
        if is_ansatz or (self._foreign() and is_bare):
            return Finding(Verdict.CONDITIONAL, comparison.condition(list(R.values())), str(call))
        doubts = [
            *printed.doubts(),
            *["its decimals may have been rounded"] * bool(decimals_in(printed.node)),
        ]
        if self._foreign() and not H.free_symbols & theta.free_symbols and H.free_symbols:
            doubts.append("it is written in symbols that the model does not have")
        return Finding(Verdict.WRONG, "it does not solve the metric equation", str(call)).doubted(doubts)


def _best(matches: list[Match]) -> list[Match]:
    """The matches with the fewest differences, one for each distinct value."""
    fewest = min((len(match.differing) for match in matches), default=0)
    distinct: dict[object, Match] = {}
    for match in matches:
        if len(match.differing) == fewest:
            distinct.setdefault(tuple(map(tuple, match.expected)), match)
    return sorted(distinct.values(), key=lambda match: -len(match.agreeing))
