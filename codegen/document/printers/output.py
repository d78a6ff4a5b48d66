"""Write documents and figures to files, through pdflatex or the embedded Typst."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from thrustline._base.atomic import write_atomically
from thrustline._base.errors import InputError, ThrustlineError

from ..blocks import Document
from ..drawing import Drawing
from ..options import Options
from ..text import code_point
from .latex import Latex
from .svg import to_svg
from .typst import Typst

_TEX_SECONDS = 120


class TypesettingError(ThrustlineError):
    """A typesetter failed."""


def check_output(path: Path, options: Options) -> None:
    """Refuse what `write_document` cannot write, before the work of making a document."""
    ending, engine = path.suffix.lower(), options.engine
    if ending not in (".pdf", ".tex", ".typ"):
        raise InputError(f"{path}: a report is written as .pdf, .tex or .typ")
    if (ending, engine) in ((".tex", "typst"), (".typ", "tex")):
        raise InputError(f"{path}: the engine {engine} does not read {ending} files")
    if (ending, engine) == (".pdf", "tex") and not shutil.which("pdflatex"):
        raise InputError("engine: pdflatex is not installed; use the engine typst, or write .tex")


def write_document(document: Document, path: Path, options: Options) -> list[str]:
    """Write `.tex`, `.typ` or `.pdf` by the ending of `path`, and return any warnings."""
    check_output(path, options)
    engine, paper = options.engine, options.paper
    ending, warnings = path.suffix.lower(), []
    if ending == ".tex" or (ending == ".pdf" and engine != "typst" and shutil.which("pdflatex")):
        source = Latex(paper).document(document)
        incomplete = "\\allowbreak{}[U+" in source
        try:
            if ending == ".tex" or engine == "tex" or not incomplete:
                write_atomically(path, source if ending == ".tex" else run_pdflatex(source)[0])
                return [_LACKING] if incomplete else []
        except TypesettingError as error:
            if engine == "tex":
                raise
            warnings.append(f"{error} Typst made the PDF instead.")
    source = Typst(paper).document(document)
    if ending == ".pdf" and (lacking := _without_font(source)):
        source = source.translate({ord(letter): code_point(letter) for letter in lacking})
        warnings.append(
            "No font on this computer has some characters, so they are shown by number, as "
            f"{code_point(lacking[0])}. Install a font for their script."
        )
    write_atomically(path, source if ending == ".typ" else run_typst(source))
    return warnings


_LACKING = (
    "pdflatex has no font for some characters, so they are shown by number, as [U+6A4B]. "
    "The engine typst sets them with the fonts of this computer."
)


def write_figure(drawing: Drawing, path: Path) -> None:
    """Write `.svg`, `.pdf` or `.png` by the ending of `path`."""
    ending = path.suffix.lower()[1:]
    if ending not in ("svg", "pdf", "png"):
        raise InputError(f"{path}: a figure is written as .pdf, .svg or .png")
    content = to_svg(drawing) if ending == "svg" else run_typst(Typst().figure(drawing), ending)
    write_atomically(path, content)


def run_pdflatex(source: str) -> tuple[bytes, str]:
    """The PDF and the log. TeX runs in a folder of its own, with no shell escape."""
    command = [shutil.which("pdflatex") or "pdflatex", "-no-shell-escape", "-halt-on-error"]
    command += ["-interaction=batchmode"]
    environment = os.environ | {"openin_any": "p", "openout_any": "p", "max_print_line": "500"}
    with tempfile.TemporaryDirectory(prefix="thrustline-") as folder:
        file = Path(folder, "report.tex")
        file.write_text(source, encoding="utf-8")
        for options in (["-draftmode"], []):  # the first run only counts the pages
            try:
                run = subprocess.run(
                    [*command, *options, file.name], cwd=folder, env=environment, check=False,
                    stdin=subprocess.DEVNULL, capture_output=True, timeout=_TEX_SECONDS,
                )  # fmt: skip
                log = file.with_suffix(".log").read_text(encoding="utf-8", errors="replace")
            except (OSError, subprocess.TimeoutExpired) as error:
                raise TypesettingError(f"pdflatex did not run: {error}.") from None
            if run.returncode:
                cause = next((line[2:] for line in log.splitlines() if line.startswith("! ")), "")
                raise TypesettingError(f"pdflatex failed: {cause or 'it gave no reason.'}")
        return file.with_suffix(".pdf").read_bytes(), log


def _without_font(source: str) -> list[str]:
    """The characters that Typst silently sets as a box, as it does the noncharacter U+FDD0."""
    letters = sorted(letter for letter in set(source) if letter > "\xff")
    if not letters:
        return []
    pages = "#pagebreak()".join(f'#"\\u{{{ord(letter):x}}}"\n' for letter in [*letters, "\ufdd0"])
    *drawn, box = _compiled(f'#set text(font: "New Computer Modern")\n{pages}', "svg", letters)
    return [letter for letter, page in zip(letters, drawn, strict=True) if page == box]


def run_typst(source: str, ending: str = "pdf") -> bytes:
    return _compiled(source, ending, set(source))


def _compiled(source: str, ending: str, letters: Iterable[str]) -> Any:
    import typst

    # Its own fonts give the same pages everywhere. Others are sought only for further scripts.
    own_fonts = all(c < "\u0530" or "\u1e00" <= c < "\u2400" for c in letters)
    options: dict[str, object] = {"format": ending, "ignore_system_fonts": own_fonts, "ppi": 200}
    with tempfile.TemporaryDirectory(prefix="thrustline-") as root:
        try:
            return typst.compile(source.encode("utf-8"), root=root, **options)  # type: ignore
        except (RuntimeError, typst.TypstError) as error:
            raise TypesettingError(f"Typst failed: {error}") from None
