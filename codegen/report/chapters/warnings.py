"""Warnings: in brief on the first page, which they must not fill, and then in full."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from textwrap import shorten

from thrustline.codegen.document import blocks as d
from thrustline.codegen.document.language import say
from thrustline.codegen.document.measure import text_width

from ..design import Design
from ..messages import reworded, without_placement

_NUMBER = re.compile(r"(?<![\w.^])([-−]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)")
_SENTENCES = r"(?<=\.) (?=[A-Z])"
_LINE, _FRAME, _ROOM = 45.0, 0.8, 9.0  # a line in ems; a notice's frame and all notices in lines
_LONGEST = 300  # letters of a warning that has to be shortened


class Warnings:
    """`brief` has those of the first page, and `full` each with the combinations it arises in."""

    def __init__(self, designs: Sequence[Design]) -> None:
        self._count, self._model = len(designs), designs[0].model
        arising: dict[str, list[str]] = {}
        for design in designs:
            for warning in dict.fromkeys(design.solved.warnings):
                arising.setdefault(warning, []).append(design.solved.given.combination)
        self.full = [self._placed(reworded(x, self._model), its) for x, its in arising.items()]
        self.brief = _fitted(dict(self._merged(arising)))

    def notices(self) -> Iterator[d.Block]:
        return (d.Notice([d.Marked(say("Warning. "), "strong"), text]) for text in self.brief)

    def chapter(self) -> list[d.Block]:
        """Nothing, if the first page has them all as they are."""
        return [] if self.brief == self.full else [d.Bullets(self.full)]

    def _merged(self, arising: Mapping[str, Sequence[str]]) -> Iterator[tuple[str, str]]:
        """As one, with its gist, those that differ only in numbers and the live load's place."""
        alike: dict[tuple[str, ...], dict[str, list[str]]] = {}
        for warning in arising:
            parts = _NUMBER.split(reworded(without_placement(warning), self._model))
            alike.setdefault(tuple(parts[::2]), {})[warning] = parts
        for group in alike.values():
            common = "".join(map(_spread, zip(*group.values(), strict=True)))
            text = reworded(next(iter(group)), self._model)
            if len(group) > 1:
                text = common + say(" It arises {count} times: see Warnings.", count=len(group))
            gist = shorten(re.split(_SENTENCES, common)[0], _LONGEST, placeholder=" …")
            names = [name for warning in group for name in arising[warning]]
            yield self._placed(text, names), self._placed(gist, names)

    def _placed(self, text: str, combinations: Sequence[str]) -> str:
        if len(names := dict.fromkeys(combinations)) == self._count:
            return text
        return say("In {combinations}: {warning}", combinations=", ".join(names), warning=text)


def _spread(parts: Sequence[str]) -> str:
    """Words that are all the same, or the least and the greatest of some numbers."""
    if len(set(parts)) == 1:
        return parts[0]
    ordered = sorted(parts, key=lambda x: float(x.replace(",", ".").replace("−", "-")))
    return f"{ordered[0]} … {ordered[-1]}"


def _fitted(gists: Mapping[str, str]) -> list[str]:
    """If they take too much room, the gists of as many as fit."""

    def lines(text: str) -> float:
        return math.ceil(text_width([say("Warning. "), text]) / _LINE) + _FRAME

    if sum(map(lines, gists)) <= _ROOM:
        return list(gists)
    texts = list(gists.values())
    kept = max(1, sum(used <= _ROOM - 1 - _FRAME for used in accumulate(map(lines, texts))))
    rest = say("Not shown here: {count} more. ", count=len(texts) - kept) * (kept < len(texts))
    return [*texts[:kept], rest + say("All stand in full under Warnings.")]
