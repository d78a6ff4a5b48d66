"""The printed page, from both engines."""

import json
import shutil
import subprocess

import pytest
from support import EXAMPLES

from thrustline._cli import main
from thrustline.codegen.document.blocks import Document
from thrustline.codegen.document.charts import Chart, Curve, drawing_of
from thrustline.codegen.document.options import Options
from thrustline.codegen.document.printers import output
from thrustline.codegen.document.printers.output import write_figure

HOSTILE = (
    r"""R&D 5% a_b #1 $x$ \input{x} {a}^~ -- "q" 'r' *b* @c <d> [e] #read("f") // Győr Мост η ≤"""
)
LONG = """
    a, b = t.input("a", "a", "1", "One", default=1.234), t.input("b", "b", "1", "2", default=-5e-9)
    long = expand((1 + a + b) ** 7)
    wide = sqrt(long) / (long + 1) + Piecewise((long, a > 0), (b, True)) * Abs(long - 9) ** 3
    t.result("w", t.define("w", "1", "Unbroken" * 30, wide))
    t.warn(True, "Kept as typed: $a_1$ #b \\\\c")
"""


def needs(*programs):
    return pytest.mark.skipif(not all(map(shutil.which, programs)), reason=f"needs {programs}")


def text_of(pdf):
    run = subprocess.run(["pdftotext", "-raw", "-enc", "UTF-8", pdf, "-"], capture_output=True)
    return "".join(run.stdout.decode().split())


@needs("pdftotext", "pdftoppm")
@pytest.mark.parametrize(("engine", "paper"), [("tex", "letter"), ("typst", "a4")])
def test_text_is_printed_as_typed_and_all_stays_inside_the_margins(
    tmp_path, write_case, page_check, engine, paper
):
    if engine == "tex" and not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    fields = (
        f'title = {json.dumps(HOSTILE)}\n[project]\nname = "{"N" * 150}"\nauthor = "{"W" * 22}"'
    )
    pdf = tmp_path / "report.pdf"
    options = ["--engine", engine, "--paper", paper]
    assert main(["report", write_case(fields, LONG), "-o", pdf, *options]) == 0
    text = text_of(pdf)
    assert "".join(HOSTILE.split()) in text and "$a_1$#b\\c" in text
    pages = page_check.pages_of(pdf)
    assert f"Page1of{len(pages)}" in text
    assert pages[0].shape == {"a4": (842, 596), "letter": (792, 612)}[paper]
    assert not any(map(page_check.has_ink_in_margins, pages))


@needs("pdftoppm")
def test_the_check_of_margins_can_fail(tmp_path, page_check):
    pdf = tmp_path / "wide.pdf"
    pdf.write_bytes(output.run_typst("#line(length: 18cm)")[0])
    assert page_check.has_ink_in_margins(*page_check.pages_of(pdf))


def test_a_character_that_tex_lacks_is_shown_by_number_with_a_warning(tex, write_case, capsys):
    assert "[U+6A4B]" in tex(write_case('title = "橋"', LONG), "--detail", "summary")
    assert "no font for some characters" in capsys.readouterr().err


def test_typst_warns_only_of_a_character_that_no_font_has(tmp_path):
    pdf = tmp_path / "report.pdf"
    assert output.write_document(Document("Győr Мост η ≤", []), pdf, Options(engine="typst")) == []
    (warning,) = output.write_document(
        Document("η \u0378", []), pdf, Options(engine="typst")
    )  # unassigned
    assert "[U+0378]" in warning


@pytest.mark.parametrize("installed", [False, True])
def test_typst_stands_in_for_a_missing_or_failing_tex(tmp_path, monkeypatch, capsys, installed):
    def failing(source, files):
        raise output.TypesettingError("pdflatex failed: File `pgf.sty' not found.")

    monkeypatch.setattr("shutil.which", lambda name: name if installed else None)
    monkeypatch.setattr(output, "run_pdflatex", failing)
    pdf = tmp_path / "report.pdf"
    assert main(["report", EXAMPLES / "stuessi-fig3.toml", "-o", pdf, "--detail", "summary"]) == 0
    assert b"Typst" in pdf.read_bytes()
    assert ("pgf.sty" in capsys.readouterr().err) == installed


@pytest.mark.parametrize(
    ("ending", "start"), [("svg", b"<svg"), ("pdf", b"%PDF"), ("png", b"\x89PNG")]
)
def test_a_figure_alone(tmp_path, ending, start):
    curves = {"a & <b>": [0, float("nan"), 2], "flat": [0, 0, 0]}
    chart = Chart([Curve(name, [0, 1, 1], y) for name, y in curves.items()], "x", "y")
    write_figure(drawing_of(chart), tmp_path / f"figure.{ending}")
    assert (tmp_path / f"figure.{ending}").read_bytes().startswith(start)
