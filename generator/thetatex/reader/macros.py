"""The ways a document defines its own macros and environments."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from thetatex import files
from thetatex.errors import UnreadableError
from thetatex.reader.source import Source, Token, spell, tokenize
from thetatex.reader.stream import Stream


@dataclass(frozen=True)
class Macro:
    body: list[Token]
    # For each parameter: its delimiter, empty if it has none, or a default if it is optional.
    parameters: list[list[str] | tuple[Token, ...]] = field(default_factory=list)
    prefix: list[str] = field(default_factory=list)
    starred: bool = False  # it allows a star and a size, which change only the look
    frozen: bool = False  # \let to something built in: the body is not looked up again

    def expand(self, use: Token, stream: Stream) -> list[Token]:
        stream.taken = use
        if self.starred:
            stream.accept("*")
            stream.optional()
        if not all(map(stream.accept, self.prefix)):
            raise UnreadableError(f"this use of {use.text} does not match its definition")
        arguments = [_argument(parameter, stream) for parameter in self.parameters]
        end = max(use.end, stream.taken.end) if stream.taken.source is use.source else use.end
        tokens: list[Token] = []
        for token in self.body:
            number = int(token.text[1]) if token.text[0] == "#" and len(token.text) == 2 else 0
            if number and tokens and tokens[-1].text == "#":
                tokens[-1] = tokens[-1]._replace(text=token.text)
            elif 0 < number <= len(arguments):
                given, parameter = arguments[number - 1], self.parameters[number - 1]
                default = parameter if isinstance(parameter, tuple) else ()
                tokens += (
                    [Token(t.text, use.source, use.start, end, False) for t in default] if given is None else given
                )
            else:
                tokens.append(Token(token.text, use.source, use.start, end, False))
        return tokens


def _argument(parameter: list[str] | tuple[Token, ...], stream: Stream) -> list[Token] | None:
    if isinstance(parameter, tuple):
        return stream.optional()
    return stream.until(parameter) if parameter else stream.argument()


Definitions = Iterator[tuple[str, Macro]]


def _tokens(text: str) -> list[Token]:
    return tokenize(Source(files.Text(text), "built in"))


def _def(stream: Stream) -> Definitions:
    name = stream.next_visible().text
    delimiters: list[list[str]] = [[]]
    for token in stream.until(["{"]):
        if re.fullmatch("#[1-9]", token.text):
            delimiters.append([])
        elif token.text != " " or len(delimiters) > 1:
            delimiters[-1].append(token.text)
    yield name, Macro(stream.until(["}"]), [*delimiters[1:]], delimiters[0])


def _latex_parameters(stream: Stream) -> list[list[str] | tuple[Token, ...]]:
    count, default = spell(stream.optional() or []).strip(), stream.optional()
    parameters: list[list[str] | tuple[Token, ...]] = [
        [] for _ in range(int(count) if count in set("123456789") else 0)
    ]
    return parameters if default is None else [tuple(default), *parameters[1:]]


def _xparse_parameters(stream: Stream) -> list[list[str] | tuple[Token, ...]]:
    """Only m and O{default}. After any other kind the parameters stay unfilled, which makes the formula unreadable."""
    specification = Stream()
    specification.push([letter for token in stream.argument() for letter in token.letters()])
    parameters: list[list[str] | tuple[Token, ...]] = []
    while specification.peek() in ("m", "O"):
        parameters.append([] if specification.word() == "m" else tuple(specification.argument()))
    return parameters


def _name(stream: Stream) -> str:
    stream.accept("*")
    return stream.word()


def _command(stream: Stream) -> Definitions:
    name, parameters = _name(stream), _latex_parameters(stream)
    yield name, Macro(stream.argument(), parameters)


def _document_command(stream: Stream) -> Definitions:
    name, parameters = _name(stream), _xparse_parameters(stream)
    yield name, Macro(stream.argument(), parameters)


def _environment(stream: Stream) -> Definitions:
    name, parameters = _name(stream), _latex_parameters(stream)
    yield rf"\begin{{{name}}}", Macro(stream.argument(), parameters)
    yield rf"\end{{{name}}}", Macro(stream.argument())


def _operator(stream: Stream) -> Definitions:
    name = _name(stream)
    yield name, Macro([*_tokens(r"\operatorname{"), *stream.argument(), *_tokens("}")])


def _paired_delimiter(stream: Stream) -> Definitions:
    name, left, right = _name(stream), stream.word(), stream.word()
    yield name, Macro(_tokens(rf"\left{left} #1\right{right}"), [[]], starred=True)


DEFINERS: dict[str, Callable[[Stream], Definitions]] = {
    **dict.fromkeys([r"\def", r"\gdef", r"\edef", r"\xdef"], _def),
    **dict.fromkeys([r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand"], _command),
    **dict.fromkeys([r"\NewDocumentCommand", r"\RenewDocumentCommand", r"\DeclareDocumentCommand"], _document_command),
    **dict.fromkeys([r"\newenvironment", r"\renewenvironment"], _environment),
    r"\DeclareMathOperator": _operator,
    r"\DeclarePairedDelimiter": _paired_delimiter,
}
