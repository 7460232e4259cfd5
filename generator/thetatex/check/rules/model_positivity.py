"""An inequality in the coefficients of Θ is one of the model's conditions for a positive metric."""

from collections.abc import Iterator
from itertools import islice

import sympy as sp

from thetatex.algebra.polynomials.signs import PLUS_MINUS, branches
from thetatex.check.context.written_model import WrittenModel
from thetatex.check.findings import Finding, Mark
from thetatex.check.link import Link, Stage, rule
from thetatex.check.resolve.model_reading import ModelReading
from thetatex.check.results import Verdict
from thetatex.models.calls.call import Call
from thetatex.models.objects.shapes import Chain, Label, Statements, plain

_LARGEST = 6


@rule("model-positivity", Stage.MODEL, {"<", ">"})
def model_positivity(link: Link) -> Finding | None:
    model = link.model
    if model is None or not any(model.is_coefficient(model.symbol(n)) for side in link.sides for n in side.names()):
        return None
    left, right = map(ModelReading(model, link.sides).number, link.sides)
    printed, near = sp.expand(left - right if link.relation == ">" else right - left), None
    for call, chains in _conditions(model, printed):
        conditions = [sp.expand(plain(chain.sides[0]) - plain(chain.sides[1])) for chain in chains]
        options = [branch for condition in conditions for branch in branches(condition)]
        if all(any(_is_positive_multiple(model, branch, x) for x in options) for branch in branches(printed)):
            return Finding(Verdict.VERIFIED, "it is one of the conditions for a positive metric", str(call))
        for chain, condition in zip(chains, conditions):
            if near is None and link.relation == ">" and _is_near(printed, condition):
                marks = [Mark(link.sides[0], None, model.printer.doprint(chain.sides[0]), True)]
                is_fix = plain(chain.sides[1]) == right
                near = Finding(Verdict.WRONG, "it differs from the model", str(call), marks if is_fix else [])
    return link.hedged(near)


def _conditions(model: WrittenModel, printed: sp.Expr) -> Iterator[tuple[Call, list[Chain]]]:
    indices = [int(s.name.rpartition("_")[2]) for s in printed.free_symbols if model.is_coefficient(s)]
    sizes = range(max(indices), _LARGEST + 1) if indices and not model.foreign(printed) else ()
    for N in islice(filter(model.model.allows, sizes), 2):
        for variant in model.variants(printed):
            call = Call("positivity", (N,), tuple(variant.items()))
            yield call, list(known.chains) if isinstance(known := model.shape(call), Statements) else []


def _is_positive_multiple(model: WrittenModel, printed: sp.Expr, known: sp.Expr) -> bool:
    prints = model.fingerprints
    ratio = prints[printed] / prints[known] if prints[known] and not known.has(Label) else 0j
    guess = sp.Rational(ratio.real).limit_denominator(1000)
    return bool(guess > 0 and model.equal(printed, guess * known))


def _is_near(printed: sp.Expr, known: sp.Expr) -> bool:
    terms = set(sp.Add.make_args(printed))
    forms = (set(sp.Add.make_args(sp.expand(known.xreplace({PLUS_MINUS: x})))) for x in (PLUS_MINUS, -PLUS_MINUS))
    return any(len(x) >= 3 and max(len(terms - x), len(x - terms)) <= len(x) // 3 for x in forms)
