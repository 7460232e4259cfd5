"""A link between just the symbols that one of the model's relations connects follows from those relations."""

import sympy as sp

from thetatex.algebra.polynomials.factoring import tidy
from thetatex.check.findings import Finding, Mark
from thetatex.check.link import Link, Stage, rule
from thetatex.check.resolve.model_reading import ModelReading
from thetatex.check.results import Verdict
from thetatex.reader.syntax.nodes import Matrix


@rule("model-relation", Stage.MODEL, {"=", r"\equiv"})
def model_relation(link: Link) -> Finding | None:
    model = link.model
    if model is None or not model.notation.relations or any(isinstance(node, Matrix) for node in link.walk()):
        return None
    if any(map(model.mention, link.walk())):
        return None
    left, right = map(ModelReading(model, link.sides).number, link.sides)
    forms = ((symbol, form) for symbol, value in model.notation.relations for form in (value, model.related[value]))
    if not any(left.free_symbols | right.free_symbols == {symbol} | form.free_symbols for symbol, form in forms):
        return None
    if model.equal(left, right):
        return Finding(Verdict.VERIFIED, "it follows from the model's relations")
    for side, value, other in ((link.sides[1], right, left), (link.sides[0], left, right)):
        expected = sp.expand(tidy(model.related[other]))
        if expected.free_symbols == value.free_symbols != set() and not link.context.passage.is_hypothesis:
            mark = Mark(side, None, model.printer.doprint(expected), True)
            return link.hedged(Finding(Verdict.WRONG, "it contradicts the model's relations", marks=[mark]))
    return None
