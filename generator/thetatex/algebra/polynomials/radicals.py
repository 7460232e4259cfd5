"""Make the roots in a Hamiltonian real and independent, which the solver's ring relies on."""

from collections.abc import Iterable
from itertools import combinations

import sympy as sp

from thetatex.algebra.certified.balls import Point, ball
from thetatex.errors import InputError


def roots_in(expressions: Iterable[sp.Basic]) -> set[sp.Expr]:
    """Return the powers whose exponent is not whole."""
    return {power for expression in expressions for power in expression.atoms(sp.Pow) if not power.exp.is_Integer}


def real_roots(
    entries: Iterable[sp.Expr], point: Point, keeps_moduli: bool
) -> tuple[dict[sp.Expr, sp.Expr], list[sp.Expr]]:
    """Return replacements for the roots and moduli in the entries, and the expressions that they take to be positive.

    Signs are read at `point`. A radicand stays whole unless it shares a factor with another or has a repeated one.
    """
    atoms = set().union(*(entry.atoms(sp.Pow, *[sp.Abs] * (not keeps_moduli)) for entry in entries))
    parts = {a: (a.args[0] ** 2, sp.S.Half) if isinstance(a, sp.Abs) else a.args for a in atoms}
    roots = {atom: part for atom, part in parts.items() if part[1].is_Rational and not part[1].is_Integer}
    bases = {base for base, _ in roots.values() if base.free_symbols}
    factors = {base: _factors(base) for base in bases}
    tangled = any(abs(power) > 1 for found in factors.values() for power in found.values()) or any(
        factors[a].keys() & factors[b].keys() for a, b in combinations(bases, 2)
    )
    replacements, positive = {}, set()
    for atom, (base, exponent) in roots.items():
        if not base.free_symbols:
            replacements[atom] = sp.expand_complex(sp.sqrtdenest(atom))
            continue
        pieces = {f * _sign_at(f, point): n for f, n in (factors[base] if tangled else {base: 1}).items()}
        constant = sp.cancel(base / sp.Mul(*(piece**n for piece, n in pieces.items())))
        replacements[atom] = sp.expand_complex(constant**exponent) * sp.Mul(
            *(piece ** (n * exponent) for piece, n in pieces.items())
        )
        positive |= {piece for piece in pieces if not piece.is_positive}
    return replacements, sorted(positive, key=sp.default_sort_key)


def under_logarithms(entries: Iterable[sp.Expr]) -> list[sp.Expr]:
    """Return what must be positive for their logarithms, and their powers with a letter in the exponent, to be real."""
    atoms = set().union(*(entry.atoms(sp.log, sp.Pow) for entry in entries))
    found = {atom.args[0] for atom in atoms if not (atom.is_Pow and atom.exp.is_Rational)}
    return sorted((each for each in found if each.free_symbols and not each.is_positive), key=sp.default_sort_key)


def _factors(base: sp.Expr) -> dict[sp.Expr, int]:
    powers = sp.factor(base).as_powers_dict()
    return {factor: power for factor, power in powers.items() if factor.free_symbols}


def _sign_at(expression: sp.Expr, point: Point) -> int:
    value = ball(expression, point)
    if not value.imag.contains(0):
        raise InputError(f"the root of the complex expression {expression} has no exact real and imaginary part here")
    return -1 if value.real < 0 else 1
