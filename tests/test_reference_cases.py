"""Every case with independently obtained values, through the command line."""

import json
import re

import pytest
from support import CASES, assert_close, case_of, expected_of

from thrustline._cli import main

SLOW = re.compile("unsymmetric|all-actions|variant|tied-arch.*side-spans")
FOLDERS = [case_of(folder, slow=SLOW.search(folder.name)) for folder in sorted(CASES.iterdir())]


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_reference_case(folder, capsys):
    expected = expected_of(folder)
    status = main(["solve", str(folder / "case.toml"), "--json"])
    printed, errors = capsys.readouterr()
    assert status == expected.get("exit", 0), errors
    if "results" not in expected and "envelopes" not in expected:
        assert status and "case.toml" in errors and not printed
        return
    output = json.loads(printed)
    for name, wanted in expected.get("results", {}).items():
        assert_close(output["results"][name]["value"], wanted["value"], wanted["tolerance"], name)
    for name, wanted in expected.get("envelopes", {}).items():
        for extreme in ("max", "min"):
            got = output["envelopes"][name][extreme]
            assert_close(got, wanted[extreme], wanted["tolerance"], f"{name} {extreme}")
