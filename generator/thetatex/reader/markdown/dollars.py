"""Whether the text between two delimiters is maths. A dollar may be money, and `\\[` an escaped bracket."""

import re

TEXT = r"\\(?:text\w*|[fhm]box)\s*\{(?:[^{}]|\{[^{}]*\})*+\}"  # may hold dollars of its own
_COMMAND = re.compile(r"\\[A-Za-z]")
_SIGN = re.compile(r"\\[A-Za-z]|[=^]")
_WORD = re.compile(r"(?<!\S)(?:[a-z]{3,}|or|to|is|in|of|at)[,.:]?(?!\S)")
_PROSE = re.compile(r"\$|(?<![\w\\])(?:[A-Za-z]{2,},? ){3}[a-z]{2}")


def is_tight(body: str) -> bool:
    """Return whether the body has no space at either end.

    That is Pandoc's rule: no space just inside a dollar. The scanner sees to it that no digit follows the last.
    """
    return not (body[0].isspace() or body[-1].isspace())


def is_loose_maths(body: str) -> bool:
    """Return whether a body with spaces just inside its dollars is maths.

    Jupyter allows `$ x = 1 $`. What stands between two prices has words, or starts with a bare amount.
    """
    if _COMMAND.search(body):
        return True
    if _WORD.search(body) or not any(map(str.isalnum, body)):
        return False
    return has_signs(body) or not body.lstrip()[0].isdigit()


def has_signs(body: str) -> bool:
    return bool(_SIGN.search(body))


def has_prose(body: str) -> bool:
    """Return whether the body of a display holds prose.

    Then it lies between a stray `$$` and the start of the next display.
    """
    return bool(_PROSE.search(re.sub(rf"{TEXT}|%.*", "", body)))
