"""Run pdflatex or the embedded Typst, each in a folder of its own."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from thrustline._base.errors import ThrustlineError

from ..text import code_point

Files = Mapping[str, bytes]  # what a source needs beside it, by relative path
FONTS = (".otf", ".ttf", ".ttc")
_TEX_SECONDS = 120
_MAIN = "thrustline-report"
_UNDEFINED, _NO_REASON = "Undefined control sequence.", "it gave no reason."


class TypesettingError(ThrustlineError):
    """A typesetter failed. `line` is the text of the line at which it did, if that is known."""

    def __init__(self, message: str, line: str = "") -> None:
        super().__init__(message)
        self.cause, self.line = message.partition(": ")[2], line


@contextmanager
def _folder_with(files: Files | None) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="thrustline-") as folder:
        for name, content in (files or {}).items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(content)
        yield Path(folder)


def run_pdflatex(source: str, files: Files | None = None) -> tuple[bytes, str]:
    """The PDF and the log. TeX has no shell escape."""
    command = [shutil.which("pdflatex") or "pdflatex", "-no-shell-escape", "-halt-on-error"]
    command += ["-interaction=batchmode", "-file-line-error"]
    environment = os.environ | {"openin_any": "p", "openout_any": "p", "max_print_line": "500"}
    with _folder_with(files) as folder:
        file = folder / f"{_MAIN}.tex"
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
                stop = re.search(r"^(?:! |(\S+):(\d+): )(.*)\n?(.*)", log, re.MULTILINE)
                name, line, cause, read = stop.groups() if stop else ("", "", _NO_REASON, "")
                # TeX breaks the next line of its log after the command that it does not know.
                if cause == _UNDEFINED and (last := re.search(r"(\\[A-Za-z@]+|\\.) *$", read)):
                    cause = f"{cause[:-1]} {last[1]}."
                raise _failure("pdflatex", cause, source, name, line)
        if not file.with_suffix(".pdf").exists():
            raise TypesettingError("pdflatex failed: it made no page.")
        return file.with_suffix(".pdf").read_bytes(), log


def _failure(engine: str, cause: str, source: str, file: str, line: str) -> TypesettingError:
    if file and not Path(file).name.startswith(_MAIN):
        return TypesettingError(f"{engine} failed: {Path(file).name}, line {line}: {cause}")
    text = "".join(source.split("\n")[int(line) - 1 : int(line)]) if line else ""
    return TypesettingError(f"{engine} failed: {cause}", text)


def run_typst(
    source: str, files: Files | None = None, *, any_font: bool = False
) -> tuple[bytes, list[str]]:
    """The PDF, as PDF/A-2b unless something in it forbids that, and any warnings."""
    warnings = []
    if lacking := _without_font(source, files):
        source = source.translate({ord(letter): code_point(letter) for letter in lacking})
        warnings.append(
            "No font on this computer has some characters, so they are shown by number, as "
            f"{code_point(lacking[0])}. Install a font for their script."
        )
    options = {"format": "pdf", "timestamp": 0}  # PDF/A needs a date, and a report has no clock
    any_font = any_font or _needs_fonts(source)
    try:
        pdf, said = _compiled(source, files, any_font, pdf_standards="a-2b", **options)
    except TypesettingError as error:
        pdf, said = _compiled(source, files, any_font, **options)
        warnings.append(f"The PDF is not PDF/A: {error.cause}")
    return pdf, warnings + [f"Typst: {warning.message}" for warning in said]


def typst_pages(
    source: str, ending: str, files: Files | None = None, dpi: int = 200
) -> list[bytes]:
    """Each page as `png` or `svg`, or all as one `pdf`."""
    any_font = _needs_fonts(source) or any(name.endswith(".svg") for name in files or ())
    pages = _compiled(source, files, any_font, format=ending, ppi=dpi, timestamp=0)[0]
    return pages if isinstance(pages, list) else [pages]


def _needs_fonts(source: str) -> bool:
    """Typst's own fonts give the same pages everywhere. Others are sought for further scripts."""
    return not all(c < "\u0530" or "\u1e00" <= c < "\u2400" for c in set(source))


def _without_font(source: str, files: Files | None) -> list[str]:
    """The characters that Typst silently sets as a box, as it does the noncharacter U+FDD0."""
    letters = sorted(letter for letter in set(source) if letter > "\xff")
    if not letters:
        return []
    pages = "#pagebreak()".join(f'#"\\u{{{ord(letter):x}}}"\n' for letter in [*letters, "\ufdd0"])
    pages = f'#set text(font: "New Computer Modern")\n{pages}'
    *drawn, box = _compiled(pages, files, _needs_fonts(source), format="svg")[0]
    return [letter for letter, page in zip(letters, drawn, strict=True) if page == box]


def _compiled(source: str, files: Files | None, any_font: bool, **options: Any) -> Any:
    import typst

    with _folder_with({**(files or {}), f"{_MAIN}.typ": source.encode("utf-8")}) as root:
        try:
            return typst.compile_with_warnings(
                str(root / f"{_MAIN}.typ"), root=str(root), font_paths=[str(root)],
                ignore_system_fonts=not any_font, **options,
            )  # fmt: skip
        except RuntimeError as error:
            place = re.search(r"┌─ (.*):(\d+):\d+", getattr(error, "diagnostic", ""))
            name, line = place.groups() if place else ("", "")
            cause = re.sub(re.escape(str(root)) + r"[/\\]", "", str(error))
            raise _failure("Typst", cause, source, name, line) from None
