"""What has to be assumed to give a tree a value. The more is assumed, the more evidence a `wrong` needs."""

from dataclasses import dataclass
from enum import IntEnum


class Risk(IntEnum):
    NONE = 0  # a convention that is not worth a word
    SOME = 1  # a link that fails under it is wrong only if one small edit mends it
    HIGH = 2  # a link that holds confirms it, and one that fails shows nothing
    CONDITION = 3  # a link that needs it is only conditional


@dataclass(frozen=True)
class Assumption:
    text: str
    risk: Risk = Risk.SOME

    @property
    def is_doubt(self) -> bool:
        return isinstance(self, Misreading)


class Parse(Assumption):
    """One of the ways to parse a text."""


class Misreading(Assumption):
    """The text means what it seems to, although its author may have meant something that has no tree.

    Its `text` gives the doubt, not what is assumed.
    """


class Convention(Assumption):
    """A notation has its usual meaning: log is the natural logarithm, a star is the adjoint."""


class BlankIsZero(Assumption):
    pass


class ScalarIsMatrix(Assumption):
    pass


NATURAL_LOGARITHM = Convention("log is the natural logarithm")
COMMON_LOGARITHM = Convention("log has the base 10")
BINARY_LOGARITHM = Convention("log has the base 2")
RADIANS, DEGREES = Convention("angles are in radians"), Convention("angles are in degrees")
ADJOINT, CONJUGATE = Convention("a star is the adjoint"), Convention("a star is the complex conjugate")
TRANSPOSE = Convention("the superscript t is a transpose")
POWER = Convention("the superscript t is a power")
BLANK = BlankIsZero("a blank is zero")
SCALAR_AS_MATRIX = ScalarIsMatrix("a number beside a matrix is a multiple of the identity")
