"""Objects that an author may rightly print in another form than the catalogue's."""

from collections.abc import Callable
from itertools import combinations
from random import Random

import sympy as sp

from thetatex.algebra.certified.balls import ball, excludes_zero
from thetatex.algebra.polynomials.determinants import characteristic_polynomial
from thetatex.algebra.polynomials.radicals import roots_in
from thetatex.check.compare import rounding
from thetatex.check.findings import Finding, unchecked
from thetatex.check.matching.printed import PrintedMatrix
from thetatex.check.results import Verdict
from thetatex.models.calls.call import Call
from thetatex.models.objects.shapes import Grid

_POINTS = 60
_IsZero = Callable[[sp.MatrixBase], bool | None]
_Test = Callable[[sp.MatrixBase, sp.MatrixBase, sp.MatrixBase, _IsZero], bool | None]


def _has_the_columns(A: sp.MatrixBase, expected: sp.MatrixBase, H: sp.MatrixBase, is_zero: _IsZero) -> bool | None:
    def are_parallel(u: sp.MatrixBase, v: sp.MatrixBase) -> bool | None:
        return is_zero(sp.Matrix([u[i] * v[k] - u[k] * v[i] for i, k in combinations(range(A.rows), 2)]))

    expected = expected.replace(sp.conjugate, lambda root: root) if expected.has(sp.conjugate) else expected
    if any(is_zero(A.col(k)) for k in range(A.cols)):
        return False
    found = [[are_parallel(A.col(i), expected.col(k)) for i in range(A.cols)] for k in range(A.cols)]
    return all(map(any, found)) or (None if all(any(x is not False for x in row) for row in found) else False)


def _solves(A: sp.MatrixBase, _: sp.MatrixBase, H: sp.MatrixBase, is_zero: _IsZero) -> bool | None:
    """It need not be positive, so this can spare it the blame, but not confirm it."""
    return None if is_zero(A) is False and is_zero((H.H * A - A * H).col_join(A - A.H)) is not False else False


def _is_a_root(A: sp.MatrixBase, expected: sp.MatrixBase, H: sp.MatrixBase, is_zero: _IsZero) -> bool | None:
    roots = {root: sp.Dummy(real=True) for root in roots_in([A]) if not root.has(sp.I)}
    adjoint = A.xreplace(roots).H.xreplace({dummy: root for root, dummy in roots.items()})
    return _solves(adjoint * A, expected, H, is_zero)


def _has_the_spectrum(A: sp.MatrixBase, _: sp.MatrixBase, H: sp.MatrixBase, is_zero: _IsZero) -> bool | None:
    z = sp.Symbol("z_any")
    return (
        None
        if is_zero(sp.Matrix([characteristic_polynomial(A, z) - characteristic_polynomial(H, z)])) is not False
        else False
    )


_FREEDOMS: dict[str, tuple[_Test, str]] = {
    **dict.fromkeys(["right", "left"], (_has_the_columns, "its columns are the eigenvectors, up to factors and order")),
    "metric": (_solves, "it may be another solution of the metric equation"),
    "dyson": (_is_a_root, "it may be another Dyson map"),
    **dict.fromkeys(
        ["partner", "jordan"], (_has_the_spectrum, "it has the spectrum of H, and may be in another basis")
    ),
}


def in_another_form(printed: PrintedMatrix, call: Call, grid: Grid) -> Finding | None:
    """Return a finding if a printed matrix differs from the catalogue's only as the object allows."""
    if call.name not in _FREEDOMS or printed.size != grid.size or printed.unreadable or grid.cut:
        return None
    (test, reason), model = _FREEDOMS[call.name], printed.model
    keywords = tuple(pair for pair in call.keywords if pair[0] in model.symbols)
    H, is_rounded = model.shape(Call("H", call.arguments, keywords)).value, bool(rounding.decimals_in(printed.node))
    scale = max((abs(complex(x)) for x in printed.matrix if x.is_number), default=1.0)
    error = 10.0 ** -min((number.places for number in rounding.decimals_in(printed.node)), default=99)

    def is_zero(matrix: sp.MatrixBase) -> bool | None:
        outcomes = [model.equal(entry, sp.S.Zero) for entry in set(matrix)]
        if is_rounded and not matrix.free_symbols and not all(outcomes):
            return None if max(abs(complex(x)) for x in matrix) < 4 * matrix.rows * error * (1 + scale) else False
        return False if False in outcomes else all(outcomes) or None

    outcome = test(printed.matrix, grid.value, H, is_zero)
    if outcome is False or (is_rounded and _is_one_slip(printed, grid)):
        return None
    return (
        Finding(Verdict.VERIFIED, reason, str(call))
        if outcome
        else unchecked(reason.replace("columns are", "columns may be"), str(call))
    )


def within_ranges(printed: PrintedMatrix, call: Call, grid: Grid) -> Finding | None:
    """Roots that differ only where a parameter leaves its range, or where they are not real."""
    if printed.size != grid.size or printed.unreadable or printed.foreign or grid.is_pattern:
        return None
    difference, ranges, chance = printed.matrix - grid.value, printed.model.model.parameters, Random(0)
    roots = {root.base for root in roots_in([printed.matrix, grid.value])}
    if not any(root.free_symbols for root in roots) or not difference.free_symbols <= ranges.keys():
        return None
    agreeing = 0
    for _ in range(_POINTS):
        point = {
            s: low + (high - low) * sp.Rational(chance.randrange(1, 1009), 1009) for s, (low, high) in ranges.items()
        }
        if all(ball(root, point).real > 0 for root in roots):
            if any(excludes_zero(ball(entry, point)) for entry in difference):
                return None
            agreeing += 1
    reason = "it agrees inside the model's ranges where its roots are real, but not for all values"
    return unchecked(reason, str(call)) if agreeing else None


def _is_one_slip(printed: PrintedMatrix, grid: Grid) -> bool:
    outcomes = (printed.agrees((i, k), cell) for i, row in enumerate(grid.rows) for k, cell in enumerate(row))
    return sum(outcome is False for outcome in outcomes) == 1
