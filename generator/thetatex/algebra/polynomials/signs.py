"""The sign ± as a symbol whose square is 1. Signs that vary independently are different symbols."""

from itertools import product

import sympy as sp

_PREFIX = "±"


def sign_symbol(number: int = 0) -> sp.Symbol:
    return sp.Symbol(f"{_PREFIX}{number}", real=True)


PLUS_MINUS = sign_symbol()


def is_sign(expression: sp.Basic) -> bool:
    return bool(expression.is_Symbol and expression.name.startswith(_PREFIX))


def branches(value: sp.Basic) -> list[sp.Basic]:
    """Return the value for every choice of its signs, upper signs first."""
    signs = sorted(filter(is_sign, value.free_symbols), key=str)
    return [value.xreplace(dict(zip(signs, choice))) for choice in product((sp.S.One, -sp.S.One), repeat=len(signs))]
