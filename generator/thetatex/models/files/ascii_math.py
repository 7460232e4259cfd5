r"""Maths as people type it, turned into the LaTeX that they mean: `g^10`, `1e-3`, `sqrt(2)`, `exp(-i*phi)`.

TeX would read g^10 as g¹·0. Nobody means that, but where both readings are plausible the text is refused.
"""

import re
from collections.abc import Collection
from itertools import accumulate

from thetatex.errors import UnreadableError
from thetatex.models.calls.call import split_list
from thetatex.reader.vocabulary import FUNCTIONS, LETTERS

_OPERATIONS = FUNCTIONS | {"sqrt", "frac", "abs"}
_WORDS = "|".join(sorted({letter[1:] for letter in LETTERS} | _OPERATIONS, key=len, reverse=True))
_NAMED = r"\\(?:operatorname|mathrm|text)\s*\{\w*\}|_\{[^{}]*\}"
_BARE_WORD = re.compile(rf"{_NAMED}|(?<![\\A-Za-z])(?P<word>{_WORDS})(?![A-Za-z])(?P<call>(?=\s*\())?")
_LETTER = rf"(?:(?:{'|'.join(map(re.escape, LETTERS))})(?![A-Za-z])|[^\W\d_])"
_NUMBER = r"(?:\d+(?:\.\d+)?|\.\d+)"
_SCIENTIFIC = re.compile(r"(?<![\w^.])(?P<digits>\d+\.?\d*|\.\d+)(?P<letter>[eE])(?P<power>[-+]?\d+)")
_POWER_OF_A_FUNCTION = rf"\\(?:{'|'.join(FUNCTIONS)})\s*\^\s*\d"  # in \sin^22\theta TeX's reading is the one meant
_LONG_SCRIPT = re.compile(rf"{_POWER_OF_A_FUNCTION}|(?P<mark>\^|_|\\sqrt)\s*(?P<script>-?{_NUMBER}|-{_LETTER})")
_LOOSE_EXPONENT = re.compile(
    rf"(?:(?<![A-Za-z\\])e\s*\^\s*(?=[-\w\\])|\^\s*(?=-?i\*?{_LETTER}|-{_LETTER}))"
    rf"(?P<first>-?(?:\d++|{_LETTER}))(?:(?<=i)\*)?(?P<second>{_LETTER})"
)
_ROOT_OR_HALF = re.compile(r"\^\s*(-?1)\s*/\s*(\d+)")
_TWO_NUMBERS = re.compile(rf"\\[dt]?frac\s*\d\s*\d|(?<![\w^.])({_NUMBER})(?:\s+|(?:\s*\\[,;: ]\s*)+)(?!\d\d\d\b)(\d+)")
_DIGIT_AFTER_LETTER = re.compile(rf"{_NAMED}|[_^]\w|({_LETTER})(\d+)|\\[A-Za-z]+")
_BY_NAME = re.compile(r"(?:\\(?:operatorname|mathrm)\{|(?<![\\a-z]))(floor|ceil|mod(?=\}?\())\}?\s*(?:\\left)?\(")
_MOD = re.compile(r"\\(?:operatorname|mathrm|text)\{\s*mod\s*\}|\\mod(?![a-z])|(?<![\\a-z])mod(?![a-z])|(?<!\\)%")
_CASES = re.compile(r"\\begin\s*\{d?cases\}.*\\end\s*\{d?cases\}", re.DOTALL)
_CONDITION_WORD = re.compile(
    r"\\(?:text\w*|mbox|mathrm)\s*\{[^{}]*\}|(?<![\\\w])(if|for|when|is|otherwise|else|and|or|odd|even)\b"
)
_RELATIONS = {"<=": r"\leq ", ">=": r"\geq ", "!=": r"\neq ", "==": "="}
_MINUS_ONE = re.compile(r"-\s*1\s*\^\s*(\{[^{}]*\}|\w)")


def two_readings(text: str, *readings: str, former: str = "") -> UnreadableError:
    """Return the refusal of a text. `former` spells the value that the first release gave it, if that read it."""
    cause = f"{' '.join(text.split())} has two readings, {' and '.join(readings[:2])}; write the one that you mean"
    return UnreadableError(cause + f" ({former} keeps the value that it had in the first release)" * bool(former))


def as_latex(text: str, declared: Collection[str]) -> str:
    r"""`declared` has the names of the symbols.

    >>> as_latex("sqrt(1 + g^10)/1e3", ["g"])
    '\\sqrt {1 + g^{10}}/(1\\cdot 10^{3})'
    """
    text = _CASES.sub(lambda match: _in_conditions(match[0]), _MOD.sub(r" \\bmod ", _whole_number_functions(text)))
    text = _BARE_WORD.sub(lambda match: _command(match, declared), _python_powers(text.replace("√", r"\sqrt ")))
    text = _SCIENTIFIC.sub(lambda match: _scientific(match, declared), _braced_arguments(text))
    _refuse_two_readings(text)
    for subscript in sorted({name.partition("_")[2] for name in declared}, key=len, reverse=True):
        text = text.replace(f"_{subscript}", f"_{{{subscript}}}") if len(subscript) > 1 else text
    if match := next((match for match in _DIGIT_AFTER_LETTER.finditer(text) if match[1]), None):
        raise two_readings(match[0], f"{match[1]}_{{{match[2]}}}", product := f"{match[2]} {match[1]}", former=product)
    return _LONG_SCRIPT.sub(lambda match: f"{match['mark']}{{{match['script']}}}" if match["mark"] else match[0], text)


