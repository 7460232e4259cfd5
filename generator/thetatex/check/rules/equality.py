"""Two sides are equal: exactly, or to the digits printed."""

from thetatex.check.evidence.judging import judge
from thetatex.check.findings import Finding
from thetatex.check.grading import Doubt, Feature
from thetatex.check.link import Link, Stage, rule
from thetatex.check.results import Verdict
from thetatex.evaluate.kinds import Operator
from thetatex.reader.syntax.nodes import Applied, Matrix, Node
from thetatex.reader.syntax.tree_compare import unread_part
from thetatex.reader.vocabulary import EQUALITIES

_EXACT = EQUALITIES - {r"\approx"}


@rule("equality", Stage.GENERAL, EQUALITIES)
def equality(link: Link) -> Finding:
    finding = judge(link.claim())
    if not finding.is_decided and (earlier := anchor(link)):
        bridged = judge(link.claim(earlier)).doubted(_gaps(link, earlier))
        finding = bridged if bridged.is_decided or link.number in link.context.defined else finding
    if link.relation == ":=" and (finding.verdict is not Verdict.VERIFIED or link.sides[1].contains(Applied)):
        return Finding(Verdict.DEFINITION, "it is marked as a definition")
    return finding.doubted(
        Feature.QUOTED.doubts(r"\equiv may be a congruence or a definition" * (link.relation == r"\equiv"))
    )


def _gaps(link: Link, earlier: Node) -> list[Doubt]:
    sides = link.context.statement.sides
    between = sides[sides.index(earlier) + 1 : link.number + 1]
    is_open = any(side and (part := unread_part(side)) and not part.is_expression for side in between)
    return Feature.LAYOUT.doubts("a side between them is not understood, and may start a new statement" * is_open)


def anchor(link: Link) -> Node | None:
    """The nearest earlier side with a definite value, if the left one has none. It bridges an unread side."""
    statement = link.context.statement
    for position in range(link.number, -1, -1):
        side = statement.sides[position]
        if side is None or not _EXACT.issuperset(statement.relations[position : link.number]):
            return None
        if _is_definite(link, position, side):
            return side if position < link.number else None
    return None


def _is_definite(link: Link, position: int, node: Node) -> bool:
    if position in link.context.defined:
        return False
    for reading, (side,) in link.interpreter.readings([node]):
        has_function = any(
            not reading.is_product(part) for part in node.walk() if isinstance(part, Applied) and side.value
        )
        if side.value is not None and not isinstance(side.value, Operator):
            return not has_function or node.contains(Matrix)
    return False
