"""A printed matrix as cells with values, without the border of dots that makes it a window."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

import sympy as sp

from thetatex.algebra.polynomials.factoring import tidy
from thetatex.check.compare import rounding
from thetatex.check.compare.comparison import Pair, Place
from thetatex.check.context.written_model import WrittenModel
from thetatex.check.findings import Mark
from thetatex.check.grading import Doubt, Feature
from thetatex.check.resolve.model_reading import ModelReading
from thetatex.check.resolve.reading import Choices, Reading, Readings
from thetatex.errors import UnreadableError
from thetatex.evaluate import arithmetic
from thetatex.evaluate.kinds import Quantity
from thetatex.reader.syntax import nodes
from thetatex.reader.syntax.nodes import Blank, Dots, Matrix, Node


class PrintedMatrix:
    """A blank cell has the value None. `unreadable` holds the cells that have no value, and why."""

    def __init__(self, node: Node, model: WrittenModel):
        self.node, self.model = node, model
        self._reading, self._readings = self._reader({}), Readings(self._reader)
        self.unreadable: dict[Place, str] = {}
        self._scale: sp.Expr | None = sp.S.One  # of the cells, or None if an entry is more than one cell
        if isinstance(node, Matrix):
            self.cells, self.cut = _without_dots(node.cells)
            self.values = [[self._value(i, k) for k in range(len(row))] for i, row in enumerate(self.cells)]
        else:
            self._from_expression()
        self.size = len(self.cells), len(self.cells[0])
        self.symbols = {s for row in self.values for value in row if value is not None for s in value.free_symbols}
        self.foreign = model.foreign(sp.Tuple(*self.symbols))

    def _reader(self, choices: Choices) -> ModelReading:
        reading = ModelReading(self.model, [self.node], choices)
        reading.in_cell = isinstance(self.node, Matrix)
        return reading

    def _from_expression(self) -> None:
        """A multiple of a matrix, a sum of several, or diag(...)."""
        value = arithmetic.as_square(self._reading.checked(self.node), "place in a model")
        self.values, self.cut = list(map(list, value.rows)), frozenset()
        self.cells, self._scale = [[self.node] * len(row) for row in value.rows], None
        inner = [part for part in self.node.walk() if isinstance(part, Matrix)]
        if len(inner) == 1 and isinstance(self.node, nodes.Product | nodes.Signed | nodes.Fraction):
            cells = self._reading.checked(inner[0]).entries
            scale = next((tidy(a / b) for a, b in zip(value.entries, cells) if b != 0), sp.S.Zero)
            is_multiple = all(self.model.equal(a, scale * b) for a, b in zip(value.entries, cells))
            if scale != 0 and inner[0].size == value.size and is_multiple:
                self.cells, self._scale = list(map(list, inner[0].cells)), scale

    def _value(self, i: int, k: int) -> sp.Expr | None:
        try:
            return None if isinstance(self.cells[i][k], Blank) else self._reading.number(self.cells[i][k])
        except UnreadableError as error:
            self.unreadable[i, k] = error.cause
            return sp.Dummy()

    def doubts(self, places: Iterable[Place] | None = None) -> list[Doubt]:
        cells = [self.node] if places is None else [self.cells[i][k] for i, k in places]
        return Feature.LAYOUT.doubts(*(node.doubt for cell in cells for node in cell.walk()))

    @property
    def is_plain(self) -> bool:
        """Whether a generated matrix would say all that this one says. It would not show the name of an object."""
        return not self.unreadable and not any(map(self.model.mention, self.node.walk()))

    @property
    def matrix(self) -> sp.MatrixBase:
        return sp.ImmutableMatrix([[value or 0 for value in row] for row in self.values])

    def agrees(self, place: Place, expected: sp.Expr) -> bool | None:
        """Return whether the cell has this value, under any way to parse it and to the digits printed."""
        cell, value = self.cells[place[0]][place[1]], self.values[place[0]][place[1]] or sp.S.Zero
        if (outcome := self.model.equal(value, expected)) or self._scale is None:
            return outcome
        if cell.contains(nodes.Ambiguous):
            others = (side.value for _, (side,) in self._readings([cell]) if isinstance(side.value, Quantity))
            if any(self.model.equal(self._scale * other.scalar, expected) for other in others):
                return True
        if not rounding.decimals_in(cell):
            return outcome
        return self._is_rounding(cell, sp.expand(expected / self._scale))

    def _is_rounding(self, cell: Node, expected: sp.Expr) -> bool | None:
        """Return whether the cell is the value rounded. If it has symbols, their coefficients are compared."""

        def compare(sides: Sequence[Node]) -> list[Pair]:
            both = [sp.expand(self._reading.number(sides[0])), expected]
            terms = [x.as_coefficients_dict(*symbols) if symbols else {sp.S.One: x} for x in both]
            return [Pair(None, sp.S(terms[0].get(m, 0)), sp.S(terms[1].get(m, 0))) for m in {*terms[0], *terms[1]}]

        symbols = self._reading.number(cell).free_symbols | expected.free_symbols
        wrong = rounding.misrounded([cell], compare, result=cell)
        return None if wrong is None else not wrong

    def mark(self, place: Place, expected: sp.Expr | None, offset: Place = (0, 0)) -> Mark:
        cell, related = self.cells[place[0]][place[1]], self.model.related
        entry = place[0] + offset[0] + 1, place[1] + offset[1] + 1
        if expected is None:
            return Mark(cell, entry, "", self._scale == 1)
        # An entry is corrected in the symbols that the matrix is written in.
        if not expected.free_symbols <= self.symbols and related[expected].free_symbols <= self.symbols:
            expected = related[expected]
        expected = expected if self._scale in (None, 1) else tidy(expected / self._scale)
        spell, has_text = self.model.printer.doprint, self._scale is not None
        value = None if has_text else spell(self.values[place[0]][place[1]])
        return Mark(cell, entry, spell(expected), has_text, self._focus(cell, expected), value)

    def _focus(self, node: Node, expected: sp.Expr) -> Node:
        """The innermost part whose value occurs nowhere in the expected entry."""
        prints = self.model.fingerprints
        known = {prints[part] for part in sp.preorder_traversal(expected)}
        values = {part: _scalar(self._reading, part) for part in node.walk() if not isinstance(part, nodes.Row)}
        strange = [part for part, value in values.items() if value is not None and prints[value] not in known]
        inmost = [part for part in strange if not any(inner in strange for inner in list(part.walk())[1:])]
        focus = min(inmost, key=lambda part: isinstance(part, nodes.Applied | nodes.Product), default=node)
        while isinstance(focus, nodes.Sum | nodes.Power | nodes.Brackets):
            focus = focus.children[-1]
        return focus


def _scalar(reading: Reading, node: Node) -> sp.Expr | None:
    with suppress(UnreadableError):
        return arithmetic.as_scalar(reading.checked(node), "an entry")
    return None


def _without_dots(rows: Sequence[Sequence[Node]]) -> tuple[list[list[Node]], frozenset[str]]:
    def is_border(cells: Sequence[Node]) -> bool:
        return any(isinstance(cell, Dots) for cell in cells) and all(isinstance(cell, Dots | Blank) for cell in cells)

    edges = {"top": rows[0], "bottom": rows[-1], "left": [row[0] for row in rows], "right": [row[-1] for row in rows]}
    cut = frozenset(edge for edge, cells in edges.items() if is_border(cells))
    inner = [
        list(row[("left" in cut) : len(row) - ("right" in cut)])
        for row in rows[("top" in cut) : len(rows) - ("bottom" in cut)]
    ]
    if not inner or not inner[0] or any(isinstance(cell, Dots) for row in inner for cell in row):
        raise UnreadableError("dots stand for entries that are not printed")
    return inner, cut
