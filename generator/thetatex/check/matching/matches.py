"""A printed matrix laid over one object of the model, and the verdict on that."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import sympy as sp

from thetatex.check.compare.comparison import Place
from thetatex.check.findings import Finding, counted, unchecked
from thetatex.check.grading import Nearness
from thetatex.check.matching.printed import PrintedMatrix
from thetatex.check.resolve.model_reading import as_printed
from thetatex.check.results import Verdict
from thetatex.models.calls.call import Call
from thetatex.models.objects.shapes import Cell, Grid, Label


@dataclass
class Match:
    """`differing` and `agreeing` are found at one point, and serve only to rank matches."""

    printed: PrintedMatrix
    call: Call
    is_pattern: bool
    expected: list[list[sp.Expr | None]]
    offset: Place
    differing: list[Place]
    agreeing: list[sp.Expr]  # other than zeros and blanks

    @property
    def is_near(self) -> bool:
        return bool(self.agreeing) and len(self.differing) <= max(1, (len(self.agreeing) + len(self.differing)) // 3)

    def _outcomes(self) -> Iterator[tuple[Place, bool | None]]:
        for i, (row, wanted) in enumerate(zip(self.printed.values, self.expected)):
            for k, (value, cell) in enumerate(zip(row, wanted)):
                if cell is None or (self.is_pattern and value is None):
                    yield (i, k), value is cell
                elif (i, k) not in self.printed.unreadable:
                    yield (i, k), self.printed.agrees((i, k), cell)

    def finding(self, is_replaceable: bool = True, is_fix: bool = True) -> Finding:
        printed, subject, outcomes = self.printed, str(self.call), dict(self._outcomes())
        differing = [place for place, outcome in outcomes.items() if outcome is False]
        if printed.unreadable and not differing:
            (i, k), cause = next(iter(printed.unreadable.items()))
            return unchecked(f"entry ({i + 1}, {k + 1}) is unreadable: {cause}", subject)
        if not differing and not all(outcomes.values()):
            return unchecked("it agrees numerically, but not exactly or not to the last digit", subject)
        generated = (printed.node.span, self.call) if is_replaceable and is_fix and printed.is_plain else None
        if not differing:
            return Finding(Verdict.VERIFIED, "every entry agrees with the model", subject, generated=generated)
        marks = [printed.mark(place, self.expected[place[0]][place[1]], self.offset) for place in differing]
        marks = marks if is_fix else [mark._replace(is_fix=False) for mark in marks]
        return Finding(
            Verdict.WRONG,
            counted(len(marks)),
            subject,
            marks,
            generated,
            doubts=printed.doubts(differing),
            nearness=Nearness.NEAR if self.is_near else Nearness.FAR,
        )


def matches(printed: PrintedMatrix, grids: Iterable[tuple[Call, Grid]]) -> list[Match]:
    """Return the matches with the fewest differences, one for each distinct value."""
    found = [_match(printed, call, grid, offset) for call, grid in grids for offset in _windows(printed, grid)]
    fewest = min((len(match.differing) for match in found), default=0)
    distinct: dict[object, Match] = {}
    for match in found:
        if len(match.differing) == fewest:
            distinct.setdefault(tuple(map(tuple, match.expected)), match)
    return sorted(distinct.values(), key=lambda match: -len(match.agreeing))


def wrong_size(printed: PrintedMatrix, call: Call, grid: Grid) -> Finding:
    sizes = ["×".join(map(str, size)) for size in (printed.size, grid.size)]
    return Finding(Verdict.WRONG, f"it is {sizes[0]}, and the model's is {sizes[1]}", str(call))


def _windows(printed: PrintedMatrix, grid: Grid) -> list[Place]:
    starts, cut = [], printed.cut
    for own, whole, before, after in zip(printed.size, grid.size, ("top", "left"), ("bottom", "right")):
        low, high = int(before in cut), whole - own - (after in cut)
        allowed = [s for s in range(low, high + 1) if (s == 0 or before in cut) and (s == high or after in cut)]
        starts.append(([0] if own == whole else []) if grid.is_infinite or grid.cut else allowed)
    return [(top, left) for top in starts[0] for left in starts[1]]


def _match(printed: PrintedMatrix, call: Call, grid: Grid, offset: Place) -> Match:
    (top, left), (height, width) = offset, printed.size
    expected = [[_expected(printed, x) for x in row[left : left + width]] for row in grid.rows[top : top + height]]
    prints, blank = printed.model.fingerprints, None if grid.is_pattern else 0j
    differing, agreeing = [], []
    for i, (row, wanted) in enumerate(zip(printed.values, expected)):
        for k, (value, cell) in enumerate(zip(row, wanted)):
            seen, meant = (blank if x is None else prints[x] for x in (value, cell))
            if seen != meant and (i, k) not in printed.unreadable:
                differing.append((i, k))
            elif seen == meant != blank:
                agreeing.append(cell)
    for key, start, count, whole in (("rows", top, height, grid.size[0]), ("columns", left, width, grid.size[1])):
        call = call.with_keywords(**{key: f"{start + 1}..{start + count}"}) if count < whole else call
    return Match(printed, call, grid.is_pattern, expected, offset, differing, agreeing)


def _expected(printed: PrintedMatrix, cell: Cell) -> sp.Expr | None:
    if cell is None or isinstance(cell, int):
        return None if cell is None else sp.Integer(cell)
    return as_printed(printed.model, cell) if not cell.is_Number and cell.has(Label) else cell
