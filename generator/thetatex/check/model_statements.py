"""Statements that a model decides: its named objects, energies, positivity, known equations and relations."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice, product

import sympy as sp

from thetatex.algebra.factoring import tidy
from thetatex.algebra.signs import PLUS_MINUS, branches, sign_symbol
from thetatex.check.comparison import is_zero
from thetatex.check.findings import Finding, Mark, counted
from thetatex.check.model_meaning import Knowledge, ModelMeaning, as_printed
from thetatex.check.printed_matrix import PrintedMatrix
from thetatex.check.results import Verdict
from thetatex.check.sides import Side as Evaluated
from thetatex.check.sides import compare_sides
from thetatex.errors import UnreadableError
from thetatex.models.calls import Call
from thetatex.models.shapes import Chain, Grid, Label, Side, Statements, plain
from thetatex.reader import operations as ops
from thetatex.reader.evaluation import parse_text
from thetatex.reader.source import Span
from thetatex.reader.syntax import Node
from thetatex.reader.vocabulary import EQUALITIES

_SIZES_TRIED = 12


class Link:
    """One link under a model. Each method returns None if the link is not of its kind, or raises UnreadableError."""

    def __init__(self, knowledge: Knowledge, left: Node, relation: str, right: Node):
        self._knowledge, self._model = knowledge, knowledge.model
        self._left, self._relation, self._right = left, relation, right
        self._span = Span(left.span.first, right.span.last)
        self._nodes = [*left.walk(), *right.walk()]

    def _meaning(self) -> ModelMeaning:
        return ModelMeaning(self._knowledge, [self._left, self._right])

    def _scalar(self, node: Node) -> sp.Expr:
        return ops.as_scalar(self._meaning().checked(node), "a side")

    def _variants(self, value: sp.Basic) -> list[dict[str, str]]:
        """A formula without the parameters may speak of the unperturbed model."""
        unperturbed = dict(self._knowledge.notation.unperturbed)
        is_free = not any(symbol.name in self._knowledge.symbols for symbol in value.free_symbols)
        return [{}, unperturbed] if unperturbed and is_free else [{}]

    def _corrected(self, subject: Call | str, side: Node, expected: sp.Expr, is_fix: bool = True) -> Finding:
        mark = Mark(side, None, self._knowledge.printer.doprint(expected), is_fix)
        return Finding(Verdict.WRONG, "it differs from the model", str(subject), [mark])

    def objects(self) -> Finding | None:
        """A link in which the model's objects stand by name."""
        names = [found for node in self._nodes if (found := self._knowledge.lettered(node))]
        if not names or self._relation not in EQUALITIES:
            return None
        sizes = {name.N for name in names if name.N}
        keywords = next((name.keywords for name in names if name.N and name.keywords), ())
        N = min(sizes) if len(sizes) == 1 else None
        meaning = ModelMeaning(self._knowledge, [self._left, self._right], N, keywords)
        left, right = Evaluated.of(self._left, meaning), Evaluated.of(self._right, meaning)
        if left.failure or right.failure:
            return None
        finding = compare_sides(meaning, left, right, self._relation)
        doubts = [doubt for doubt in meaning.doubts if "identity" not in doubt]  # E - H is the custom of the field
        if meaning.objects & {"Theta", "M"}:
            doubts.append("the author's basis may differ from the model's")
        elif ops.is_scalar(left.value) and ops.is_scalar(right.value) and len(names) < 3:
            finding = self._scalar_object(finding, left.value, right.value, N)
        return finding.doubted(doubts)

    def _scalar_object(self, finding: Finding, left: sp.Expr, right: sp.Expr, N: int | None) -> Finding:
        """`P_n = ...` and `det(E - H) = ...` state an object, where other links may be equations to solve."""
        energy, whole = self._model.energy, self._knowledge.lettered(self._left)
        is_determinant = self._left.text in ("det", "|") and left.has(energy)
        if not (whole or is_determinant) or right == 0 or self._knowledge.foreign(right):
            return finding
        call = Call("charpoly", (N or 0,))
        if whole:
            call = Call(whole.object, (whole.j or 0,), tuple(pair for pair in whole.keywords if pair[1] != "pm"))
        is_exact = whole and not whole.arguments and ("sign", "mp") not in call.keywords
        generated = (self._right.span, call) if is_exact else None
        if self._knowledge.equal(left, right):
            return Finding(Verdict.VERIFIED, "it agrees with the model", str(call), generated=generated)
        if finding.verdict is Verdict.VERIFIED or (whole and not whole.keywords and left.has(PLUS_MINUS)):
            return finding
        if is_determinant:
            left = sp.Add(*(tidy(c) * energy**n for (n,), c in sp.Poly(left, energy).terms()))
        return replace(self._corrected(call, self._right, left), generated=generated)

    def energies(self) -> Finding | None:
        name = self._left.head if self._left.kind in ("name", "applied") else None
        if self._relation != "=" or name is None or name.base != self._model.energy.name or not name.subscript:
            return None
        meaning = _IndependentSigns(self._knowledge, [self._right])
        is_independent = name.subscript.count("pm") > 1
        value = (
            ops.as_scalar(meaning.checked(self._right), "an energy") if is_independent else self._scalar(self._right)
        )
        if self._knowledge.foreign(value) or (not value.free_symbols and not name.label):
            return None
        values = branches(value)
        is_complete = set(name.subscript.replace(",", " ").replace("pm", " ").split()) == set()
        stated = int(name.label) if name.label.isdigit() else len(values) if is_complete else None
        others = [] if name.label.isdigit() else range(1, _SIZES_TRIED + 1)
        for N in filter(self._model.allows, dict.fromkeys([stated or 0, *others])):
            for variant in self._variants(value) if stated == N or not is_complete else [{}]:
                try:
                    polynomial = self._knowledge.shape(Call("charpoly", (N,), tuple(variant.items()))).value
                except UnreadableError:
                    continue
                if all(is_zero(self._knowledge.related[polynomial.xreplace({self._model.energy: v})]) for v in values):
                    call = Call("energies", (N,), tuple(variant.items()))
                    is_own_form = is_complete and not name.label and self._model.parameters.keys() <= value.free_symbols
                    generated = (self._span, call) if is_own_form and len(values) == N else None
                    return Finding(Verdict.VERIFIED, "each value is an eigenvalue", str(call), generated=generated)
        is_symbolic = any(symbol.name in self._knowledge.symbols for symbol in value.free_symbols)
        if not (stated and is_symbolic and self._model.allows(stated)):
            return None
        call = Call("energies", (stated,))
        known = self._knowledge.shape(call)
        forms = [chain.sides[-1] for chain in known.chains] if isinstance(known, Statements) and known.results else []
        if len(forms) == 1 and len(branches(forms[0])) == len(values):
            return self._corrected(call, self._right, forms[0]).doubted(meaning.doubts)
        return Finding(Verdict.WRONG, "it is not an eigenvalue", str(call)).doubted(
            ["it may belong to another size"] * (not name.label)
        )

    def positivity(self) -> Finding | None:
        if self._relation not in ("<", ">") or not any(n.name and n.name.base == self._letter() for n in self._nodes):
            return None
        printed = sp.expand(
            (self._scalar(self._left) - self._scalar(self._right)) * (1 if self._relation == ">" else -1)
        )
        indices = [int(s.name.rpartition("_")[2]) for s in printed.free_symbols if self._knowledge.is_coefficient(s)]
        if not indices or self._knowledge.foreign(printed) or max(indices) > _SIZES_TRIED // 2:
            return None
        near = None
        for N in islice(filter(self._model.allows, range(max(indices), _SIZES_TRIED // 2 + 1)), 2):
            for variant in self._variants(printed):
                call = Call("positivity", (N,), tuple(variant.items()))
                known = self._knowledge.shape(call)
                chains = known.chains if isinstance(known, Statements) else []
                conditions = [sp.expand(plain(chain.sides[0]) - plain(chain.sides[1])) for chain in chains]
                options = [branch for condition in conditions for branch in branches(condition)]
                if all(
                    any(self._is_positive_multiple(branch, option) for option in options)
                    for branch in branches(printed)
                ):
                    return Finding(Verdict.VERIFIED, "it is one of the conditions for a positive metric", str(call))
                for chain, condition in zip(chains, conditions):
                    if near is None and self._relation == ">" and _is_near(printed, condition):
                        near = self._corrected(
                            call, self._left, chain.sides[0], plain(chain.sides[1]) == self._scalar(self._right)
                        )
                        near = near if near.marks[0].is_fix else replace(near, marks=())
        return near

    def _letter(self) -> str:
        return self._knowledge.renames.get(self._model.coefficient_letter, self._model.coefficient_letter)

    def _is_positive_multiple(self, printed: sp.Expr, known: sp.Expr) -> bool:
        prints = self._knowledge.fingerprints
        ratio = prints[printed] / prints[known] if prints[known] and not known.has(Label) else 0j
        guess = sp.Rational(ratio.real).limit_denominator(1000)
        return bool(guess > 0 and self._knowledge.equal(printed, guess * known))

    def relation(self) -> Finding | None:
        """A link between just the symbols that one of the model's relations connects."""
        relations = self._knowledge.notation.relations
        if (
            self._relation not in ("=", r"\equiv")
            or not relations
            or any(node.kind == "matrix" for node in self._nodes)
        ):
            return None
        left, right = self._scalar(self._left), self._scalar(self._right)
        symbols = left.free_symbols | right.free_symbols
        related = self._knowledge.related
        if not any(
            symbols == {symbol} | form.free_symbols for symbol, value in relations for form in (value, related[value])
        ):
            return None
        if self._knowledge.equal(left, right):
            return Finding(Verdict.VERIFIED, "it follows from the model's relations")
        for side, value, other in ((self._right, right, left), (self._left, left, right)):
            expected = sp.expand(tidy(related[other]))
            if expected.free_symbols == value.free_symbols != set():
                return replace(
                    self._corrected("", side, expected), subject=None, reason="it contradicts the model's relations"
                )
        return None

    def known_statement(self) -> Finding | None:
        if not any(node.kind == "matrix" for node in self._nodes) or not any(
            n.kind in ("ket", "applied") for n in self._nodes
        ):
            return None
        near: list[Finding] = []
        for call in self._knowledge.notation.statements:
            known = self._knowledge.shape(call)
            for chain in known.chains if isinstance(known, Statements) else []:
                finding = (self._eigenvector if chain.relations == (r"\sim",) else self._equation)(call, chain)
                if finding and finding.verdict is Verdict.VERIFIED:
                    return finding
                near += filter(None, [finding])
        return min(near, key=lambda finding: len(finding.marks), default=None)

    def _eigenvector(self, call: Call, chain: Chain) -> Finding | None:
        label, grid = chain.sides
        assert isinstance(label, Label) and isinstance(grid, Grid)
        if (
            self._left.name != parse_text(label.name).name
            or self._right.kind != "matrix"
            or self._relation not in ("=", r"\sim")
        ):
            return None
        printed = PrintedMatrix(self._right, self._knowledge)
        if printed.size != grid.size or printed.unreadable or self._knowledge.foreign(printed.matrix):
            return None
        a, b = printed.matrix, grid.value
        if not a.is_zero_matrix and all(
            self._knowledge.equal(a[i] * b[k], a[k] * b[i]) for i in range(len(a)) for k in range(i)
        ):
            return Finding(Verdict.VERIFIED, "it is proportional to the model's vector", str(call))
        marks = [printed.mark((i, 0), b[i]) for i in range(len(a)) if not self._knowledge.equal(a[i], b[i])]
        return Finding(Verdict.WRONG, counted(len(marks)), str(call), marks) if len(marks) < len(a) else None

    def _equation(self, call: Call, chain: Chain) -> Finding | None:
        if self._relation != "=" or self._left.kind == "ket":
            return None
        expected = as_printed(self._knowledge, sp.ImmutableMatrix(plain(chain.sides[0]) - plain(chain.sides[1])))
        marks = list(self._factor_marks(chain))
        if marks:
            meaning = self._meaning()
            printed = ops.add(meaning.checked(self._left), -meaning.checked(self._right), [])
            is_same = ops.is_matrix(printed) and printed.shape == expected.shape
            if not (
                is_same
                and any(all(self._knowledge.equal(a, sign * b) for a, b in zip(printed, expected)) for sign in (1, -1))
            ):
                found = [mark for mark in marks if mark is not None]
                is_near = len(found) == len(marks) <= 2
                return Finding(Verdict.WRONG, counted(len(found)), str(call), found) if is_near else None
        return Finding(
            Verdict.VERIFIED, "it is the equation that the model derives", str(call), generated=(self._span, call)
        )

    def _factor_marks(self, chain: Chain) -> Iterator[Mark | None]:
        """The differences factor by factor, and None where the factors do not correspond."""
        for node, side in zip((self._left, self._right), chain.sides):
            factors: tuple[Side, ...] = side if isinstance(side, tuple) else (side,)
            nodes = node.children if node.kind == "product" else (node,)
            if len(nodes) != len(factors):
                yield None
            for part, factor in zip(nodes, factors):
                if isinstance(factor, Grid) != (part.kind == "matrix"):
                    yield None
                elif isinstance(factor, Grid):
                    printed = PrintedMatrix(part, self._knowledge)
                    if printed.size != factor.size or printed.unreadable:
                        yield None
                        continue
                    for i, k in product(*map(range, factor.size)):
                        cell = factor.rows[i][k]
                        if not self._knowledge.equal(printed.matrix[i, k], as_printed(self._knowledge, cell)):
                            yield Mark(printed.cells[i][k], (i + 1, k + 1), self._knowledge.printer.doprint(cell), True)
                elif not self._knowledge.equal(self._scalar(part), factor):
                    yield Mark(part, None, self._knowledge.printer.doprint(factor), True)


class _IndependentSigns(ModelMeaning):
    """In E_{±,±} each ± varies on its own."""

    _signs: Iterator[int] | None = None

    def plus_minus(self) -> sp.Expr:
        self._signs = self._signs or count()
        return sign_symbol(min(next(self._signs), 5))


def _is_near(printed: sp.Expr, known: sp.Expr) -> bool:
    terms = set(sp.Add.make_args(printed))
    for form in (known, sp.expand(known.xreplace({PLUS_MINUS: -PLUS_MINUS}))):
        others = set(sp.Add.make_args(form))
        if len(others) >= 3 and max(len(terms - others), len(others - terms)) <= len(others) // 3:
            return True
    return False
