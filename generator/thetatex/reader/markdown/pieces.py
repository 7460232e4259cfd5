"""What the scanner cuts Markdown into. All places are offsets in its text."""

from typing import NamedTuple


class Prose(NamedTuple):
    start: int
    end: int


class Tex(NamedTuple):
    """LaTeX outside a formula, such as a definition."""

    start: int
    end: int


class Markup(NamedTuple):
    """Markdown that means what these tokens mean in LaTeX."""

    start: int
    end: int
    tokens: tuple[str, ...]


class Maths(NamedTuple):
    start: int
    end: int
    body_start: int
    body_end: int
    is_display: bool
    label: str = ""
    doubt: str = ""  # why it cannot be read


Piece = Prose | Tex | Markup | Maths
