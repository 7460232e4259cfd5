"""Which headings, environments and list items start a new train of thought."""

from thetatex.check.context import cues
from thetatex.check.context.scope import Frame
from thetatex.reader import vocabulary
from thetatex.reader.document import Boundary


class Frames:
    def __init__(self) -> None:
        self._open = [Frame(is_section=True)]
        self._closed: Frame | None = None  # the environment that has just ended, which a solution or proof continues

    def enter_formula(self) -> Frame:
        self._closed = None
        return self._open[-1]

    @property
    def state(self) -> list[tuple[str, bool]]:
        """All that outlasts a heading."""
        return [(frame.environment, frame.is_item) for frame in self._open]

    @property
    def is_in_choices(self) -> bool:
        return any(cues.CHOICES(frame.environment) for frame in self._open)

    def cross(self, boundary: Boundary, is_list: bool) -> None:
        if boundary.name in vocabulary.LAYOUT:
            return
        if boundary.kind == "heading":
            self._closed = None
            section = Frame(is_section=True)
            self._open = [section, *(Frame(frame.environment, section, frame.is_item) for frame in self._open[1:])]
        elif boundary.kind == "item":
            if self._open[-1].is_item:
                self._open.pop()
            self._open.append(Frame(sees=self._open[-1], is_item=True))
        elif boundary.kind == "begin":
            continued = (self._closed or self._open[-1]) if cues.SEQUEL(boundary.name) else None
            self._open.append(Frame(boundary.name, continued or (self._open[-1] if is_list else None)))
        else:
            self._close(boundary.name)

    def _close(self, name: str) -> None:
        depths = [depth for depth, frame in enumerate(self._open) if name and frame.environment == name]
        if depths:
            self._closed = self._open[depths[-1]]
            del self._open[depths[-1] :]
