"""Rewrite the generated parts of the manual: reference tables, sketches and the errata.

It also records the derivations' digests, by which a later release knows an unedited copy of these.
"""

import re
import sys
import tempfile
from pathlib import Path

import thrustline
from thrustline._base.atomic import write_atomically
from thrustline._base.sources import built_in_theories
from thrustline._base.spec import Spec
from thrustline._cli import main
from thrustline._cli.listing import tables
from thrustline._solvers import solver_for
from thrustline._studies.solved import sketch_svg
from thrustline.codegen.analysis.changes import RELEASED, released_digests

DOCS = Path(__file__).parent
REFERENCE = re.compile(r"(?<=<!-- reference -->\n).*(?=<!-- /reference -->)", re.DOTALL)


def theory_files() -> dict[Path, str]:
    """The page and the sketch of each theory, as they should be."""
    files = {}
    for name, source in built_in_theories().items():
        page = DOCS / "theories" / f"{name}.md"
        before, after = REFERENCE.split(page.read_text(encoding="utf-8"))
        files[page] = before + _reference(solver_for(source).spec) + after
        files[DOCS / "images" / f"{name}.svg"] = _sketch(name)
    return files


def _reference(spec: Spec) -> str:
    parts = []
    for caption, header, rows in tables(spec):
        lines = [
            header,
            ["---"] * len(header),
            *([_name(row[0]), *map(_text, row[1:])] for row in rows),
        ]
        parts += [f"## {caption}", "\n".join(f"| {' | '.join(line)} |" for line in lines)]
    parts += ["## Limits", "\n".join(f"- {_text(limit)}" for limit in spec.limits)]
    return "\n" + "\n\n".join(parts) + "\n\n"


def _name(cell: str) -> str:
    return f"`{cell}`" if cell else ""


def _text(cell: str) -> str:
    return re.sub(r"([|*<\[])", r"\\\1", cell)


def _sketch(theory: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case.toml"
        main(["new", theory, "-o", str(path)])
        return sketch_svg(thrustline.load(path)._data)


if __name__ == "__main__":
    for path, text in theory_files().items():
        write_atomically(path, text)
    write_atomically(RELEASED, "\n".join(sorted(released_digests())) + "\n")
    sys.exit(main(["audit", "-o", str(DOCS / "errata.md")]))
