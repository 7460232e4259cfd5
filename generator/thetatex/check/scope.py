"""Which matrix a name stands for. Books reuse A in every example, so in doubt a name is forgotten."""

from dataclasses import dataclass, field

import sympy as sp

from thetatex.reader.document import Boundary
from thetatex.reader.syntax import Name

_PARAGRAPHS = 8  # after which a name that has not been mentioned may have been given another meaning in words
_LISTS = {"itemize", "enumerate", "description", "tasks", "parts", "exparts", "questions", "compactenum", "compactitem"}
_LAYOUT = {
    "center", "flushleft", "flushright", "tabular", "tabularx", "longtable", "minipage", "multicols", "quote", "small",
    "subequations", "widetext", "figure", "table", "tikzpicture", "scope", "columns", "column", "footnotesize",
}  # fmt: skip
_SEQUELS = {"solution", "sol", "answer", "ans", "proof", "hint"}


@dataclass
class Binding:
    """`value` is None for a name that is known not to be a number, but whose value is not known."""

    value: sp.MatrixBase | None = None
    parameters: tuple[sp.Symbol, ...] = ()
    is_rounded: bool = False
    defined: int = 0  # the paragraphs of its definition and of its last mention
    mentioned: int = 0


@dataclass
class _Frame:
    environment: str
    names: dict[Name, Binding] = field(default_factory=dict)
    in_item: bool = False


class Scope:
    def __init__(self) -> None:
        self._frames = [_Frame("")]
        self._closed: dict[Name, Binding] = {}  # the names of the environment that has just ended
        self.epoch = 0  # it changes whenever all names are forgotten
        self.paragraph = 0

    def lookup(self, name: Name) -> Binding | None:
        binding = self._frames[-1].names.get(name)
        if binding is None or binding.value is None:
            return binding
        if self.paragraph - binding.mentioned > _PARAGRAPHS:
            return Binding()
        binding.mentioned = self.paragraph
        return binding

    def is_recent(self, name: Name, paragraphs: int = 1) -> bool:
        return self.paragraph - self._frames[-1].names[name].defined <= paragraphs

    def bind(self, name: Name, binding: Binding) -> None:
        binding.defined = binding.mentioned = self.paragraph
        self._frames[-1].names[name] = binding

    def forget(self, name: Name) -> None:
        """The name may now mean something else."""
        if name in self._frames[-1].names:
            self.bind(name, Binding())

    def release(self, name: Name) -> None:
        """The name is a number from now on."""
        self._frames[-1].names.pop(name, None)

    def saw_formula(self) -> None:
        self._closed = {}

    def cross(self, boundary: Boundary) -> None:
        if boundary.name in _LAYOUT:
            return
        top = self._frames[-1]
        if boundary.kind == "heading":
            self._closed = {}
            self.epoch += 1
            for frame in self._frames:
                frame.names = {}
        elif boundary.kind == "item":
            if top.in_item:
                self._leave(len(self._frames) - 1)
            self._frames.append(_Frame("", dict(self._frames[-1].names), in_item=True))
        elif boundary.kind == "begin":
            is_sequel = boundary.name.lower() in _SEQUELS
            inherits = is_sequel or boundary.name in _LISTS
            self.epoch += not inherits
            self._frames.append(_Frame(boundary.name, self._inherited(inherits, is_sequel)))
        else:
            depths = [k for k, frame in enumerate(self._frames) if frame.environment == boundary.name]
            if depths and boundary.name:
                self._leave(depths[-1] + 1)
                self._closed = {} if boundary.name in _LISTS else dict(self._frames[-1].names)
                self._leave(depths[-1])

    def _inherited(self, inherits: bool, is_sequel: bool) -> dict[Name, Binding]:
        if is_sequel and self._closed:
            return dict(self._closed)
        return dict(self._frames[-1].names) if inherits else {}

    def _leave(self, depth: int) -> None:
        """Close the frames from this depth on. A name that they defined is in doubt afterwards."""
        while len(self._frames) > depth:
            inner, outer = self._frames.pop().names, self._frames[-1].names
            for name in inner.keys() & outer.keys():
                if inner[name] is not outer[name]:
                    outer[name] = Binding()
