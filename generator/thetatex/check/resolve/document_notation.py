"""A reading that knows its document. Each field of notation is a subclass, and `DocumentReading` joins them."""

from thetatex.check.resolve.interpreter import Interpreter
from thetatex.check.resolve.reading import Choices, Reading
from thetatex.evaluate.kinds import Value
from thetatex.reader.syntax import nodes


class DocumentNotation(Reading):
    def __init__(self, interpreter: Interpreter, choices: Choices):
        super().__init__(interpreter.usage, choices)
        self.interpreter, self.context = interpreter, interpreter.context

    def standard(self, node: nodes.Named) -> Value | None:
        """What a letter that the document has not defined means by custom."""
        return None
