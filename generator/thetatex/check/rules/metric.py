"""A document that states H†Θ = ΘH, in any letters, has each printed Θ checked against its H."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy as sp

from thetatex.algebra.polynomials.identity import never_vanishes
from thetatex.check.compare import rounding
from thetatex.check.context.metric_equations import MetricEquation, stated_equation
from thetatex.check.context.scope import Binding
from thetatex.check.evidence import marks, residual
from thetatex.check.evidence.judging import judge
from thetatex.check.findings import Finding, Mark, unchecked
from thetatex.check.grading import Doubt, Feature, Nearness
from thetatex.check.link import Link, Stage, rule
from thetatex.check.results import Verdict
from thetatex.evaluate.kinds import Array
from thetatex.reader.syntax.nodes import Name, Node

_MOST_PARTNERS = 6


class Printed(NamedTuple):
    binding: Binding
    node: Node
    value: sp.MatrixBase


@rule("metric", Stage.SPECIAL, {"=", ":=", r"\equiv"})
def metric(link: Link) -> Finding | None:
    if stated_equation(link.context.statement, link.number):
        finding = judge(link.claim())
        stated = Finding(Verdict.DEFINITION, "it states the metric equation, which each printed metric is held to")
        return finding if finding.verdict is Verdict.VERIFIED else stated
    binding = link.context.defined.get(0) if link.number == 0 else None
    for equation in link.context.scope.metric_equations(link.context.moment) if binding else ():
        if binding and _is_instance(binding, equation.theta) and (theta := _printed(link, binding)):
            return link.hedged(_with_partners(theta, _partners(link, theta, equation), equation))
    return None


def _is_instance(binding: Binding, letter: Name) -> bool:
    """H_0 and H^{(4)} are instances of H. H_0 is no instance of H_1."""
    name = binding.name
    return (name.base, name.primes) == (letter.base, letter.primes) and letter.subscript in ("", name.subscript)


def _printed(link: Link, binding: Binding) -> Printed | None:
    meaning = link.state.meanings.of(binding)
    if meaning.node is None or not isinstance(meaning.value, Array) or not meaning.value.is_square:
        return None
    return Printed(binding, meaning.node, meaning.value.exact)


def _partners(link: Link, theta: Printed, equation: MetricEquation) -> list[Printed]:
    """The likeliest has the same subscript, stands in the same part of the text, and comes just before."""
    now, bindings = link.context.moment, link.context.scope.with_base(equation.H.base)
    within = (each for each in bindings if not equation.is_confined or each.moment.section == now.section)
    found = (_printed(link, binding) for binding in within if _is_instance(binding, equation.H))

    def distance(H: Printed) -> tuple[bool, bool, bool, int]:
        then = H.binding.moment
        is_other = H.binding.name.subscript != theta.binding.name.subscript
        return is_other, not now.frame.reaches(then.frame), then.time > now.time + 2, abs(then.time - now.time)

    return sorted((H for H in found if H and H.value.shape == theta.value.shape), key=distance)


def _with_partners(theta: Printed, partners: Sequence[Printed], equation: MetricEquation) -> Finding | None:
    if not partners:
        return None
    if theta.value.is_zero_matrix:
        return unchecked("the zero matrix solves the metric equation, but is no metric", str(theta.binding.name))
    first, *others = (_against(theta, H, equation) for H in partners[:_MOST_PARTNERS])
    if first.verdict is not Verdict.VERIFIED and any(other.verdict is Verdict.VERIFIED for other in others):
        return unchecked("it fails as read, but it is a metric of another printed Hamiltonian", first.subject)
    return first.doubted(_doubts(theta, partners))


def _doubts(theta: Printed, partners: Sequence[Printed]) -> Iterator[Doubt]:
    H, name = partners[0], partners[0].binding.name
    is_apart = not theta.binding.moment.frame.reaches(H.binding.moment.frame)
    if is_apart and len({partner.value for partner in partners}) > 1:
        yield Doubt(Feature.BORROWED, "it is not clear which Hamiltonian it belongs to")
    if name.subscript and name.subscript != theta.binding.name.subscript:
        yield Doubt(Feature.BORROWED, f"{name} may be only a part of the Hamiltonian")
    if any(number.places > 1 for each in (H, theta) for number in rounding.decimals_in(each.node)):
        yield Doubt(Feature.WEAKER, "its decimals may have been rounded")


def _against(theta: Printed, H: Printed, equation: MetricEquation) -> Finding:
    both, subject = sp.Tuple(H.value, theta.value), str(theta.binding.name)
    real = both.free_symbols - {symbol for marked in both.atoms(sp.conjugate) for symbol in marked.free_symbols}
    h, t = both.xreplace({symbol: sp.Symbol(symbol.name, real=True) for symbol in real})
    R, partner = residual.residual(h, t, equation.conjugates), f"the {H.binding.name} of line {H.binding.line}"
    if R is None:
        return unchecked(f"its residual with {partner} could not be decided")
    if not R:
        return Finding(Verdict.VERIFIED, f"it solves the metric equation with {partner}", subject)
    unknowns = t.free_symbols - h.free_symbols
    is_explicable = len(unknowns) <= t.rows and (equation.conjugates or not both.has(sp.I))
    repairs = residual.repairs(h, t, R, may_blame_H=True) if is_explicable else []
    if not any(map(never_vanishes, R.values())) and (len(repairs) != 1 or (unknowns and t.rows < 3)):
        return Finding(Verdict.CONDITIONAL, f"with {partner}, {marks.condition(list(R.values()))}", subject)
    return _explained(f"it does not solve the metric equation with {partner}", theta, H, repairs)


def _explained(reason: str, theta: Printed, H: Printed, repairs: list[residual.EntryChange]) -> Finding:
    blamed, found = H if repairs and not repairs[0].in_theta else theta, []
    if len(repairs) == 1:
        cells = marks.cells_of(blamed.node)
        for (i, k), value in repairs[0].entries.items():
            printed = None if cells else marks.latex(blamed.value[i, k])
            found.append(
                Mark(cells.get((i + 1, k + 1), blamed.node), (i + 1, k + 1), marks.latex(value), value=printed)
            )
        reason += f"; one entry of {blamed.binding.name} explains the residual"
    elif repairs:
        places = [f"({i + 1}, {k + 1})" for i, k in (next(iter(repair.entries)) for repair in repairs)]
        reason += f"; a change in any one of the entries {', '.join(places)} of {blamed.binding.name} would mend it"
    return Finding(
        Verdict.WRONG,
        reason,
        str(theta.binding.name),
        found,
        nearness=Nearness.NEAR if len(repairs) == 1 else Nearness.FAR,
    )
