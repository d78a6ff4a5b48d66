"""The text of a case file with some values changed, and all else as its author typed it.

TOML can say one thing in many ways. So each likely edit is tried, and the one is taken whose
tables are those wanted.
"""

import json
import os
import re
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from typing import Any

from thrustline._base.errors import InputError
from thrustline._base.typed_text import folded, matching

from .loads import LIVE, load_key
from .notes import image_path
from .reading import Request
from .record import CaseData
from .values import as_typed

Keys = tuple[str | int, ...]
_TEXT = r'"""(?s:.*?)"{3,5}|' r"'''(?s:.*?)'{3,5}|" r'"(?:[^"\\\n]|\\.)*"|' r"'[^'\n]*'"
_VALUE = rf"{_TEXT}|\[(?:{_TEXT}|#.*|[^\]\"'#])*+\]|[^\s,}}#]+"


def rewritten(request: Request, case: CaseData, path: Path) -> str:
    """The request's file with its assumptions and inputs in it, and with paths that hold there."""
    changes: dict[Keys, object] = {("assumptions", k): v for k, v in request.assumptions.items()}
    for name, value in request.inputs.items():
        table, _, key = name.rpartition(".")
        if place := load_key(name):
            changes["loads", place[0] - 1, place[1]] = value
        else:
            changes[LIVE if folded(table) == LIVE else "inputs", key] = value
    folder, source = Path(os.path.realpath(path)).parent, case.solver.source
    if folder != case.folder.resolve():
        paths: dict[Keys, str] = {("notes", k, "image"): x.image for k, x in enumerate(case.notes)}
        paths["project", "logo"] = case.project.get("logo", "")
        tables = request.document.tables
        paths["theory",] = "" if source.built_in else tables[matching("theory", tables) or ""]
        for keys, typed in paths.items():
            if typed and not Path(typed).is_absolute() and not typed.startswith("~"):
                changes[keys] = _path_from(folder, image_path(case.folder, typed.strip()))
    text = request.document.text
    for keys, value in changes.items():
        text = _with(text, keys, _literal(value), case.name)
    return text


def _path_from(folder: Path, file: Path) -> str:
    file = file.parent.resolve() / file.name
    with suppress(ValueError):  # on another drive
        file = Path(os.path.relpath(file, folder))
    return file.as_posix()


def _literal(value: object) -> str:
    if isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", True):
        return f"[{', '.join(map(_literal, value))}]"
    text = as_typed(value)
    if re.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d*[1-9])?(e[-+]?\d+)?|true|false", text.lower()):
        return text.lower()
    return json.dumps(value if isinstance(value, str) else text, ensure_ascii=False)


def _with(text: str, keys: Keys, literal: str, file: str) -> str:
    wanted = tomllib.loads(text, parse_float=str)
    before, names = deepcopy(wanted), []
    table: Any = wanted
    for key in keys[:-1]:
        if isinstance(key, str):
            names.append(matching(key, table) or key)
            table = table.setdefault(names[-1], {})
        elif isinstance(table, list):  # one load or note may stand without a list
            table = table[key]
    names.append(matching(str(keys[-1]), table) or str(keys[-1]))
    present = names[-1] in table
    table[names[-1]] = tomllib.loads(f"x = {literal}", parse_float=str)["x"]
    if wanted == before:
        return text
    for edited in _replaced(text, names[-1], literal) if present else _added(text, names, literal):
        with suppress(tomllib.TOMLDecodeError):
            if tomllib.loads(edited, parse_float=str) == wanted:
                return edited
    raise InputError(f"{file}: {'.'.join(names)}: cannot be changed, as this file is laid out")


def _replaced(text: str, key: str, literal: str) -> Iterator[str]:
    for entry in re.finditer(rf"""{re.escape(key)}["']?[ \t]*=[ \t]*(?=({_VALUE})( +#)?)""", text):
        # A comment keeps its column.
        own = literal.ljust(entry.end(2) - entry.end() - 2) + " #" if entry[2] else literal
        yield text[: entry.end()] + own + text[max(entry.end(1), entry.end(2)) :]


def _added(text: str, names: list[str], literal: str) -> Iterator[str]:
    end = "\r\n" if "\r\n" in text else "\n"
    *tables, key = (x if re.fullmatch(r"[\w-]+", x, re.ASCII) else json.dumps(x) for x in names)
    entry = f"{key} = {literal}"
    text += end * (not text.endswith("\n"))
    for header in re.finditer(r"(?m)^[ \t]*\[.*\n(?:[ \t]*[^\s\[#].*\n)*", text):
        for place in (header.end(), text.index("\n", header.start()) + 1):
            yield text[:place] + entry + end + text[place:]
    for brace in re.finditer(r"\{(?=(\s*\})?)", text):
        yield f"{text[: brace.end()]} {entry}{'' if brace[1] else ','}{text[brace.end() :]}"
    yield f"{text}{end}[{'.'.join(tables)}]{end}{entry}{end}"
    yield f"{'.'.join(tables)}.{entry}{end}{text}"
