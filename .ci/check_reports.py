"""Compile the report of every example with both engines, and fail on anything outside the margins.

Usage: python .ci/check_reports.py [--keep FOLDER] [CASE ...]
Needs pdflatex and pdftoppm. Each example is computed once, and printed twice.
"""

import argparse
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import thrustline
from thrustline._base.host import tune_for_sympy
from thrustline._studies.destination import Destination
from thrustline._studies.reporting import prepared_report
from thrustline.codegen.document.blocks import Document
from thrustline.codegen.document.options import Options
from thrustline.codegen.document.printers.engines import run_pdflatex
from thrustline.codegen.document.printers.latex import Latex
from thrustline.codegen.document.printers.output import write_document

EXAMPLES = Path(__file__).parent.parent / "examples"
# In points, each a little less than the page leaves: at the sides, and over the running lines.
SIDE, TOP_AND_BOTTOM = 54, 24
MOST_PAGES = {"surveyed-arch": 14}


def document_of(path: Path) -> Document:
    case = thrustline.load(path)._data
    destination = Destination(Path("report.pdf"), Options(), case)
    return destination.headed(prepared_report(case, destination)[0]())


def with_tex(document: Document, pdf: Path) -> list[str]:
    latex = Latex()
    content, log = run_pdflatex(latex.document(document), latex.files)
    pdf.write_bytes(content)
    return re.findall(r"^(?:Overfull|Missing character).*", log, re.MULTILINE)


def with_typst(document: Document, pdf: Path) -> list[str]:
    """Typst logs no overfull line, so only the margins tell. It warns if the PDF is not PDF/A."""
    return write_document(document, pdf, Options(engine="typst"))


def pages_of(pdf: Path) -> list[np.ndarray]:
    """Each page as grey levels, one to a point."""
    data = subprocess.run(["pdftoppm", "-gray", "-r", "72", pdf], capture_output=True, check=True)
    pages, start = [], 0
    while header := re.compile(rb"P5\s(\d+) (\d+)\s255\s").match(data.stdout, start):
        width, height = int(header[1]), int(header[2])
        pixels = np.frombuffer(data.stdout, np.uint8, width * height, header.end())
        pages.append(pixels.reshape(height, width))
        start = header.end() + width * height
    return pages


def has_ink_in_margins(page: np.ndarray) -> bool:
    ink = page < 250
    return bool(ink.sum() > ink[TOP_AND_BOTTOM:-TOP_AND_BOTTOM, SIDE:-SIDE].sum())


def margin_faults(pdf: Path) -> list[str]:
    pages = pages_of(pdf)
    inked = [number for number, page in enumerate(pages, start=1) if has_ink_in_margins(page)]
    return [f"page {n} has ink in its margins" for n in inked] if pages else ["it has no page"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", type=Path, default=sorted(EXAMPLES.glob("*.toml")))
    parser.add_argument("--keep", type=Path, help="write the reports to this folder")
    arguments = parser.parse_args()
    tune_for_sympy()
    failed = False
    with tempfile.TemporaryDirectory() as scratch:
        for case in arguments.cases:
            start = time.perf_counter()
            document = document_of(case)
            print(f"{case.name:40} computed {time.perf_counter() - start:5.1f} s")
            for engine, make in (("tex", with_tex), ("typst", with_typst)):
                pdf = (arguments.keep or Path(scratch)) / f"{case.stem}-{engine}.pdf"
                start = time.perf_counter()
                faults = make(document, pdf)
                print(f"{'':40} {engine:8} {time.perf_counter() - start:5.1f} s", flush=True)
                faults += margin_faults(pdf)
                if (most := MOST_PAGES.get(case.stem)) and len(pages_of(pdf)) > most:
                    faults.append(f"it has more than {most} pages")
                print("".join(f"    {fault}\n" for fault in faults), end="")
                failed |= bool(faults)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
