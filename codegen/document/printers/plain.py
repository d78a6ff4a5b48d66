"""Print blocks as plain text, for a console."""

from collections.abc import Iterable, Iterator

from thrustline._base.typed_text import printable

from .. import blocks as d
from ..maths import plain
from ..text import as_plain


def plain_text(blocks: Iterable[d.Block]) -> str:
    """All but the figures."""
    return printable("\n".join(line for block in blocks for line in _lines(block) if line))


def _lines(block: d.Block) -> Iterator[str]:
    match block:
        case d.Equation(sides, _, general):
            yield from (" = ".join(map(plain, chain)) for chain in (general, sides))
        case d.Step() | d.Paragraph() | d.Notice() | d.Heading():
            yield as_plain(block.text)
        case d.Bullets(items):
            yield from (f"- {as_plain(item)}" for item in items)
        case d.Table(header, rows, _, caption) if rows:
            yield as_plain(caption)
            cells = [list(map(as_plain, row)) for row in (header, *rows) if row]
            widths = [max(map(len, column)) for column in zip(*cells, strict=False)]
            for row in cells:
                padded = zip(row, block.alignment, widths, strict=False)
                line = (x.rjust(n) if side == "r" else x.ljust(n) for x, side, n in padded)
                yield f"  {'  '.join(line)}".rstrip()
