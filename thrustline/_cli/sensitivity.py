"""`thrustline sensitivity`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from textwrap import fill
from typing import Annotated

import numpy as np
import typer

from thrustline._base.digits import figures_of_check, significant, trimmed
from thrustline._base.errors import InputError, concerning
from thrustline._base.kernels.array import Array
from thrustline._base.typed_text import matching, one_of
from thrustline._files.cases.loads import field_of, load_key
from thrustline._files.cases.record import CaseData
from thrustline._files.tables.writing import table_writer
from thrustline._studies.combinations import Outcome, governing_of, outcomes, warnings_of
from thrustline._studies.derivatives import derivatives_of, direction_of
from thrustline._studies.sensitivity.levers import keys_of
from thrustline._studies.sensitivity.ranking import Ranking, needed, rankable, rankings
from thrustline._studies.sensitivity.wording import (
    MOST,
    Row,
    legend,
    parted,
    row,
    signed,
    whereabouts,
)

from . import options
from .terminal import fail_on, say, say_json, table, warn

_ENDINGS = (".svg", ".pdf", ".png", ".csv")
_BY = typer.Option(
    "--by", "--input", metavar="NAME", help="Only this input, as in --set. Repeatable."
)


def command(
    path: options.CaseFile,
    results: options.Results = None,
    every: options.All = False,
    by: Annotated[options.Repeated, _BY] = None,
    top: Annotated[
        int, typer.Option(min=1, metavar="N", help="Inputs shown for each result.")
    ] = MOST,
    output: Annotated[Path | None, options.written("Write .svg, .pdf, .png or .csv.")] = None,
    assume: options.Assume = None,
    changes: options.Set = None,
    combination: options.Combination = None,
    units: options.Units = "si",
    figures: options.Figures = 4,
    as_json: options.Json = False,
) -> None:
    """Rank the inputs by per cent of result per per cent of input."""
    case = options.case_request(path, assume, changes, units, combination).case()
    options.refuse_overwriting(output, *case.files)
    if output is not None and output.suffix.lower() not in _ENDINGS:
        raise InputError(f"{output}: the ending must be one of: {', '.join(_ENDINGS)}")
    names = options.chosen_results(case, results, every)
    ranked, keys = rankable(case, names), list(dict.fromkeys(_key(case, x) for x in by or ()))
    for name in names if results else ():
        if case.spec.results[name].labels or not (as_json or name in ranked):
            cause = "is a label, a count or a position, which is not ranked"
            raise InputError(f"{case.name}: --result {name}: {cause}")
    solved = outcomes(case, None if every and not results else needed(case, names))
    warnings, top = warnings_of(case, solved), max(top, len(keys))
    failed = [its.failure for its in solved.values() if its.failure]
    found = [] if failed else rankings(case, solved, ranked, keys)
    if output is not None and not failed:
        _write(found, top, output)
    if as_json:
        say_json(_json(case, solved, names, keys, warnings) | {"ranking": dict(map(_entry, found))})
    else:
        if not failed:
            tables = [
                *(_table(its, top, figures) for its in found),
                fill(" ".join(legend(case)), 100, break_on_hyphens=False),
            ]
            say(f"Wrote {output}" if output else "\n\n".join([case.title, *tables]))
        warn(warnings)
    fail_on(failed + [x for its in solved.values() if not its.failure for x in its.errors])


def _key(case: CaseData, typed: str) -> str:
    if key := matching(typed, known := keys_of(case)):
        return key
    with concerning(f"{case.name}: --by {typed}"):
        name, bracket, entry = typed.strip().partition("[")
        if place := load_key(typed):
            field = field_of((case.whole or case).loads, *place, case.spec)[0]
            key = name = f"loads[{place[0]}].{field}"
        else:
            name = one_of(name, dict.fromkeys([*known, *case.spec.inputs]), "input")
            key = name + bracket + entry
        if name in case.spec.inputs:
            direction_of(case, key)  # which refuses what has no derivative
        elif name != key:
            raise InputError("moves only as a whole")
        if name not in known:
            raise InputError("is not given, or does not act here")
        return key


def _table(ranking: Ranking, top: int, figures: int) -> str:
    worst, units, check = ranking.worst, ranking.worst.case.units, ranking.spec.check
    own = figures_of_check(worst.value, figures) if check else figures
    head = [f"{worst.result} = {units.text(worst.value, ranking.spec.unit, own)}"]
    lines = [
        ", ".join([*head, *["FAILS"] * (check and worst.value > 1), *whereabouts(ranking, figures)])
    ]
    if worst.placement and worst.value:
        lines.append(f"live load: {worst.placement.describe(units)}")
    (effects, rest), rows = (
        parted(ranking, top),
        [["input", "% per %", "value", "", "derivative", "", ""]],
    )
    for key, per_cent, value, unit, slope, per, remark in (row(ranking, x) for x in effects):
        rate = ["", ""] if np.isnan(slope) else [significant(slope, figures), per]
        rows.append(
            [key, signed(per_cent), trimmed(significant(value, figures)), unit, *rate, remark]
        )
    lines += table(rows, "<>><><<").split("\n") if effects else []
    return "\n  ".join(lines + [fill(x, 98, subsequent_indent="    ") for x in rest])


def _write(found: Sequence[Ranking], top: int, path: Path) -> None:
    if path.suffix.lower() != ".csv":
        from thrustline._studies.sensitivity.document import chart
        from thrustline.codegen.document.printers.output import write_figure

        if (drawing := chart(found, top)) is None:
            raise InputError(f"{path}: is not written, since no result has per cents to draw")
        write_figure(drawing, path)
        return
    with table_writer(
        path, ["result", "result_value", "result_unit", "where", *Row._fields]
    ) as append:
        for its in found:
            value = its.worst.case.units.convert(its.worst.value, its.spec.unit)
            head = [its.worst.result, *value, ", ".join(whereabouts(its, 6))]
            blank = Row("", np.nan, np.nan, "", np.nan, "", " ".join(parted(its, top)[1]))
            for own in [row(its, x) for x in its.effects] or [blank]:
                append([[x] if isinstance(x, str) else np.array([x]) for x in (*head, *own)])


def _plain(value: Array) -> object:
    return np.ma.masked_invalid(value).tolist()


def _json(
    case: CaseData,
    solved: Mapping[str, Outcome],
    names: list[str],
    keys: list[str],
    warnings: list[str],
) -> dict[str, object]:
    each: dict[str, Array] = {}
    by = [key for key in keys if not key.startswith("live_load.")] if keys else None
    for combination, its in solved.items():
        direct = its.case.available(derived=False)
        own = [
            x for x in names if x in direct and x in its.values and not case.spec.results[x].labels
        ]
        each[combination] = (
            {"error": its.failure} if its.failure else {"derivatives": {}, "kinks": {}}
        )
        if own:
            found = derivatives_of(its.case, own, by, {})
            each[combination] = {
                "derivatives": {k: {y: _plain(x[y]) for y in x} for k, x in found.items()},
                "kinks": {k: [y for y in x if x[y]] for k, x in found.kinks.items()},
            }
            told = (x.replace("NaN", "null") for x in found.warnings if x.partition(":")[0] in own)
            warnings = warnings + [
                f"combination {combination}: " * bool(combination) + x for x in told
            ]
    head: dict[str, object] = {"theory": case.theory, "assumptions": case.spec.chosen}
    head |= {"without_live_load": True} if case.live_load else {}
    head["warnings"] = list(dict.fromkeys(warnings))
    if not case.combinations:
        return head | ({"combination": case.combination} if case.whole else {}) | each[""]
    governs = {k: x for k, x in governing_of(solved).items() if k in each[x]["derivatives"]}
    for part in ("derivatives", "kinks"):
        head[part] = {name: each[combination][part][name] for name, combination in governs.items()}
    parts = {name: {"factors": its.case.applied} | each[name] for name, its in solved.items()}
    return head | {"governing": governs, "combinations": parts}


def _entry(ranking: Ranking) -> tuple[str, object]:
    worst = ranking.worst
    inputs = {
        its.lever.key: {
            "per_cent": None if its.lever.value == 0 else _plain(its.slope),
            "value": its.lever.value,
            "derivative": _plain(ranking.derivative(its.lever, its.slope)),
            "jump": 100 * its.jump,
            "exact": its.exact,
            "side": [None, "increase", "decrease"][its.way],
            "other_derivative": _plain(ranking.derivative(its.lever, its.other)),
        }
        for its in ranking.effects
    }
    return worst.result, {
        "value": _plain(worst.value),
        "unit": ranking.spec.unit,
        "at": worst.at,
        "combinations": ranking.combinations,
        "placement": worst.placement and vars(worst.placement),
        "without_live_load": ranking.lacks_live_load,
        "inputs": inputs,
    }
