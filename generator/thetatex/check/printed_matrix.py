"""A printed matrix as cells with values, without the border of dots that makes it a window."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import sympy as sp

from thetatex.algebra.factoring import tidy
from thetatex.check.decimals import decimals_in
from thetatex.check.findings import Mark, computing
from thetatex.check.model_meaning import Knowledge, ModelMeaning, as_printed
from thetatex.errors import UnreadableError
from thetatex.models.calls import Call
from thetatex.models.shapes import Cell, Grid, Label
from thetatex.reader import operations as ops
from thetatex.reader.evaluation import decimal_places
from thetatex.reader.syntax import Node


class PrintedMatrix:
    """A blank cell has the value None. `unreadable` holds the cells that have no value, and why."""

    def __init__(self, node: Node, knowledge: Knowledge):
        self.node, self._knowledge = node, knowledge
        self._meaning = ModelMeaning(knowledge, [node])
        self.unreadable: dict[tuple[int, int], str] = {}
        self._scale: sp.Expr | None = sp.S.One  # of the cells, or None if an entry is more than one cell
        if node.kind == "matrix":
            self._meaning.in_cell = True
            self.cells, self.cut = _without_dots(node.cells)
            self.values = [[self._value(i, k) for k in range(len(row))] for i, row in enumerate(self.cells)]
        else:
            self._from_expression()
        self.size = len(self.cells), len(self.cells[0])
        self.symbols = {s for row in self.values for value in row if value is not None for s in value.free_symbols}

    def _from_expression(self) -> None:
        """A multiple of a matrix, a sum of several, or diag(...)."""
        value = ops.as_square(self._meaning.checked(self.node), "place in a model")
        self.values, self.cut = value.tolist(), frozenset()
        self.cells, self._scale = [[self.node] * value.cols] * value.rows, None
        inner = [part for part in self.node.walk() if part.kind == "matrix"]
        if len(inner) == 1 and self.node.kind in ("product", "signed", "fraction"):
            cells = self._meaning.checked(inner[0])
            scale = next((tidy(a / b) for a, b in zip(value, cells) if b != 0), sp.S.Zero)
            if scale != 0 and cells.shape == value.shape and all(map(self._knowledge.equal, value, scale * cells)):
                self.cells, self._scale = list(map(list, inner[0].cells)), scale

    def _value(self, i: int, k: int) -> sp.Expr | None:
        if self.cells[i][k].kind == "blank":
            return None
        try:
            with computing():
                return ops.as_scalar(self._meaning.checked(self.cells[i][k]), "an entry")
        except UnreadableError as error:
            self.unreadable[i, k] = error.cause
            return sp.Dummy()

    def doubts(self, places: Iterable[tuple[int, int]] | None = None) -> list[str]:
        """The other readings of these cells. The reach of a sine is not one: a model's angles stand alone."""
        cells = [self.node] if places is None else [self.cells[i][k] for i, k in places]
        return [node.doubt for cell in cells for node in cell.walk() if node.doubt and node.kind != "function"]

    @property
    def is_plain(self) -> bool:
        """Whether a generated matrix would say all that this one says. It would not show a shorthand such as P_n."""
        return not (self.unreadable or self._meaning.objects)

    @property
    def matrix(self) -> sp.MatrixBase:
        return sp.ImmutableMatrix([[value or 0 for value in row] for row in self.values])

    def matches(self, call: Call, grid: Grid) -> list["Match"]:
        """One for each way that this can be a window of the grid."""
        starts = []
        for own, whole, before, after in zip(self.size, grid.size, ("top", "left"), ("bottom", "right")):
            low, high = int(before in self.cut), whole - own - (after in self.cut)
            allowed = [
                s for s in range(low, high + 1) if (s == 0 or before in self.cut) and (s == high or after in self.cut)
            ]
            starts.append([0] * (own == whole) if grid.is_infinite or grid.cut else allowed)
        return [self._match(call, grid, top, left) for top in starts[0] for left in starts[1]]

    def _match(self, call: Call, grid: Grid, top: int, left: int) -> "Match":
        height, width = self.size
        expected = [
            [self._expected(cell) for cell in row[left : left + width]] for row in grid.rows[top : top + height]
        ]
        prints, blank = self._knowledge.fingerprints, None if grid.is_pattern else 0j
        differing, agreeing = [], []
        for i, (row, wanted) in enumerate(zip(self.values, expected)):
            for k, (value, cell) in enumerate(zip(row, wanted)):
                seen, meant = (blank if x is None else prints[x] for x in (value, cell))
                if (i, k) in self.unreadable:
                    continue
                if seen != meant:
                    differing.append((i, k))
                elif seen != blank:
                    agreeing.append(cell)
        for key, start, count, whole in (("rows", top, height, grid.size[0]), ("columns", left, width, grid.size[1])):
            call = call.with_keywords(**{key: f"{start + 1}..{start + count}"}) if count < whole else call
        return Match(call, grid.is_pattern, expected, (top, left), differing, agreeing)

    def _expected(self, cell: Cell) -> sp.Expr | None:
        if cell is None or isinstance(cell, int):
            return None if cell is None else sp.Integer(cell)
        return as_printed(self._knowledge, cell) if not cell.is_Number and cell.has(Label) else cell

    def exactly_differing(self, match: "Match") -> list[tuple[int, int]]:
        """The entries that are not shown to agree."""
        outcomes = {}
        for i, (row, wanted) in enumerate(zip(self.values, match.expected)):
            for k, (value, cell) in enumerate(zip(row, wanted)):
                if match.is_pattern and (value is None or cell is None):
                    outcomes[i, k] = value is cell
                elif (i, k) not in self.unreadable:
                    outcomes[i, k] = self._knowledge.equal(value or sp.S.Zero, cell) or self._is_rounding(i, k, cell)
        return [place for place, outcome in outcomes.items() if not outcome]

    def _is_rounding(self, i: int, k: int, expected: sp.Expr) -> bool:
        decimals, printed = decimals_in(self.cells[i][k]), self.values[i][k] or sp.S.Zero
        difference = sp.expand(printed - expected) if decimals else sp.nan
        if not decimals or difference.free_symbols:
            return False
        unit = sp.Rational(1, 10 ** max(decimal_places(node) or 0 for node in decimals))
        is_cut = printed.is_number and any(node.text.endswith("…") for node in decimals)
        return all(
            abs(error) <= unit / 2 or (is_cut and abs(error) < unit and error * shown <= 0)
            for error, shown in zip(difference.as_real_imag(), printed.as_real_imag())
        )

    def mark(self, place: tuple[int, int], expected: sp.Expr | None, offset: tuple[int, int] = (0, 0)) -> Mark:
        cell = self.cells[place[0]][place[1]]
        entry = place[0] + offset[0] + 1, place[1] + offset[1] + 1
        if expected is None:
            return Mark(cell, entry, "", self._scale == 1)
        # An entry is corrected in the symbols that the matrix is written in.
        if not expected.free_symbols <= self.symbols and self._knowledge.related[expected].free_symbols <= self.symbols:
            expected = self._knowledge.related[expected]
        expected = expected if self._scale in (None, 1) else tidy(expected / self._scale)
        spell, has_text = self._knowledge.printer.doprint, self._scale is not None
        value = None if has_text else spell(self.values[place[0]][place[1]])
        return Mark(cell, entry, spell(expected), has_text, self._focus(cell, expected), value)

    def _focus(self, node: Node, expected: sp.Expr) -> Node:
        """The innermost part whose value occurs nowhere in the expected entry."""
        prints = self._knowledge.fingerprints
        known = {prints[part] for part in sp.preorder_traversal(expected)}

        def is_strange(child: Node) -> bool:
            try:
                with computing():
                    return prints[self._meaning.checked(child)] not in known
            except UnreadableError:
                return False

        strange = [part for part in node.walk() if is_strange(part)]
        inmost = [part for part in strange if not any(inner in strange for inner in list(part.walk())[1:])]
        focus = min(inmost, key=lambda part: part.kind in ("applied", "product"), default=node)
        while focus.kind in ("sum", "power", "brackets"):
            focus = focus.children[-1]
        return focus


