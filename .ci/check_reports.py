"""Compile the report of every example with both engines, and fail on anything outside the margins.

Usage: python .ci/check_reports.py [--keep FOLDER] [CASE ...]
Needs pdflatex and pdftoppm. Each time is that of a fresh process, once the solver exists.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import thrustline
from thrustline.codegen.document.printers import output

EXAMPLES = Path(__file__).parent.parent / "examples"
# In points, each a little less than the page leaves: at the sides, and over the running lines.
SIDE, TOP_AND_BOTTOM = 54, 24


def write_report(case: Path, output: Path, *options: str) -> None:
    command = [sys.executable, "-m", "thrustline", "report", str(case), "-o", str(output)]
    run = subprocess.run([*command, *options], capture_output=True, text=True, check=False)
    if run.returncode > 1 or not output.exists():  # an example may show a check that fails
        raise SystemExit(f"{case.name}: no report\n{run.stderr}")


def with_tex(case: Path, pdf: Path) -> list[str]:
    write_report(case, pdf.with_suffix(".tex"))
    source = pdf.with_suffix(".tex").read_text(encoding="utf-8")
    content, log = output.run_pdflatex(source)
    pdf.write_bytes(content)
    return re.findall(r"^(?:Overfull|Missing character).*", log, re.MULTILINE)


def with_typst(case: Path, pdf: Path) -> list[str]:
    write_report(case, pdf, "--engine", "typst")
    return []  # Typst logs no overfull line, so only the margins tell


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


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", type=Path, default=sorted(EXAMPLES.glob("*.toml")))
    parser.add_argument("--keep", type=Path, help="write the reports to this folder")
    arguments = parser.parse_args()
    failed = False
    with tempfile.TemporaryDirectory() as scratch:
        for case in arguments.cases:
            thrustline.load(case)
            for engine, make in (("tex", with_tex), ("typst", with_typst)):
                pdf = (arguments.keep or Path(scratch)) / f"{case.stem}-{engine}.pdf"
                start, before = time.perf_counter(), sum(os.times()[:4])
                faults = make(case, pdf)
                seconds, busy = time.perf_counter() - start, sum(os.times()[:4]) - before
                times = f"{seconds:5.1f} s ({busy:.1f} s of CPU)"
                pages = pages_of(pdf)
                faults += [
                    f"page {number} has ink in its margins"
                    for number, page in enumerate(pages, start=1)
                    if has_ink_in_margins(page)
                ] + ["no page could be read"] * (not pages)
                print(f"{case.name:40} {engine:6} {len(pages):3} pages {times}", flush=True)
                print("".join(f"    {fault}\n" for fault in faults), end="")
                failed |= bool(faults)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
