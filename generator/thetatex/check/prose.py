"""What the English around a formula says about it. A cue can only make the checker more careful."""

import re

from thetatex.reader.document import MATHS, Formula


def _words(alternatives: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{alternatives})", re.IGNORECASE)


_FALSE_ON_PURPOSE = _words(
    r"contradict|impossib|absurd|nonsens|inconsisten|incorrect|erroneous|mistak|wrong(?:ly)?\b|false\b|fallac|untrue"
    r"|no (?:such |real )?solution|unsolvable|not (?:true|hold|valid|possible|defined|satisf|the case|have a solution)"
    r"|n't (?:true|hold)|undefined|never (?:true|hold)|cannot (?:hold|be|have)|can't|tempting|whether"
    r"|would (?:be|have|give|get|mean|imply|need)"
)
_DENIED = re.compile(r"(?:\bnot|n't|\bnever|\bnor)(?: \w+){0,2}\s*$")
_OTHER_ARITHMETIC = _words(
    r"mod\b|modul(?:o|ar arith)|[bp]mod|finite field|characteristic (?:two|\d)"
    r"|binary|boolean|tropical|base[ -](?:\d|two)|GF\b"
    r"|weighted|non-?standard|(?:this|that|another|new) inner product|inner product (?:is )?(?:defined|given)"
)
_GENERAL = _words(
    r"if\b|iff\b|suppos|assum|unless|whenever|any\b|every\b|arbitrary|in general|generic|such that|for all|for some"
    r"|is called|we say|satisf(?:y|ying)\b|there (?:is|are|exists?)"
    r"|an? (?:[\w-]+ ){0,3}(?:matrix|vector|operator) (?:\W+ )?(?:with|whose|for which)"
    r"|^\W*(?:an?|each) (?:[\w-]+ ){1,2}(?:matrix|operator) (?!comput|calcul|multipl|product)"
)
_OBJECT = r"(?:matri(?:x|ces)|(?:eigen)?vectors?|operators?|transformations?|maps?|functions?)"
_FILLER = rf"[\s,{MATHS}-]|and\b"
_INTRODUCED = re.compile(
    rf"\b(?:an?|any|every|each|some|all|another|other|arbitrary|two|new|different)\s+"
    rf"(?:(?:[\w{MATHS}-]+\s+){{0,3}}{_OBJECT}|(?:[\w-]+\s+)?(?!(?:of|for|to|in|by|with|on|from)\b)[\w-]+)(?:{_FILLER})*$",
    re.IGNORECASE,
)
_NOT_A_NUMBER = re.compile(rf"\b{_OBJECT}(?:{_FILLER})*$", re.IGNORECASE)
_DECLARES = re.compile(
    rf"(?:{_FILLER})*(?:be|matrices|vectors|denotes?|stands? for|(?:is|are) (?:now|any|arbitrary))\b"
)
_HYPOTHESIS = re.compile(rf"\b(?:if|suppose|assume|when|whenever|where)(?: that| now)?(?:{_FILLER})*$", re.IGNORECASE)
_IS = re.compile(rf"(?:{_FILLER})*(?:is|are|has|have)\b")
_CHANGED = re.compile(
    rf"\b(?:replac|chang|modif|redefin|updat|rescal|normali[sz])\w*\s+(?:\w+\s+){{0,4}}(?:{_FILLER})*$", re.IGNORECASE
)
_INDEX = _words(r"index|indices|rows?\b|columns?\b|th\b|integers?\b|sites?\b")
_CONCLUDING = _words(
    r"then\b|so\b|thus|hence|therefore|we (?:have|get|find|obtain)|indeed|follows|(?:check|verify|note) that"
)
_DEFINING = _words(r"let\b|defin|set\b|put\b|take|taking|consider|now\b|where|choose|with\b|denote|for\b")


def hedges(formula: Formula, remarks: str, is_bare: bool = False) -> list[str]:
    """Reasons why a formula that fails may be no misprint. A bare `0 = 1` needs only a cue in its paragraph."""
    rest = formula.after[len(formula.trail) :]
    next_sentence = rest.lstrip(".?! ").partition(". ")[0][:120]
    nearby = f"{formula.before if is_bare else formula.lead} {formula.trail} {remarks} {next_sentence}"
    found = ["it stands in a question"] if (formula.trail[-1:] + rest[:1]).count("?") else []
    if cue := _FALSE_ON_PURPOSE.search(nearby) or _DENIED.search(formula.lead):
        found.append(f'the text says "{cue[0].strip()}…", so it may be false on purpose')
    if cue := _OTHER_ARITHMETIC.search(f"{formula.before} {formula.trail} {remarks}"):
        found.append(f'the text says "{cue[0]}", so the arithmetic may not be the usual one')
    return found


def is_general(formula: Formula) -> bool:
    """Whether its sentence speaks of matrices at large, so that a letter need not be the one defined before."""
    return bool(_GENERAL.search(formula.lead))


def introduces(formula: Formula) -> bool:
    """Whether the prose gives the letters of this formula a new meaning."""
    lead, trail = formula.lead, formula.trail
    is_hypothesis = _HYPOTHESIS.search(lead) and _IS.match(trail)
    return bool(_INTRODUCED.search(lead) or _DECLARES.match(trail) or is_hypothesis or _CHANGED.search(lead))


def names_an_object(formula: Formula) -> bool:
    """Whether the prose calls it a matrix, a vector, an operator or a function."""
    return bool(
        _NOT_A_NUMBER.search(formula.lead)
        or re.match(rf"(?:{_FILLER})*(?:be|is|are) (?:[\w{MATHS}-]+ ){{0,3}}{_OBJECT}", formula.trail)
    )


def speaks_of_indices(formula: Formula) -> bool:
    return bool(_INDEX.search(formula.lead[-40:] + " " + formula.trail[:20]))


def draws_conclusion(formula: Formula) -> bool:
    return bool(_CONCLUDING.search(formula.lead))


def may_define(formula: Formula) -> bool:
    return bool(_DEFINING.search(formula.lead))


def is_explained_later(formula: Formula) -> bool:
    return bool(re.match(r"[\s,]*(?:where|with|for|when|if|in which)\b", formula.after))
