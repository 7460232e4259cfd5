"""What the rest of a document must know of a section, as plain data. It follows from that section's text alone.

So the sections of a book can be outlined side by side, or their outlines kept, and most trees need never be built.
"""

from itertools import repeat
from typing import NamedTuple

from thetatex.check import isolation
from thetatex.check.context import cues, naming
from thetatex.check.context.metric_equations import MetricEquation, stated_equation
from thetatex.check.context.naming import Declaration, Definition
from thetatex.check.context.passage import BLOCK, Passage, Section
from thetatex.check.context.usage import Usage
from thetatex.errors import UnreadableError
from thetatex.reader.document import MATHS, Formula
from thetatex.reader.formula.statements import Statement
from thetatex.reader.syntax.nodes import Matrix, Name

_MARGIN = 200  # statements on either side of a block


class StatementOutline(NamedTuple):
    names: tuple[Name, ...]
    subject: Name | None  # the name that stands first
    is_assigned: bool  # the subject is set equal to something, even if that defines nothing, as in v = Mv
    definitions: tuple[Definition, ...]
    square: Definition | None
    declaration: Declaration | None
    commutators: tuple[tuple[Name, ...], ...]
    metric_equations: tuple[MetricEquation, ...]


class PassageOutline(NamedTuple):
    statements: tuple[StatementOutline, ...]
    failure: isolation.Failure | None  # that stopped its reading
    labels: tuple[str, ...]
    formulas_before: int  # in its sentence
    explainers: int  # how many formulas a "where" after it holds
    explains_itself: bool  # a "where" stands inside it


class Outline(NamedTuple):
    passages: tuple[PassageOutline, ...]
    topics: tuple[int, ...]  # by their places in cues.TOPICS
    indexed: tuple[Name, ...]
    numbers: tuple[frozenset[Name], ...]


def outline(section: Section, seconds: float) -> Outline:
    passages = tuple(_of_passage(passage, seconds) for passage in section.passages)
    statements = [statement for passage in section.passages for statement in passage.statements]
    indexed = {name for statement in statements for name in naming.indexed(statement)}
    usages = (usage for passage in section.passages for usage in passage.usages)
    whole = list(zip(statements, usages, (each for passage in passages for each in passage.statements)))
    blocks = (whole[max(0, start - _MARGIN) : start + BLOCK + _MARGIN] for start in range(0, len(whole), BLOCK))
    found = section.find_topics()
    topics = tuple(k for k, cue in enumerate(cues.TOPICS) if cue in found)
    return Outline(passages, topics, tuple(indexed), tuple(map(_numbers, blocks)))


def _numbers(block: list[tuple[Statement, Usage, StatementOutline]]) -> frozenset[Name]:
    numbers, objects = set[Name](), set[Name]()
    for statement, usage, outline in block:
        if len(usage.nodes) > 1:
            numbers |= usage.numbers
            objects |= usage.operators | usage.swapped
        for definition in outline.definitions:
            if any(isinstance(side, Matrix) for side in naming.sides_at(statement, definition.linked)):
                objects.add(definition.name)
    return frozenset(numbers - objects)


def _of_passage(passage: Passage, seconds: float) -> PassageOutline:
    formula = passage.formula

    outlines: list[StatementOutline] = []

    def read() -> None:
        if formula.problem:
            raise UnreadableError(formula.problem)
        statements = passage.statements
        outlines.extend(map(_of_statement, statements, passage.usages, [*statements[1:], None], repeat(formula)))

    rows = 1 + formula.texts.count(r"\\")  # so that a long align has the time of its rows together
    passage.failure = isolation.attempt(read, seconds * rows, "reading it", (passage.section.number, passage.number))
    if passage.failure:
        outlines.clear()
        passage.drop_trees()
    count = formula.after.lstrip(" ,.").partition(". ")[0].count(MATHS) if cues.EXPLAINED(formula.after) else 0
    is_inside = bool(cues.EXPLAINED_INSIDE(passage.remarks))
    return PassageOutline(
        tuple(outlines), passage.failure, tuple(formula.labels), formula.lead.count(MATHS), count, is_inside
    )


def _of_statement(
    statement: Statement, usage: Usage, following: Statement | None, formula: Formula
) -> StatementOutline:
    first, *rest = statement.sides
    equations = (stated_equation(statement, number) for number in range(len(statement.relations)))
    return StatementOutline(
        tuple(usage.names),
        naming.defined_name(first),
        statement.relations[:1] in (["="], [":="]) and not naming.is_a_value(first, rest),
        tuple(naming.definitions(statement)),
        naming.squared(statement),
        naming.declaration(statement, following, formula),
        tuple(tuple(sorted(pair)) for pair in naming.commutators(statement)),
        tuple(filter(None, equations)),
    )
