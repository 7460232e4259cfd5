"""A link with a command that nothing defines, which drops out of it or stands in other entries only."""

from collections.abc import Sequence
from dataclasses import replace
from string import ascii_lowercase

import sympy as sp

from thetatex.check.compare.comparison import Pair
from thetatex.check.evidence.claims import Claim, equal, evaluated
from thetatex.check.evidence.judging import confirm, judge
from thetatex.check.findings import Finding, joined
from thetatex.check.grading import Feature
from thetatex.check.link import Link, Stage, rule
from thetatex.check.resolve.reading import Reading
from thetatex.evaluate.assumptions import Convention
from thetatex.evaluate.kinds import Value
from thetatex.reader.syntax.nodes import Letter, Matrix, Name, Node, Opaque
from thetatex.reader.syntax.tree_compare import bare


@rule("unknown-command", Stage.IN_CONTEXT, {"="})
def unknown_command(link: Link) -> Finding | None:
    leaves = [node for node in link.walk() if isinstance(node, Opaque)]
    texts = list(dict.fromkeys(leaf.text for leaf in leaves))
    has_matrix = any(side.contains(Matrix) for side in link.sides)
    if not 0 < len(texts) <= len(ascii_lowercase) or (len(texts) == len(leaves) and not has_matrix):
        return None
    if any(isinstance(bare(side), Opaque) for side in link.sides):
        return None  # it says what the command stands for
    # Two such things outside a matrix need not commute.
    may_commute = len({x.text for side in link.sides for x in side.walk(False) if isinstance(x, Opaque)}) < 2
    form = "unknown{}" if may_commute else "hat{{unknown{}}}"
    names = {text: Name(form.format(letter)) for text, letter in zip(texts, ascii_lowercase)}
    sides = [_with_letters(side, names) for side in link.sides]
    said = f"{joined(texts)} {'stand for quantities' if len(texts) > 1 else 'stands for a quantity'}"
    fixed = {node for side in sides for node in side.walk() if node.head in names.values()}
    claim = Claim(link.interpreter.of_trees(sides), sides, assumptions=[Convention(said)], fixed=fixed)
    if (finding := confirm(claim)) or not may_commute:
        return finding if finding and finding.is_decided else None
    unknowns = [sp.Symbol(str(name)) for name in names.values()]
    clear = [not sp.expand(pair.difference).has(*unknowns) for pair in next(evaluated(claim)).pairs]

    def relate(reading: Reading, values: Sequence[Value]) -> list[Pair]:
        return [pair for pair, is_clear in zip(equal(reading, values), clear) if is_clear]

    finding = judge(replace(claim, relate=relate)) if any(clear) else None
    if finding is None or not finding.level:
        return None
    marks = [mark for mark in finding.marks if not any(each.name in mark.expected for each in unknowns)]
    return replace(finding, marks=marks).doubted(Feature.UNCERTAIN.doubts(leaves[0].cause))


def _with_letters(node: Node, names: dict[str, Name]) -> Node:
    if isinstance(node, Opaque):
        return Letter(node.span, (), names[node.text])
    return node.with_children(tuple(_with_letters(child, names) for child in node.children)) if node.children else node
