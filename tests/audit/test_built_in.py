"""The whole audit, run once: its verdicts, its reach, and the page that is written from it."""

import csv
import json

import pytest
from support import ROOT, edited_copy

from thrustline._audit.output.errata import errata_page
from thrustline._audit.run import run_audit
from thrustline._base.sources import DERIVATIONS, built_in_theories


@pytest.mark.thorough
def test_the_built_in_theories():
    """One test, as each worker that took a part of it would run the audit again."""
    outcome = run_audit(list(built_in_theories().values()))
    findings = json.loads(json.dumps(outcome.as_json(), allow_nan=False))["findings"]
    assert [finding for finding in findings if finding["verdict"] == "unexplained"] == []
    assert outcome.warnings == []
    assert len(outcome.of("arch", "cell")) > 4000

    for table in (DERIVATIONS / "printed" / "burgdorfer").glob("*.csv"):
        rows = list(csv.DictReader(table.read_text(encoding="utf-8").splitlines()))
        if "printed" in rows[0]:
            cells = [finding for finding in findings if finding.get("table") == table.stem]
            assert [cell["printed"] for cell in cells] == [row["printed"] for row in rows], table
            assert set(cells[0]["cell"]) == set(rows[0]) - {"printed", "reading"}
    examples = [f["verdict"] for f in findings if f.get("table") == "worked-examples"]
    assert examples.count("agrees") > 350

    slips = {
        (finding["theory"], finding["source"])
        for finding in findings
        if finding["verdict"] == "erratum" and finding.get("counterexample")
    }
    assert slips >= {
        *(("suspension-bridge", f"eq. {number}") for number in (7, 12, 14, 20, 22)),
        *(("tied-arch", f"eq. {number}") for number in (7, 8)),
        ("inclined-hanger-arch", "text at eq. 2"),
        ("arch", "eq. III-43"),
    }

    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    counts = outcome.as_json()["counts"]["compared"]
    assert all(f"{counts[key]:,} " in readme for key in ("agrees", "slip", "not_reproduced"))

    page = (ROOT / "docs" / "errata.md").read_text(encoding="utf-8")
    assert page == errata_page(outcome), "run: thrustline audit -o docs/errata.md"


@pytest.mark.thorough
def test_an_edited_copy_is_audited_with_the_entries_of_its_original(run, tmp_path):
    copy = edited_copy(tmp_path, "deck-stiffened-arch", "6 * EJ_c", "5 * EJ_c")
    status, out, _ = run("audit", copy, "--json")
    wrong = [f["source"] for f in json.loads(out)["findings"] if f["verdict"] == "unexplained"]
    assert status == 1 and "eq. 5, U" in wrong
