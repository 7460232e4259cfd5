"""What the letters of a formula mean under a model."""

import re
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from thetatex.algebra.balls import ball
from thetatex.algebra.memo import Memo
from thetatex.algebra.signs import PLUS_MINUS, is_sign
from thetatex.check.comparison import is_zero
from thetatex.check.meaning import Meaning
from thetatex.check.scope import Scope
from thetatex.errors import InputError, UnreadableError
from thetatex.models import catalogue
from thetatex.models.calls import Call
from thetatex.models.model import Model
from thetatex.models.shapes import Expression, Grid, Label, Shape
from thetatex.reader import operations as ops
from thetatex.reader.evaluation import parse_text
from thetatex.reader.operations import Value
from thetatex.reader.syntax import Name, Node
from thetatex.typeset.printer import Printer


@dataclass(frozen=True)
class Lettered:
    """What a printed name such as M_2^{(4)}(0) says about its object. None is what it leaves open."""

    object: str
    N: int | None
    j: int | None
    keywords: tuple[tuple[str, str], ...] = ()
    arguments: Sequence[Node] = ()


class Knowledge:
    """A model with its objects cached. `renames` says how the document writes the model's symbols."""

    def __init__(self, model: Model, renames: Mapping[str, str]):
        self.model, self.notation, self.renames = model, model.notation, dict(renames)
        self.printer = Printer(model.coefficient_letter, renames)
        self.arguments = {name: catalogue.arguments_of(f) for name, f in catalogue.catalogue(model).items()}
        related = sp.Tuple(*(part for relation in self.notation.relations for part in relation)).free_symbols
        self.symbols = {symbol.name for symbol in (*model.parameters, model.energy, *related)}
        self._shapes: dict[Call, Shape | InputError] = {}
        self.related: Memo[sp.Expr, sp.Expr] = Memo(self._in_basic_symbols)
        self.fingerprints: Memo[sp.Expr, complex] = Memo(self._fingerprint)
        self._equal: Memo[tuple[sp.Expr, sp.Expr], bool | None] = Memo(
            lambda pair: is_zero(self.related[pair[0] - pair[1]])
        )

    def shape(self, call: Call) -> Shape:
        if call not in self._shapes:
            try:
                self._shapes[call] = catalogue.compute(self.model, call)
            except InputError as error:
                self._shapes[call] = error
        if isinstance(known := self._shapes[call], InputError):
            raise UnreadableError(known.cause)
        return known

    def equal(self, left: sp.Expr, right: sp.Expr) -> bool | None:
        return bool(left == right) or self._equal[left, right]

    def _in_basic_symbols(self, expression: sp.Expr) -> sp.Expr:
        for symbol, value in self.notation.relations:
            expression = expression.xreplace({symbol: value})
        return expression

    def _fingerprint(self, expression: sp.Expr) -> complex:
        """The value at one fixed point. It only ranks candidates; no verdict rests on it."""
        basic = self.related[expression]
        point = {
            s: sp.S.One if is_sign(s) else sp.Rational(100 + zlib.crc32(s.name.encode()) % 797, 1009)
            for s in basic.free_symbols
        }
        value = complex(ball(basic, point, 64))
        return complex(float(f"{value.real:.9g}"), float(f"{value.imag:.9g}")) if abs(value) > 1e-13 else 0j

    def is_coefficient(self, symbol: sp.Symbol) -> bool:
        return bool(re.fullmatch(rf"{self.model.coefficient_letter}_\d+", symbol.name))

    def foreign(self, value: sp.Basic) -> set[sp.Symbol]:
        """The symbols that are not the model's."""
        return {s for s in value.free_symbols if not (s.name in self.symbols or is_sign(s) or self.is_coefficient(s))}

    def lettered(self, node: Node | None) -> Lettered | None:
        name = node.head if node is not None and node.kind in ("name", "applied") else None
        if (
            node is None
            or name is None
            or name.primes
            or name.base not in self.notation.letters
            or str(name) in self.symbols
        ):
            return None
        object_name = self.notation.letters[name.base]
        takes = self.arguments[object_name]
        arguments = node.children[1].children if node.kind == "applied" and node.children[1].text == "(" else ()
        j = int(name.subscript) if re.fullmatch(r"\d{1,6}", name.subscript) else None
        if takes[:1] != ["N"]:  # a sequence such as P_n^{(±)}
            is_known = j is not None and name.label in ("", "+", "-", "pm", "mp")
            return (
                Lettered(object_name, None, j, (("sign", name.label),) * bool(name.label), arguments)
                if is_known
                else None
            )
        if not re.fullmatch(r"\d{0,6}|N|2K|n", name.label):
            return None
        N = int(name.label) if name.label.isdigit() else None
        if len(takes) == 2:
            return Lettered(object_name, N, j, (), arguments) if name.subscript else None
        if name.subscript == "0" and self.notation.unperturbed:
            return Lettered(object_name, N, None, tuple(self.notation.unperturbed.items()), arguments)
        return None if name.subscript else Lettered(object_name, N, None, (), arguments)

    def at_arguments(self, lettered: Lettered) -> dict[sp.Symbol, sp.Expr]:
        """The parameter values that the brackets after a name give."""
        if not lettered.arguments:
            return {}
        meaning = ModelMeaning(self, lettered.arguments)
        values = [ops.as_scalar(meaning.checked(argument), "an argument") for argument in lettered.arguments]
        if all(value in self.model.parameters or (value.is_Symbol and self.is_coefficient(value)) for value in values):
            return {}
        if len(values) != len(self.model.parameters):
            raise UnreadableError(f"the arguments of {lettered.object} are not the model's parameters")
        return dict(zip(self.model.parameters, values))


