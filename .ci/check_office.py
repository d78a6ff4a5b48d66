"""Open a report as Word in LibreOffice and as HTML in Chromium, and fail on what they show amiss.

Usage: python .ci/check_office.py [--keep FOLDER] [CASE]
Needs soffice with Writer and Math, chromium, and poppler's pdftotext and pdftoppm.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from check_reports import EXAMPLES, document_of, margin_faults

from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.options import Options
from thrustline.codegen.document.printers.output import write_document
from thrustline.codegen.document.text import pieces

JOB = d.Project("Weir", "Example Engineers", "24-117", revision="C2")
_OFFLINE = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
_x, _i = m.Letters("x"), m.Letters("i")
_STACKED = m.Fraction(m.Digits("7001"), m.Digits("7002"))
# A formula with each kind of node, since no one report has them all.
SAMPLER = [
    d.Equation([_STACKED, m.Radical(m.Scripts(_x, _i, m.Digits("7003")))]),
    d.Equation([m.row(*(m.Accent(kind, _x) for kind in m.ACCENTS)), m.Strong(m.Digits("7004"))]),
    d.Equation([m.Fenced(_x, pair) for pair in ("()", "[]", "||", "⌊⌋", "⌈⌉", "⟨⟩")]),
    d.Equation([m.row(m.Big(x, _i, m.Digits("7005")), _x) for x in ("∑", "∫", "max")]),
    d.Equation([
        m.Cases(((_x, m.words("if")), (m.Digits("7006"), m.words("otherwise")))),
        m.matrix([[_x, m.row(m.MINUS, _i)], [m.Digits("7007"), m.Sign("⋯")]]),
    ]),
    d.Equation([m.row(m.Bracket("(", True, True), _x, m.Phantom(_i), m.Bracket(")", True, False))]),
]  # fmt: skip


def opened(file: Path) -> Path:
    """The PDF that LibreOffice or Chromium prints of it."""
    pdf = file.with_suffix(".pdf")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        if file.suffix == ".docx":
            command = ["soffice", f"-env:UserInstallation={Path(profile).as_uri()}", "--headless"]
            command += ["--convert-to", "pdf", "--outdir", str(file.parent), str(file)]
        else:
            command = [shutil.which("chromium") or "chromium-browser", *_OFFLINE]
            command += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
            command += [f"--user-data-dir={profile}", f"--print-to-pdf={pdf}", file.as_uri()]
        subprocess.run(command, capture_output=True, check=True, timeout=300)
    return pdf


def faults(document: d.Document, pdf: Path) -> Iterator[str]:
    def read(*options: str) -> str:
        command = ["pdftotext", *options, "-enc", "UTF-8", str(pdf), "-"]
        return subprocess.run(command, capture_output=True, check=True).stdout.decode()

    pages = [_squeezed(page) for page in read("-raw").split("\f")[:-1]]
    whole = "".join(pages)
    yield from margin_faults(pdf)
    for number, page in enumerate(pages, start=1):
        for stamp in (JOB.number, f"Revision {JOB.revision}", f"Page {number} of {len(pages)}"):
            if _squeezed(stamp) not in page:
                yield f"page {number} lacks {stamp!r}"
        if set(page) & set("¿❑"):
            yield f"page {number} has LibreOffice's mark for a faulty formula"
    words, numbers = list[str](), Counter[str]()
    for block in document.blocks:
        if isinstance(block, d.Heading | d.Step | d.Paragraph | d.Notice):
            words += [x for p, _ in pieces(block.text) if isinstance(p, str) for x in p.split()]
        elif isinstance(block, d.Equation):
            numbers.update(re.findall(r"Digits\(text='([^']{3,})'", repr(block)))
    yield from (f"the word {x!r} is missing" for x in dict.fromkeys(words) if x not in whole)
    for digits, count in numbers.items():
        if whole.count(_squeezed(digits)) < count:
            yield f"an equation with {digits} is missing"
    tops = dict(map(reversed, re.findall(r'yMin="([\d.]+)"[^>]*>(700[12])<', read("-bbox"))))
    if float(tops.get("7002", 0)) - float(tops.get("7001", 0)) < 6:
        yield "a fraction is not set as one"


def _squeezed(text: str) -> str:
    return re.sub(r"[\s\u200b]", "", text)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", type=Path, default=EXAMPLES / "stuessi-fig3.toml")
    parser.add_argument("--keep", type=Path, help="write the reports to this folder")
    arguments = parser.parse_args()
    document = document_of(arguments.case)
    document = replace(document, blocks=[*document.blocks, *SAMPLER], project=JOB)
    failed = False
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor() as pool:
        folder = (arguments.keep or Path(scratch)).absolute()
        files = [folder / f"{arguments.case.stem}-{kind}.{kind}" for kind in ("docx", "html")]
        for file in files:
            write_document(document, file, Options())
        for file, pdf in zip(files, pool.map(opened, files), strict=True):
            found = list(faults(document, pdf))
            print(f"{file.name:40} {len(found)} faults", *found, sep="\n    ")
            failed |= bool(found)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
