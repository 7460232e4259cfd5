"""Which sections keep their trees. Those of a whole book would take more memory than all the rest."""

from collections import OrderedDict
from collections.abc import Callable, Iterable

from thetatex.check.context.passage import Section

MOST_TOKENS = 30_000


class HeldTrees:
    def __init__(self) -> None:
        self._sizes: OrderedDict[Section, int] = OrderedDict()

    def after_use(self, used: Iterable[Section], is_pinned: Callable[[Section], bool] = lambda _: False) -> None:
        """Drops those that were used longest ago."""
        for section in used:
            self._sizes[section] = sum(len(each.formula.texts) for each in section.passages if each.trees)
            self._sizes.move_to_end(section)
        while sum(self._sizes.values()) > MOST_TOKENS:
            section, _ = self._sizes.popitem(last=False)
            if not is_pinned(section):
                section.drop_trees()
