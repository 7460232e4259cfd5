r"""Read a generated formula with a legend as the plain formula: `X, \mbox{where } a = …, \mbox{for } …`."""

from collections.abc import Sequence

from thetatex.reader import vocabulary as words
from thetatex.reader.formula.structure import GAP, GROUP, MATRIX, ROW_END, TEXT, Piece

_WORDS = ("where", "for", "and", "or")


def without_legend(pieces: Sequence[Piece]) -> list[Piece]:
    """Return the formula with each letter of its legend written out."""
    pieces = [piece for piece in pieces if piece.text not in (ROW_END, GAP) and (piece.text != GROUP or piece.children)]
    starts = [k for k, piece in enumerate(pieces) if piece.text == TEXT or piece.note in _WORDS]
    parts = [_stripped(pieces[start:end]) for start, end in zip([0, *starts], [*starts, len(pieces)])]
    formula = parts[0]
    for legend in (part[1:] for part in parts[1:] if part[0].note == "where"):
        signs = [k for k, piece in enumerate(legend) if piece.text == "=" and k]
        for sign, end in zip(signs, [*(later - 1 for later in signs[1:]), len(legend)]):
            formula = _written_out(formula, legend[sign - 1].text, _stripped(legend[sign + 1 : end]))
    return _multiplied_in(_as_matrix(formula))


def _as_matrix(formula: list[Piece]) -> list[Piece]:
    """Return diag(…) as the matrix that it stands for, and anything else as it is."""
    start = next((k for k, piece in enumerate(formula) if piece.text == r"\diag"), None)
    if start is None:
        return formula
    opener, *inner, closer = formula[start + 1 :] if len(formula) > start + 2 else formula[start:][:1] * 2
    commas = [k for k, piece in enumerate(inner) if piece.text == ","]
    entries = [inner[a + 1 : b] for a, b in zip([-1, *commas], [*commas, len(inner)])]
    if not all(entries):
        return formula

    def group(pieces: Sequence[Piece]) -> Piece:
        return Piece(GROUP, pieces[0].first, pieces[-1].last, pieces)

    rows = [
        group([group(entry if i == k else [_moved(Piece("0", *opener.span), entry[0])]) for k in range(len(entries))])
        for i, entry in enumerate(entries)
    ]
    return [*formula[:start], opener, Piece(MATRIX, opener.first, closer.last, rows), closer]


def _multiplied_in(formula: list[Piece]) -> list[Piece]:
    """Return a matrix that has a factor before it with that factor in each of its cells."""
    if len(formula) < 4 or formula[-2].text != MATRIX or any(piece.text in words.RELATIONS for piece in formula):
        return formula
    *factor, opener, matrix, closer = formula

    def times(cell: Piece) -> Piece:
        return cell.holding([*_bracketed(factor, cell), *_bracketed(cell.children, cell)])

    return [opener, matrix.holding([row.holding(list(map(times, row.children))) for row in matrix.children]), closer]


def _bracketed(pieces: Sequence[Piece], place: Piece) -> list[Piece]:
    return [_moved(piece, place) for piece in (Piece("(", *place.span), *pieces, Piece(")", *place.span))]


def _stripped(pieces: Sequence[Piece]) -> list[Piece]:
    return list(pieces[:-1] if pieces and pieces[-1].text == "," else pieces)


def _written_out(pieces: Sequence[Piece], letter: str, meaning: list[Piece]) -> list[Piece]:
    written: list[Piece] = []
    for piece in pieces:
        if piece.text == letter:
            written += _bracketed(meaning, piece)
        elif piece.children and piece.text != "_":
            written.append(piece.holding(_written_out(piece.children, letter, meaning)))
        else:
            written.append(piece)
    return written


def _moved(piece: Piece, place: Piece) -> Piece:
    """Return the piece at the place of its letter, which no repair may then overwrite."""
    first, last = (token._replace(literal=False) for token in (place.first, place.last))
    return piece.between(first, last).holding([_moved(child, place) for child in piece.children])
