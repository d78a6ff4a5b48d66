"""The derivations of the gallery, against values from SciPy and closed forms."""

import json
import re
import runpy

import pytest
from support import DATA, EXAMPLES, assert_close

import thrustline
from thrustline._cli import main

EXPECTED = json.loads((DATA / "gallery.json").read_text(encoding="utf-8"))
FILES = sorted((EXAMPLES / "gallery").glob("*.py"))
each_file = pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)


def assert_expected(solution, file):
    for name, value in EXPECTED[file.stem].items():
        assert_close(getattr(solution, name), value, 1e-6, name)


@each_file
def test_values(file):
    assert_expected(thrustline.theory(file).example().solve(), file)


@pytest.mark.thorough
@each_file
def test_report_audit_and_module(file, tmp_path):
    case = thrustline.theory(file).example()
    pdf = case.report(tmp_path / "report.pdf", engine="typst")
    pages = re.findall(rb"/Type\s*/Page\b", pdf.path.read_bytes())
    assert pdf.holds and 1 <= len(pages) <= 5
    assert main(["audit", file]) == 0
    assert main(["generate", file, "-o", tmp_path / "solver.py"]) == 0
    assert_expected(runpy.run_path(str(tmp_path / "solver.py"))["solve"](**case.inputs), file)
