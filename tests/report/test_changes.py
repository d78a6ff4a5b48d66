"""Copies of built-in theories, and the marks on equations that are changed."""

import shutil
import zipfile

import pytest
from support import DATA, edited_copy, write_derivation

import thrustline
from thrustline._base.sources import built_in_theories, locate
from thrustline._cli import main
from thrustline._solvers import solver_for
from thrustline.codegen.analysis.derive import derive

THEORY, OLD = "deck-stiffened-arch", "8 * f / l**2)"


def changed(path):
    return {step.name: step for step in derive(locate(str(path))).changes}


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")


def test_a_copy_holds_what_it_needs_and_overwrites_nothing(tmp_path, capsys):
    for name, source in built_in_theories().items():
        assert main(["copy", name, "-o", tmp_path / name]) == 0
        files = {x.relative_to(tmp_path / name).as_posix() for x in (tmp_path / name).rglob("*.py")}
        assert files == set(solver_for(source).spec.built_in_files)
    (tmp_path / "mechanics").write_text("mine")
    before = set(tmp_path.iterdir())
    assert main(["copy", THEORY, "-o", tmp_path]) == 2
    assert "never overwrites" in capsys.readouterr().err and set(tmp_path.iterdir()) == before
    assert main(["copy", THEORY, "-o", tmp_path / "mechanics"]) == 2
    assert main(["copy", "arc", "-o", tmp_path / "new"]) == 2 and not (tmp_path / "new").exists()


@pytest.mark.thorough
def test_an_edit_in_a_copy_is_marked_wherever_it_shows(tmp_path, tex):
    assert main(["copy", THEORY, "-o", tmp_path]) == 0
    copy, case = tmp_path / "deck_stiffened_arch.py", tmp_path / "case.toml"
    edit(copy, " elastic, source", ' elastic / 0.95, says="Joints slip.", source')
    assert list(changed(copy)) == ["L"]
    assert main(["new", copy, "-o", case]) == 0
    summary, _, rest = tex(case).partition("Structure and loads")
    assert "Changed equations" in summary and "Joints slip." in summary and "0.95" in summary
    assert "In place of the original" in summary and rest.count("Changed.") == 1
    explained = thrustline.load(case).solve().explain("L")._repr_markdown_()
    assert "Changed." in explained and "Joints slip" in explained and "Stüssi" not in explained
    assert "[m]. Joints slip (changed)" in solver_for(locate(str(copy))).code


@pytest.mark.thorough
def test_a_later_release_marks_nothing_in_a_copy(tmp_path):
    """As if the built-in formula had been another when the copy was written out."""
    copy = edited_copy(tmp_path, THEORY, "8 * self.f / l**2", "7 * self.f / l**2")
    assert "kappa" in changed(copy)  # made by hand, it is held against this release
    with zipfile.ZipFile(tmp_path / "original.zip", "w") as archive:
        for file in tmp_path.rglob("*.py"):
            archive.write(file, file.relative_to(tmp_path))
    assert changed(copy) == {}
    edit(copy, '"L_t", "m", "Thermal length of the arch", ', '"L_t", "m", "Thermal", 2 * ')
    assert {name: step.source for name, step in changed(copy).items()} == {"L_t": "changed"}


def test_a_saved_copy_is_compared_only_once_it_is_edited(tmp_path, monkeypatch):
    shutil.unpack_archive(DATA / "format-1" / "built-in-copies.zip", tmp_path)
    copy = tmp_path / "deck_stiffened_arch.py"
    with monkeypatch.context() as patch:
        patch.setattr("thrustline.codegen.analysis.changes._derived", pytest.fail)
        assert changed(copy) == {}
    edit(copy, OLD, "7 * f / l**2)")
    assert changed(copy)["kappa"].source == "changed"


@pytest.mark.thorough
def test_a_replacement_and_what_follows_from_it(tmp_path, capsys):
    body = f"""
    if t.assume("joints", {{"loose": "They slip.", "tight": "They do not."}}) == "loose":
        t.replace("span condition", lambda old: Eq(old.lhs / 1.1, old.rhs), says="Joints slip.")
    t.include("{THEORY}")
    """
    path, case = write_derivation(tmp_path, body), tmp_path / "case.toml"
    steps = changed(path)
    assert steps["span condition"].says == "Joints slip." and "eta, H" in steps
    assert {step.source for step in steps.values()} == {"changed"} and "L" not in steps
    assert main(["new", path, "-o", case]) == 0
    assert main(["compare", case, "--assume", "joints=tight"]) == 0
    assert "span condition: Joints slip (changed)" in capsys.readouterr().out
