"""Print the author's own SymPy objects, which may hold anything."""

from typing import Any

import sympy as sp

from thetatex.typeset.printer import Printer, joined

_PLAIN = (
    sp.Add,
    sp.Mul,
    sp.Pow,
    sp.Rational,
    sp.Float,
    sp.exp,
    sp.log,
    sp.sin,
    sp.cos,
    sp.tan,
    sp.sinh,
    sp.cosh,
    sp.tanh,
    sp.Abs,
)

_DOUBLE = 53  # bits


def _is_plain(expression: sp.Basic) -> bool:
    """Return whether the house style may print the expression.

    The house style reorders factors and terms, which is safe only for plain algebra that SymPy has evaluated.
    """
    if type(expression) is sp.Symbol:
        return bool(expression.is_commutative)
    if expression.is_Float:  # the house style has no powers of ten, and prints all digits
        return bool(expression._prec < _DOUBLE and 1e-5 < abs(expression) < 1e9)
    if expression in (sp.I, sp.pi, sp.E):
        return True
    if not (isinstance(expression, _PLAIN) and expression.is_commutative and all(map(_is_plain, expression.args))):
        return False
    is_nested = expression.is_Mul and any(part.is_Mul or part.is_Number for part in expression.args[1:])
    return expression.is_Atom or (
        not is_nested and (expression.is_Mul or expression.func(*expression.args) == expression)
    )


class ForeignPrinter(Printer):
    def doprint(self, expression: Any) -> str:
        return joined(*self.terms(expression))

    def terms(self, expression: sp.Expr) -> list[str]:
        if _is_plain(expression):
            return super().terms(expression)
        renamed = {s: self.renamed(s) for s in expression.atoms(sp.Symbol)}
        names = {s: self._print(s) for s, new in renamed.items() if new != s}
        parts = expression.as_ordered_terms() if type(expression) is sp.Add else [expression]
        texts = [str(sp.latex(part, symbol_names=names, ln_notation=True)) for part in parts]
        texts = [
            rf"\left({text}\right)" if k and part.is_Add else text for k, (part, text) in enumerate(zip(parts, texts))
        ]
        return [text if k == 0 or text.startswith("-") else f"+{text}" for k, text in enumerate(texts)]
