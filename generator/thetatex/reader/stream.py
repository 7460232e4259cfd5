"""Reading macro arguments from tokens that can be pushed back."""

from thetatex.errors import UnreadableError
from thetatex.reader.source import Token, spell


class Stream:
    def __init__(self) -> None:
        self.stack: list[Token] = []  # the next token is last
        self.taken: Token | None = None

    def push(self, tokens: list[Token]) -> None:
        self.stack.extend(reversed(tokens))

    def pop(self) -> Token:
        if not self.stack or not self.stack[-1].text:
            raise UnreadableError("the file ends inside an argument: a brace or bracket is never closed")
        self.taken = self.stack.pop()
        return self.taken

    def peek(self) -> str:
        """The text of the next token that is not a space."""
        return next((token.text for token in reversed(self.stack) if token.text != " "), "")

    def next_visible(self) -> Token:
        while (token := self.pop()).text == " ":
            pass
        return token

    def accept(self, text: str) -> bool:
        return self.peek() == text and bool(self.next_visible())

    def argument(self) -> list[Token]:
        """One token, or a group without its braces."""
        token = self.next_visible()
        if token.text == "{":
            return self.until(["}"])
        self.taken, *rest = token.letters()
        self.push(rest)
        return [self.taken]

    def optional(self) -> list[Token] | None:
        return self.until(["]"]) if self.accept("[") else None

    def word(self) -> str:
        return spell(self.argument()).strip()

    def until(self, delimiter: list[str]) -> list[Token]:
        """The tokens before a delimiter that stands outside braces. If there is none, nothing is consumed."""
        tokens: list[Token] = []
        depth = 0
        try:
            while True:
                tokens.append(token := self.pop())
                ends = depth == 0 and token.text == delimiter[-1]
                if ends and [t.text for t in tokens[-len(delimiter) :]] == delimiter:
                    return tokens[: -len(delimiter)]
                depth += (token.text == "{") - (token.text == "}")
        except UnreadableError:
            self.push(tokens)
            raise
