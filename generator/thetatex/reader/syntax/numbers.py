"""Numbers, with their points, their groups of digits and their powers of ten."""

from thetatex import limits
from thetatex.errors import UnreadableError
from thetatex.reader.syntax.core import Atom, Parser
from thetatex.reader.syntax.nodes import Node, Number, Power, Product, Signed

DIGITS = set("0123456789")


def _has_group(parser: Parser, ahead: int) -> bool:
    return [parser.peek(ahead + k) in DIGITS for k in range(4)] == [True, True, True, False]


def _digits(parser: Parser) -> tuple[str, bool]:
    """Return the digits, and whether commas stood between them."""
    digits: list[str] = []
    has_commas = False
    while True:
        text = parser.peek()
        is_apart = bool(text and digits) and parser.pieces[parser.position].is_spaced and "." not in digits
        if (text in DIGITS and not (is_apart and not _has_group(parser, 0))) or (
            text == "." and parser.peek(1) in DIGITS and "." not in digits
        ):
            digits.append(parser.take().text)
        elif text == "{,}" and _has_group(parser, 1) and digits != ["0"]:
            has_commas = bool(parser.take())
        elif text == "{,}" and digits and parser.peek(1) in DIGITS and "." not in digits and not has_commas:
            parser.take()
            digits.append(".")  # no group of thousands follows, so it is a decimal comma
        else:
            return "".join(digits), has_commas


def number(parser: Parser) -> Node | None:
    start = parser.position
    digits, has_commas = _digits(parser)
    if not digits:
        return None
    if len(digits) > limits.NUMBER_DIGITS:
        raise limits.too_many_digits()
    is_cut = "." in digits and parser.accept(r"\dots")
    if "." in digits and parser.peek() == r"\overline":
        raise UnreadableError("a repeating decimal is not understood")
    doubt = "a comma in a number has two readings" if has_commas else ""
    if len(digits) > 1 and digits[0] == "0" and digits[1] != ".":
        doubt = "a number with a leading zero may be a string of digits"
    return _with_exponent(parser, start, Number(parser.span(start), (), digits, is_cut, doubt=doubt))


def _with_exponent(parser: Parser, start: int, mantissa: Number) -> Node:
    """1.5e-3, as programs print it. Without a point, 2e-3 is as likely to be 2e - 3."""
    is_signed = parser.peek(1) in ("+", "-")
    if parser.peek() not in ("e", "E") or parser.peek(1 + is_signed) not in DIGITS:
        return mantissa
    if is_signed and not mantissa.places and mantissa.digits != "1":
        mantissa.doubt = "it may have a power of ten written with e"
        return mantissa
    parser.take()
    sign = parser.take().text if is_signed else "+"
    span, digits = parser.span(start), _digits(parser)[0]
    power = Power(span, (Number(span, (), "10"), Signed(span, (Number(span, (), digits),), sign)))
    return Product(parser.span(start), (mantissa, power))


ATOMS: dict[str, Atom] = dict.fromkeys([*DIGITS, "."], number)
