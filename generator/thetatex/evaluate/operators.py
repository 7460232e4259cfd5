"""The free algebra: products in which no two letters commute."""

from collections.abc import Iterable

from thetatex.errors import LimitError, UnknownValueError
from thetatex.evaluate import scalars
from thetatex.evaluate.kinds import Operator, Value, Word
from thetatex.evaluate.scalars import Scalar

_MOST_TERMS = 5000


def collected(terms: Iterable[tuple[Word, Scalar]]) -> Operator:
    found: dict[Word, Scalar] = {}
    for word, weight in terms:
        found[word] = found[word] + weight if word in found else weight
    return Operator(found)


def _joined(left: Word, right: Word) -> Word:
    while left and right and left[-1] == right[0]._replace(is_inverted=not right[0].is_inverted):
        left, right = left[:-1], right[1:]
    return _by_slot(left + right)


def _by_slot(word: Word) -> Word:
    """What acts on different spaces commutes."""
    return tuple(sorted(word, key=lambda factor: factor.slot))


def tensor(left: Value, right: Value, slots: int) -> Operator:
    """`slots` counts the spaces of the left one. A number or an identity is the identity of its space."""
    one, other = (x if isinstance(x, Operator) else Operator({(): x.entries[0]}) for x in (left, right))
    moved = {tuple(f._replace(slot=f.slot + slots) for f in word): x for word, x in other.terms.items()}
    return multiply(one, Operator(moved))


def multiply(left: Operator, right: Operator) -> Operator:
    if len(left.terms) * len(right.terms) > _MOST_TERMS:
        raise LimitError(f"a product of operators passes the limit of {_MOST_TERMS:,} terms")
    return collected((_joined(a, b), x * y) for a, x in left.terms.items() for b, y in right.terms.items())


def inverse(value: Operator) -> Operator:
    if len(value.terms) != 1:
        raise unknown(value)
    ((word, weight),) = value.terms.items()
    return Operator({_by_slot(tuple(f._replace(is_inverted=not f.is_inverted) for f in reversed(word))): 1 / weight})


def transposed(value: Operator) -> Operator:
    return Operator(
        {
            _by_slot(tuple(f._replace(is_transposed=not f.is_transposed) for f in word[::-1])): x
            for word, x in value.terms.items()
        }
    )


def conjugated(value: Operator) -> Operator:
    flipped = (
        (tuple(f._replace(is_conjugated=not f.is_conjugated) for f in word), x) for word, x in value.terms.items()
    )
    return Operator({word: scalars.conjugate(weight) for word, weight in flipped})


def unknown(value: Operator) -> UnknownValueError:
    return UnknownValueError(
        f"{(value.letters or ['a letter'])[0]} has no known value here, and may be a matrix or an operator"
    )
