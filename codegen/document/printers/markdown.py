"""Print blocks as Markdown with LaTeX maths, which Jupyter and its relatives typeset."""

import re
from base64 import b64encode
from collections.abc import Iterable, Sequence

from .. import blocks as d
from ..drawing import Drawing
from ..maths import Math
from ..text import Mark, cleaned
from .latex_text import formula
from .printer import Printer
from .svg import to_svg

_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


def web_formula(math: Math) -> str:
    """LaTeX without the commands that only a full TeX has."""
    text = formula(math).replace(r"\result{", r"\boldsymbol{").replace(r"\ensuremath{{\cdot}}", "·")
    return re.sub(r"\\textsuperscript\{(.)\}", lambda raised: raised[1].translate(_RAISED), text)


class Markdown(Printer):
    def blocks(self, blocks: Iterable[d.Block]) -> str:
        return "\n\n".join(filter(None, map(self.block, blocks)))

    def string(self, text: str) -> str:
        # MathJax looks for $ and \( after Markdown is done, but not across elements.
        escaped = re.sub(r"[\\`*_\[\]<>&|~#!]", lambda sign: f"&#{ord(sign[0])};", cleaned(text))
        return escaped.replace("$", "<span>&#36;</span>").replace("&#92;", "<span>&#92;</span>")

    def inline(self, lines: Sequence[Math], wide: bool) -> str:
        return " ".join(f"${web_formula(line).strip()}$" for line in lines)

    def marked(self, content: str, mark: Mark) -> str:
        tag = {"code": "code", "quiet": "small", "note": "mark"}.get(mark, "b")
        return f"<{tag}>{content}</{tag}>"

    def block(self, block: d.Block) -> str:
        match block:
            case d.Heading(text, level):
                return f"{'#' * (level + 2)} {self.string(text)}"
            case d.Paragraph(text):
                return _no_list(self.text(text).strip())
            case d.Notice(text):
                return f"> {self.text(text)}"
            case d.Bullets(items):
                return "\n".join(f"- {_no_list(self.text(item))}" for item in items)
            case d.Step(number, text, source):
                cited = d.Marked(f" [{source}]" if source else "", "quiet")
                label = d.Marked(f"({number}) " if number else "", "strong")
                return self.text([label, text, cited])
            case d.Equation():
                lines = r"\\ ".join(f"&{web_formula(line)}" for line in self.lines_of(block))
                return f"$$\\begin{{aligned}}{lines}\\end{{aligned}}$$"
            case d.Table(header, rows, _, caption) if rows:
                rules = [{"r": "--:", "c": ":-:"}.get(a, ":--") for a in block.alignment]
                head, *body = (map(self.text, row) for row in (header or [""] * len(rules), *rows))
                table = "\n".join(f"| {' | '.join(row)} |" for row in (head, rules, *body))
                return f"{self.text(caption)}\n\n{table}".lstrip()
            case d.Figure(Drawing() as drawing, caption):
                picture = b64encode(to_svg(drawing).encode()).decode()
                image = f'<img src="data:image/svg+xml;base64,{picture}" alt="Drawing">'
                return f"{image}\n\n{self.text(caption)}".rstrip()
            case d.Table():
                return ""
        raise TypeError(block)


def _no_list(line: str) -> str:
    """Text that starts as a list or a rule would."""
    return re.sub(r"^(\s*)([-+]|\d(?=\d*[.)]\s))", lambda x: f"{x[1]}&#{ord(x[2])};", line)
