"""What the checker may assume about the letters of a formula."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from thetatex.check.context.scope import Binding
from thetatex.evaluate.assumptions import Assumption, Risk


@dataclass(frozen=True)
class KeepsValue(Assumption):
    """A name still has the value that it was given."""

    binding: Binding | None = field(default=None, compare=False)


class NewLetter(Assumption):
    """A letter has nothing to do with an earlier use of it."""


class Commute(Assumption):
    """Letters that might be matrices or operators are numbers."""


class MayNotCommute(Assumption):
    pass


class IsFactor(Assumption):
    """A letter before a bracket multiplies it."""


class IsFunction(Assumption):
    pass


class Domain(Assumption):
    """Some letters are real, positive or whole numbers."""


class IsVector(Assumption):
    """A list in brackets is a vector, with the usual sum and multiples."""


class Rounded(Assumption):
    """Decimals are exact."""


class IsIdentity(Assumption):
    """A link is meant for all values of its letters."""


class Algebra(Assumption):
    """Operators or kets obey their usual relations, or those that the document states."""


class Standard(Assumption):
    """A letter that the document has not defined has its customary value."""


class Follows(Assumption):
    """What a formula is about: an earlier equation, or a printed matrix."""


BY_VALUES = Domain("", Risk.NONE)  # the sides were compared numerically
AS_IDENTITY = IsIdentity("it is meant for all values of its letters")
GENERIC_VECTORS = IsVector("its bold or arrowed letters are vectors of three numbers")
AS_VECTOR = IsVector("a list in brackets is a vector")


def risk_of(assumptions: Iterable[Assumption]) -> Risk:
    return max((assumption.risk for assumption in assumptions), default=Risk.NONE)
