"""What `\\usepackage[...]{thetatex}` and `\\thetatexsetup` say at each place in a document.

The first value of a setting holds from the start, and a later one from where it stands.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

from thetatex.errors import InputError
from thetatex.models.calls.call import parse_keywords, unbraced
from thetatex.models.files.registry import Registry
from thetatex.reader.index import switch_key
from thetatex.reader.tex.expander import Expansion, Use
from thetatex.reader.tex.source import Token
from thetatex.typeset.style import Style, style_of_class

Setup = tuple[str, Token]


@dataclass(frozen=True)
class Setting:
    model: str  # a name on the registry
    style: Style


class Settings:
    """The settings that a document goes through.

    thetatex.sty follows them as numbered states, and each `\\thetatexsetup` leads from one state to another.
    """

    def __init__(self, expansion: Expansion, registry: Registry, is_overridden: bool):
        self._registry, self._is_overridden = registry, is_overridden
        self._setups = [setup for setup in expansion.setup if not _is_template(setup)]
        self.places: dict[str, tuple[str, int, int]] = {}  # where each model is named
        plain = Setting("", style_of_class(expansion.document_class, expansion.layout))
        self.start = reduce(self._changed, reversed(self._setups), plain)
        self._after = [self.start]
        for setup in expansion.setup:
            self._after.append(self._changed(self._after[-1], setup))
        self.states = list(dict.fromkeys(self._after))

    def after(self, count: int) -> Setting:
        """Return the setting that holds after this many set-ups."""
        return self._after[count]

    def following(self, setups: list[Setup]) -> Setting:
        return reduce(self._changed, setups, self.start)

    def notes(self, calls: Sequence[Use]) -> Iterator[str]:
        first = next((k for k, (text, _) in enumerate(self._setups) if re.search(r"\bmodel\s*=", text)), None)
        if (
            first is not None
            and not self._is_overridden
            and any(use.setups <= first and "model" not in use.text for use in calls)
        ):
            file, line, _ = self._setups[first][1].place
            yield f"{file}:{line}: this is the first model named, so it holds for the calls before it too"

    def switches(self) -> Iterator[tuple[str, str]]:
        """Yield the key of each switch and the state that it leads to.

        Switches start from every state, because `\\includeonly` may hide some set-ups from TeX.
        """
        for number, state in enumerate(self.states if len(self.states) > 1 else []):
            for setup in self._setups:
                if (changed := self._changed(state, setup)) in self.states:
                    yield switch_key(str(number), setup[0]), str(self.states.index(changed))

    def _changed(self, setting: Setting, setup: Setup) -> Setting:
        text, token = setup
        try:
            keywords = {} if _is_template(setup) else parse_keywords(text)
            model = unbraced(keywords.pop("model", ""))
            if model and not self._is_overridden:
                self._registry.files(model)
                self.places[model] = token.place
            return Setting("" if self._is_overridden else model or setting.model, setting.style.with_options(keywords))
        except InputError as error:
            raise error.at(*token.place) from None


def _is_template(setup: Setup) -> bool:
    """Return whether a set-up holds template syntax. Its text is known only once the template has been filled."""
    return r"\VAR{" in setup[0] or r"\BLOCK{" in setup[0]
