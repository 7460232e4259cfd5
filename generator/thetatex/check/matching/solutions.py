"""A printed Θ that is not the model's, but may solve the model's equation in a basis of the author's own."""

import sympy as sp

from thetatex.algebra.polynomials.factoring import tidy
from thetatex.check.compare import rounding
from thetatex.check.evidence import marks, residual
from thetatex.check.findings import Finding, unchecked
from thetatex.check.grading import Feature, Nearness
from thetatex.check.matching import candidates
from thetatex.check.matching.printed import PrintedMatrix
from thetatex.check.results import Verdict
from thetatex.models.calls.call import Call

OTHER_BASIS = "it solves the metric equation, in another basis or normalisation"


def hamiltonian(
    printed: PrintedMatrix, call: Call, values: dict[sp.Symbol, sp.Expr] | None = None
) -> sp.MatrixBase | None:
    """The H that belongs to a call, in the symbols of the printed matrix."""
    model = printed.model
    if not call.arguments or printed.size != (call.arguments[0],) * 2 or printed.cut or printed.unreadable:
        return None
    parameters = {symbol.name for symbol in model.model.parameters}
    keywords = tuple((key, text) for key, text in call.keywords if key in parameters)
    H = model.shape(Call("H", call.arguments[:1], keywords)).value.xreplace(values or {})
    return model.related[H] if model.related[H].free_symbols & printed.symbols - H.free_symbols else H


def theta_for(printed: PrintedMatrix, H: sp.MatrixBase) -> sp.MatrixBase:
    is_basic = H.free_symbols <= printed.model.model.parameters.keys()
    return printed.matrix if is_basic else printed.model.related[printed.matrix]


def solves(printed: PrintedMatrix, H: sp.MatrixBase | None) -> bool:
    if H is None or (theta := theta_for(printed, H)).is_zero_matrix:
        return False
    # A parameter that H has lost by being fixed must not pass for a free coefficient.
    is_fixed = not H.free_symbols and printed.model.model.parameters.keys() & theta.free_symbols
    return not is_fixed and residual.residual(H, theta) == {} and residual.is_hermitian(theta)


def at_special_values(printed: PrintedMatrix, call: Call, differences: list[sp.Expr]) -> Finding | None:
    """A matrix without the parameters may be the object at values that the text gives in words."""
    known = printed.model.model.parameters
    parameters = [symbol for symbol in known if symbol not in printed.symbols]
    others = [symbol for symbol in sp.Tuple(*differences).free_symbols if symbol not in known]
    groups = (
        sp.Poly(e, *others).coeffs() if others and e.is_polynomial(*others) else [e] for e in differences if e != 0
    )
    equations = [equation for group in groups for equation in group]
    if not equations or not all(e.is_polynomial() and e.free_symbols & set(parameters) for e in equations):
        return None
    for solution in sp.solve(equations, parameters, dict=True):
        if all(value.is_real for value in solution.values()):
            values = " and ".join(f"{marks.latex(s)} = {marks.latex(tidy(v))}" for s, v in solution.items())
            return Finding(Verdict.CONDITIONAL, f"it is right where {values}", str(call))
    return None


def failure(printed: PrintedMatrix, call: Call, H: sp.MatrixBase) -> Finding:
    """Why it is no solution."""
    theta, subject = theta_for(printed, H), str(call)
    R = residual.residual(H, theta)
    if R is None:
        return unchecked("its residual could not be decided")
    if not R:
        finding = Finding(Verdict.WRONG, "it is zero" if theta.is_zero_matrix else "it is not Hermitian", subject)
        return finding.doubted(Feature.GUESS.doubts("its letters may be complex" * bool(printed.foreign)))
    is_ansatz = len(printed.foreign) > candidates.dimension(printed.model, call.arguments[0])
    repairs = [] if is_ansatz else residual.repairs(H, theta, R, may_blame_H=False)
    if len(repairs) == 1:
        found = [printed.mark(place, value) for place, value in repairs[0].entries.items()]
        finding = Finding(
            Verdict.WRONG,
            "one entry keeps it from solving the metric equation",
            subject,
            found,
            nearness=Nearness.MENDED,
        )
        return finding.doubted(printed.doubts())
    if is_ansatz or (printed.foreign and all(x is None or x.is_Atom for row in printed.values for x in row)):
        return Finding(Verdict.CONDITIONAL, marks.condition(list(R.values())), subject)
    is_unrelated = printed.foreign and H.free_symbols and not H.free_symbols & theta.free_symbols
    doubts = Feature.WEAKER.doubts("its decimals may have been rounded" * bool(rounding.decimals_in(printed.node)))
    doubts += Feature.GUESS.doubts("it is written in symbols that the model does not have" * bool(is_unrelated))
    return Finding(Verdict.WRONG, "it does not solve the metric equation", subject).doubted(printed.doubts() + doubts)