def _whole_number_functions(text: str) -> str:
    """Spell floor(a), ceil(a) and mod(a, b) as LaTeX does."""
    while call := _BY_NAME.search(text):
        depths = accumulate((character == "(") - (character == ")") for character in text[call.end() :])
        end = next((k for k, depth in enumerate(depths, call.end()) if depth < 0), None)
        if end is None:
            raise UnreadableError(f"the bracket of {call[1]} is not closed")
        first, *rest = split_list(text[call.end() : end].rstrip().removesuffix(r"\right")) or [""]
        if len(rest) != (call[1] == "mod"):
            raise UnreadableError(f"{call[1]} has the wrong number of arguments")
        spelled = rf"(({first})\bmod({rest[0]}))" if rest else rf"\l{call[1]} {first}\r{call[1]} "
        text = f"{text[: call.start()]}{{{spelled}}}{text[end + 1 :]}"
    return text


def _in_conditions(cases: str) -> str:
    """Set the words of conditions as text, and spell <=, >=, != and == as LaTeX does."""
    cases = re.sub(r"[<>!=]=", lambda match: _RELATIONS[match[0]], cases)
    return _CONDITION_WORD.sub(lambda match: rf"\text{{ {match[1]} }}" if match[1] else match[0], cases)


def _python_powers(text: str) -> str:
    """sin(x)**2 has one reading, unlike \\sin(x)^2."""
    characters = list(text)
    starts: list[int | None] = []
    for match in re.finditer(rf"(\\?\b(?:{'|'.join(FUNCTIONS)}))?\(|\)", text):
        if match[0] != ")":
            starts.append(match.start() if match[1] else None)
        elif starts and (start := starts.pop()) is not None and text[match.end() :].lstrip().startswith("**"):
            characters[start], characters[match.start()] = "(" + characters[start], "))"
    return "".join(characters).replace("**", "^")


def _command(match: re.Match[str], declared: Collection[str]) -> str:
    word = match["word"]
    if word is None:
        return match[0]
    is_product = set(word) <= {*declared, "i", "e"}
    is_known = word in _OPERATIONS or word == "pi" or word in {name.partition("_")[0] for name in declared}
    if is_product and not is_known:
        return word
    if is_product and not (word in _OPERATIONS and match["call"] is not None):
        raise two_readings(word, f"\\{word}", " ".join(word))
    return f"\\{word} "


def _braced_arguments(text: str) -> str:
    """The round brackets of sqrt(...), abs(...) and ^(...) become braces."""
    characters = list(text)
    opened: list[bool] = []
    for match in re.finditer(r"(\\sqrt|\\abs|\^)?\s*\(|\)", text):
        if match[0] != ")":
            opened.append(bool(match[1]))
            characters[match.end() - 1] = "{" if match[1] else "("
        elif opened and opened.pop():
            characters[match.start()] = "}"
    return "".join(characters)


def _scientific(match: re.Match[str], declared: Collection[str]) -> str:
    digits, letter, power = match.groups()
    number = rf"{digits.rstrip('.')}\cdot 10^{{{int(power[:20])}}}"
    if letter in declared and digits != "1":
        raise two_readings(match[0], number, typed := f"{digits} {letter} {power}", former=typed)
    return f"({number})"


def _refuse_two_readings(text: str) -> None:
    if match := _LOOSE_EXPONENT.search(text):
        first, second = match["first"], match["second"]
        readings = f"^{{{first} {second}}}", f"^{{{first}}} {second}"
        raise two_readings(f"the exponent in {match[0]}", *readings, former=readings[1] * (first[0] != "-"))
    if match := _ROOT_OR_HALF.search(text):
        readings = f"^{{{match[1]}/{match[2]}}}", f"^{{{match[1]}}}/{match[2]}"
        raise two_readings(match[0], *readings, former=readings[1] * (match[1] == "1"))
    if match := _MINUS_ONE.search(text):
        raise two_readings(match[0], f"(-1)^{match[1]}", "-1", former="-1")
    if match := next((match for match in _TWO_NUMBERS.finditer(text) if match[1]), None):
        raise two_readings(match[0], one := match[1] + match[2], rf"{match[1]}\cdot {match[2]}", former=one)


def has_decimal(text: str) -> bool:
    """A range such as 1..3 is none.

    >>> has_decimal("1e-3 g"), has_decimal("rows=1..3")
    (True, False)
    """
    return bool(re.search(r"(?<!\.)\.\d|(?<![\w^])\d+[eE]-\d", text))
