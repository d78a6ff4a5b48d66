"""Run every command and snippet of the manual, and keep its generated parts fresh."""

import re
import runpy
import shlex
import shutil
import sys
import tomllib
from pathlib import Path

import pytest
from support import EXAMPLES, ROOT, case_of

from thrustline._cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SLOW = {"derivations", "live-loads", "optimising", "stability"}
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def blocks_of(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def run_command(line, capsys):
    words = shlex.split(line, comments=True)
    words, target = (words[:-2], words[-1]) if ">" in words else (words, None)
    assert words[0] == "thrustline", f"not a command that this test can run: {line}"
    capsys.readouterr()
    try:
        status = main(words[1:])
    except SystemExit as stop:
        status = stop.code
    output = capsys.readouterr()
    assert (status or 0) == (1 if line.endswith("# exits 1") else 0), f"{line}\n{output.err}"
    if target:
        Path(target).write_text(output.out, encoding="utf-8")


@pytest.mark.parametrize(
    "page",
    [
        case_of(page, slow=page.parent.name == "theories" or page.stem in SLOW)
        for page in PAGES
        if {"sh", "python", "toml"} & {kind for kind, _ in blocks_of(page)}
    ],
    ids=name_of,
)
def test_commands_and_snippets_run(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    variables = {}
    for kind, text in blocks_of(page):
        if named := re.match(r"# file: (\S+)\n", text):
            Path(named[1]).write_text(text, encoding="utf-8")
        elif kind == "python":
            exec(compile(text, name_of(page), "exec"), variables)
        elif kind == "toml":
            assert tomllib.loads(text)
        elif kind == "sh":
            for line in filter(None, text.replace("\\\n", " ").splitlines()):
                run_command(line, capsys)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", re.sub(r"`[^`\n]*`", "", text))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.thorough
def test_reference_tables_and_sketches_are_fresh():
    files = runpy.run_path(str(ROOT / "docs" / "refresh.py"))["theory_files"]()
    stale = [name_of(path) for path, text in files.items() if path.read_text("utf-8") != text]
    assert files and not stale, "run python docs/refresh.py"