class ModelMeaning(Meaning):
    """`N` and `keywords` complete an M_j that leaves them open."""

    def __init__(
        self,
        knowledge: Knowledge,
        sides: Sequence[Node | None],
        N: int | None = None,
        keywords: tuple[tuple[str, str], ...] = (),
    ):
        super().__init__(Scope(), sides)
        self._knowledge, self._N, self._keywords = knowledge, N, keywords
        self._originals = {new: old for old, new in knowledge.renames.items()}
        self.objects: set[str] = set()

    def _original(self, name: Name) -> str:
        if str(name) in self._originals:
            return self._originals[str(name)]
        return str(Name(self._originals.get(name.base, name.base), name.subscript, name.label, name.primes))

    def symbol(self, name: Name) -> sp.Expr:
        return sp.Symbol(self._original(name), real=True)

    def is_scalar(self, name: Name) -> bool:
        return (
            super().is_scalar(name)
            or self._original(name) in self._knowledge.symbols
            or (self.in_cell and name.base.isalpha())
        )

    def has_matrices(self, in_document: bool) -> bool:
        return not self.in_cell

    def value(self, node: Node) -> Value:
        if node.kind == "name" and self._original(node.name or Name("")) in self._knowledge.symbols:
            return self.symbol(node.name or Name(""))
        lettered = self._knowledge.lettered(node) if node.kind == "name" else None
        return super().value(node) if lettered is None else self._object(lettered)

    def applied(self, node: Node) -> tuple[Value, Value]:
        if lettered := self._knowledge.lettered(node):
            return sp.S.One, self._object(lettered)
        symbol = self.symbol(node.head or Name(""))
        if symbol.name in self._knowledge.symbols or self._knowledge.is_coefficient(symbol):
            return symbol, self.value(node.children[1])
        return super().applied(node)

    def function_value(self, node: Node) -> Value:
        """An opaque symbol, the same for the same function and argument."""
        arguments = ",".join(str(self.value(argument)) for argument in node.children[1].children)
        return sp.Symbol(f"{node.head}({arguments})", real=True)

    def _object(self, lettered: Lettered) -> Value:
        takes = self._knowledge.arguments[lettered.object]
        inherits = len(takes) == 2  # a bare H or Θ is the general one, not that of its neighbour
        numbers = [
            lettered.N or (self._N if inherits else None) if argument == "N" else lettered.j for argument in takes
        ]
        if None in numbers:
            raise UnreadableError(f"it does not say which {lettered.object} is meant")
        values = self._knowledge.at_arguments(lettered)
        keywords = dict(lettered.keywords or (self._keywords if inherits and not lettered.arguments else ()))
        is_opposite = keywords.get("sign") == "mp" and keywords.pop("sign")
        shape = self._knowledge.shape(Call(lettered.object, tuple(n or 0 for n in numbers), tuple(keywords.items())))
        self.objects.add(lettered.object)
        if isinstance(shape, Expression):
            return shape.expression.xreplace(values | ({PLUS_MINUS: -PLUS_MINUS} if is_opposite else {}))
        if not isinstance(shape, Grid) or shape.is_pattern:
            raise UnreadableError("a pattern has no value to calculate with")
        return shape.value.xreplace(values)


def as_printed(knowledge: Knowledge, expression: sp.Basic) -> sp.Basic:
    """A model's expression with its labels replaced by what the reader makes of them."""
    nodes = {label: parse_text(label.name) for label in expression.atoms(Label)}
    return expression.xreplace({label: ModelMeaning(knowledge, [node]).checked(node) for label, node in nodes.items()})
