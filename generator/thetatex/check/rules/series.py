"""An expansion that ends in dots or O(·), or stands after ≈. What is left out must be smaller than each term."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, islice

import sympy as sp
from sympy.core.function import AppliedUndef

from thetatex.algebra.certified.balls import BINDERS
from thetatex.check.compare.comparison import Pair
from thetatex.check.evidence import printed_matrices
from thetatex.check.evidence.claims import Claim
from thetatex.check.evidence.fitting import Trial
from thetatex.check.findings import Finding
from thetatex.check.grading import Feature
from thetatex.check.link import Link, Stage, rule
from thetatex.check.resolve.assumptions import Domain
from thetatex.check.resolve.reading import Reading
from thetatex.errors import UnreadableError
from thetatex.evaluate import arithmetic
from thetatex.evaluate.assumptions import Risk
from thetatex.evaluate.kinds import Quantity, Value
from thetatex.reader.syntax import nodes
from thetatex.reader.syntax.nodes import Name, Node
from thetatex.reader.syntax.tree_compare import drops_terms, size

_ORDERS = {Name("O"), Name("mathcal{O}"), Name("mathrm{O}")}
_REST = sp.Symbol("rest")
_MOST_VARIABLES, _SMALLEST_BLAMED = 4, 3
Relate = Callable[[Reading, Sequence[Value]], list[Pair]]


@dataclass
class _Cut:
    """Takes the ends off the sums in a side. An O(g) becomes `rest` times g."""

    has_dots: bool = False
    is_inner: bool = False  # it has cut a sum inside another, whose own last terms then mean nothing
    orders: list[Node] = field(default_factory=list)

    def __call__(self, node: Node) -> Node:
        last = node.children[-1] if isinstance(node, nodes.Sum) else None
        end = last.operand if isinstance(last, nodes.Signed) else None
        children = tuple(map(self, node.children))
        self.is_inner |= isinstance(node, nodes.Sum) and children != node.children
        if isinstance(end, nodes.Dots):
            self.has_dots, children = True, children[:-1]
        elif (
            isinstance(end, nodes.Applied)
            and end.head in _ORDERS
            and len(end.arguments) == 1
            and end.arguments[0].names()
        ):
            self.orders.append(nodes.Product(end.span, (nodes.Letter(end.span, (), Name("rest")), end.arguments[0])))
            children = (*children[:-1], self.orders[-1])
        return node if children == node.children else replace(node, children=children)


@rule("series", Stage.IN_CONTEXT, {"=", r"\approx"})
def series(link: Link) -> Finding | None:
    cuts = _Cut(), _Cut()
    sides = [cut(side) for cut, side in zip(cuts, link.sides)]
    is_cut = [bool(cut.has_dots or cut.orders) for cut in cuts]
    if not (any(is_cut) or link.relation == r"\approx"):
        return None
    sides = sides[::-1] if is_cut == [True, False] else sides
    values = [printed_matrices.value_of(link.interpreter, side) for side in sides]
    if not (isinstance(whole := values[0], Quantity) and isinstance(printed := values[1], Quantity)):
        return None
    fixed = {part for cut in cuts for order in cut.orders for part in order.descendants()}
    trials = []
    for relate, statement, assumptions in _ways(link, whole, printed, sides[1], any(cut.has_dots for cut in cuts)):
        claim = Claim(link.interpreter, sides, relate, is_symbolic=True, assumptions=assumptions, fixed=fixed)
        trials.append(trial := Trial(claim, statement, "the printed terms are not those of the expansion"))
        if trial.fit:
            return trial.confirmed()
    is_worked = (
        not all(is_cut)
        and size(sides[1]) >= _SMALLEST_BLAMED
        and printed_matrices.letters(printed) - {_REST} <= whole.symbols
    )
    is_worked = is_worked and not printed.scalar.has(AppliedUndef) and not any(cut.is_inner for cut in cuts)
    is_worked = is_worked and not drops_terms(sides[0], sides[1])
    is_expansion = any(is_cut) or len(sp.Add.make_args(sp.expand(printed.scalar))) > 1
    finding = next(filter(None, (t.blamed(sides[1:]) for t in trials if is_worked and is_expansion)), None)
    is_said = any(is_cut) or any(link.interpreter.limit_of(x) is not None for x in printed_matrices.letters(whole))
    doubt = "the text does not say which letter is small or large" * (
        not is_said and len(printed_matrices.letters(whole)) > 1
    )
    return finding and finding.doubted(Feature.GUESS.doubts(doubt))


def _ways(
    link: Link, whole: Quantity, printed: Quantity, node: Node, has_dots: bool
) -> Iterator[tuple[Relate, str, list[Domain]]]:
    if has_dots and len(sums := whole.scalar.atoms(sp.Sum)) == 1 and isinstance(node, nodes.Sum):
        yield _first_terms(sums.pop(), len(node.children)), "the printed terms are the first of the sum", []
    if whole.scalar.has(*BINDERS):
        return
    shared = sorted(printed_matrices.letters(whole) & printed_matrices.letters(printed) - {_REST}, key=str)
    shared.sort(key=lambda x: x.name == "hbar")
    for x in [x for x in shared if _is_in_powers(printed.scalar, x)][:_MOST_VARIABLES]:
        for target, word in ((sp.S.Zero, "small"), (sp.oo, "large")):
            # Dots go on from the last term, so rising powers of x do not let it be large unless the text says so.
            is_falling = any(p.base == x and p.exp.is_negative for p in printed.scalar.atoms(sp.Pow))
            is_open = target == 0 or is_falling or not has_dots
            if link.interpreter.limit_of(x) in ((None, target) if is_open else (target,)):
                yield _remainder(x, target), "it is right to the order printed", [Domain(f"{x} is {word}", Risk.SOME)]


def _is_in_powers(expression: sp.Expr, x: sp.Symbol) -> bool:
    parts = (
        term.as_independent(x, as_Add=False)[1] for term in sp.Add.make_args(sp.expand(expression, power_exp=False))
    )
    return all(part == 1 or (part.as_base_exp()[0] == x and part.as_base_exp()[1].is_Rational) for part in parts)


def _first_terms(total: sp.Sum, length: int) -> Relate:
    (index, low, _), body = total.limits[-1], total.function

    def relate(_: Reading, values: Sequence[Value]) -> list[Pair]:
        terms = (body.xreplace({index: low + k}) for k in islice(count(), 4 * length))
        head = sp.Add(*islice((term for term in terms if term != 0), length))
        whole, printed = (arithmetic.as_scalar(value, "a series") for value in values)
        return [Pair(None, whole.xreplace({total: head}), printed)]

    return relate


def _remainder(x: sp.Symbol, target: sp.Expr) -> Relate:
    def relate(_: Reading, values: Sequence[Value]) -> list[Pair]:
        whole, printed = (arithmetic.as_scalar(value, "a series") for value in values)
        order, printed = printed.diff(_REST), printed.xreplace({_REST: sp.S.Zero})
        if not _is_in_powers(printed, x):
            raise UnreadableError("it is no expansion in powers")
        terms = sp.Add.make_args(sp.expand(printed, power_exp=False))
        powers = {term.as_independent(x, as_Add=False)[1] for term in terms}
        # What is bounded by g is smaller than g divided by a root of the small quantity.
        gauges = [order * x ** sp.Rational(-1 if target == 0 else 1, 2)] if order != 0 else []
        scale = sp.Add(*(1 / sp.Abs(gauge, evaluate=False) for gauge in [*gauges, *powers]))
        ratio = sp.Abs((whole.xreplace({_REST: sp.S.Zero}) - printed) * scale, evaluate=False)
        return [Pair(None, sp.Limit(ratio / (1 + ratio), x, target), sp.S.Zero)]

    return relate
