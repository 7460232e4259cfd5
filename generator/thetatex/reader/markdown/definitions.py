"""Where a definition of a macro ends, in text that is otherwise not LaTeX."""

import re

from thetatex import limits

_LONGEST = 5000  # characters
_NAME = r"\s*(?:\{\s*\\[A-Za-z@]+\s*\}|\\[A-Za-z@]+)"
HEAD = (
    rf"\\(?:(?:(?:re)?newcommand|providecommand|DeclareMathOperator)\*?{_NAME}(?:\s*\[[^]\n]{{0,80}}\]){{0,2}}"
    r"|g?def\s*\\[A-Za-z@]+(?:\#\d)*|DeclarePairedDelimiter" + rf"{_NAME}{_NAME}|let\s*\\[A-Za-z@]+\s*=?)"
)
_HEAD = re.compile(rf"{HEAD}\s*(?:(?P<group>\{{)|\\[A-Za-z@]+)")
_BRACE = re.compile(r"\\.|[{}]")


def definition_end(text: str, start: int, limit: int) -> int | None:
    head = _HEAD.match(text, start, limit)
    if head is None or not head["group"]:
        return head.end() if head else None
    depth = 1
    for brace in _BRACE.finditer(text, head.end(), min(limit, start + _LONGEST)):
        depth += (brace[0] == "{") - (brace[0] == "}")
        if depth == 0:
            return brace.end()
        if depth > limits.NESTING:
            break
    return None