@dataclass
class Match:
    call: Call
    is_pattern: bool
    expected: list[list[sp.Expr | None]]
    offset: tuple[int, int]
    differing: list[tuple[int, int]]
    agreeing: list[sp.Expr]  # the entries that agree, other than zeros and blanks

    @property
    def is_near(self) -> bool:
        return bool(self.agreeing) and len(self.differing) <= max(1, (len(self.agreeing) + len(self.differing)) // 3)


def _without_dots(rows: Sequence[Sequence[Node]]) -> tuple[list[list[Node]], frozenset[str]]:
    def is_border(cells: Sequence[Node]) -> bool:
        return any(cell.kind == "dots" for cell in cells) and all(cell.kind in ("dots", "blank") for cell in cells)

    edges = {"top": rows[0], "bottom": rows[-1], "left": [row[0] for row in rows], "right": [row[-1] for row in rows]}
    cut = frozenset(edge for edge, cells in edges.items() if is_border(cells))
    inner = [
        list(row[("left" in cut) : len(row) - ("right" in cut)])
        for row in rows[("top" in cut) : len(rows) - ("bottom" in cut)]
    ]
    if not inner or not inner[0] or any(cell.kind == "dots" for row in inner for cell in row):
        raise UnreadableError("dots stand for entries that are not printed")
    return inner, cut
