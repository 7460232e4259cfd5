"""What a check has passed over. Silence must not look like approval."""

from collections import Counter
from collections.abc import Iterable
from itertools import chain

from thetatex.errors import InputError
from thetatex.reader import vocabulary
from thetatex.reader.document import Document
from thetatex.reader.tex.source import Token


def skipped(document: Document, open_regions: Iterable[Token]) -> list[str]:
    cause = "this region has no `thetatex: ignore-end`, so the rest of its file is ignored"
    errors = [*document.expansion.skipped, *(InputError(cause, *token.place) for token in open_regions)]
    errors += [error for source in document.expansion.sources for error in source.skipped]
    return list(dict.fromkeys(map(str, errors)))


def unknown_macros(document: Document) -> Counter[str]:
    """Count the formulas in which each unknown macro stands."""
    texts = Counter(chain.from_iterable(set(formula.texts) for formula in document.formulas))
    counts = {text: n for text, n in texts.items() if text[0] == "\\" and text[1:].isalpha()}
    return Counter({c: n for c, n in counts.items() if not vocabulary.is_known(c) and c not in vocabulary.SYMBOLS})
