"""How steps and results show themselves in Jupyter."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from thrustline._base.digits import figures_of_check, significant
from thrustline._base.errors import InputError
from thrustline._base.noise import cleared
from thrustline._base.numbering import grid_rows, numbers_of
from thrustline._base.text import headed, suggest
from thrustline._studies.computing import Computed

if TYPE_CHECKING:
    from thrustline.codegen.report.design import Design

_MOST_ROWS, _MOST_COLUMNS = 60, 16


class View:
    """Passages of a document, which Jupyter typesets."""

    def __init__(self, blocks: Iterable[Any]) -> None:
        self._blocks = list(blocks)

    def _repr_markdown_(self) -> str:
        from thrustline.codegen.document.printers.markdown import Markdown

        return Markdown().blocks(self._blocks)

    def __repr__(self) -> str:
        from thrustline.codegen.document.printers.plain import plain_text

        return plain_text(self._blocks)


def explain(result: Computed, name: str, units: str, behind: bool) -> View:
    """The step that gives a result or a symbol, as formula = numbers = result."""
    design = design_behind(result, units)
    from thrustline.codegen.report.behind import blocks_behind
    from thrustline.codegen.report.views import worked_blocks

    return View(
        (blocks_behind if behind else worked_blocks)(design, step_named(design.model, name))
    )


def design_behind(result: Computed, units: str, names: Iterable[str] | None = None) -> "Design":
    from thrustline._studies.solved import design_of

    if np.ndim(result.status):
        raise InputError("this result is a batch: solve one design to see its steps")
    names = result.get(result.available) if names is None else names
    return design_of(result, names, units)


def result_html(result: Computed, warnings: list[str]) -> str:
    """Tables of the results computed so far, in kN and m; of a batch, their ranges."""
    case, values = result.case, dict(result.values)
    specs, units = case.spec.results, case.units
    extremes = result.extremes(list(values))
    warnings = list(dict.fromkeys([*warnings, *result.solver_warnings()]))
    notes = dict.fromkeys(its.left_out for its in extremes.values() if its.left_out)
    left_out = [f"<p>{escape(note)}</p>" for note in notes]
    parts = [f"<p><b>{escape(case.title or case.theory)}</b></p>"]
    parts += [f"<p><b>Warning:</b> {escape(warning)}</p>" for warning in warnings]
    if np.ndim(result.status):
        solved = result.status == 0
        parts.append(f"<p>Batch of shape {solved.shape}: {solved.sum()} designs solved.</p>")
        rows = []
        for name, value in values.items() if solved.any() else ():
            its = extremes.get(name)
            value = np.stack([its.max, its.min], axis=-1) if its else value
            shown, unit = units.convert(value[solved], specs[name].unit)
            if specs[name].labels:
                found = specs[name].named(np.array([shown.min(), shown.max()]))
                rows.append([name, *found, ""])
            elif shown.size:
                rows.append([name, *_digits([shown.min(), shown.max()], specs[name].whole), unit])
        return "\n".join([*parts, _table(["result", "least", "greatest", "unit"], rows), *left_out])
    design = design_behind(result, "si", values)
    singles, arrays = [], dict[tuple[str, range], dict[str, list[str]]]()
    grids = []
    for name in values:
        shown, unit = units.convert(design.result(name), specs[name].unit)
        numbers, per = numbers_of(case.spec, name, result.inputs, shown), specs[name].per
        if specs[name].is_grid:
            header, *lines = grid_rows(
                specs[name], numbers, _digits(cleared(shown).flat, specs[name].whole)
            )
            grids += [f"<p>{escape(headed(name, unit))}</p>", _table(header, lines)]
        elif specs[name].labels and not per:
            singles.append([name, specs[name].named(shown), "", specs[name].meaning])
        elif per:
            columns = arrays.setdefault((per, numbers[0]), {})
            texts = specs[name].named(shown) if specs[name].labels else None
            columns[headed(name, unit)] = (
                _digits(shown, specs[name].whole) if texts is None else [*texts]
            )
        else:
            verdict, (digits,) = "", _digits([shown], specs[name].whole)
            if specs[name].check and not case.live_load:
                verdict = " (holds)" if shown <= 1 else " (FAILS)"
                digits = significant(float(shown), figures_of_check(float(shown), 4))
            singles.append([name, digits, unit, specs[name].meaning + verdict])
    parts += [_table(["result", "value", "unit", "meaning"], singles)] if singles else []
    rows = []
    for name, its in extremes.items():
        both, unit = units.convert(np.array([its.max, its.min]), specs[name].unit)
        top, low = _digits(cleared(both), specs[name].whole)
        places = [
            units.text(at, specs[str(specs[name].along)].unit) for at in (its.max_at, its.min_at)
        ]
        rows.append([headed(name, unit), top, places[0], low, places[1]])
    parts += (
        [_table(["whole structure", "max", "at", "min", "at"], rows), *left_out] if rows else []
    )
    for (per, own), columns in arrays.items():
        parts.append(
            _table([per, *columns], list(zip(map(str, own), *columns.values(), strict=True)))
        )
    return "\n".join(parts + grids)


def _digits(values: Iterable[Any], whole: bool) -> list[str]:
    return [significant(float(value), whole=whole) for value in values]


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        if len(cells) > _MOST_COLUMNS:
            cells = [*cells[: _MOST_COLUMNS // 2], "…", *cells[-_MOST_COLUMNS // 2 :]]
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    if len(rows) > _MOST_ROWS:
        rows = [*rows[: _MOST_ROWS // 2], ["…"] * len(header), *rows[-_MOST_ROWS // 2 :]]
    body = "\n".join(line("td", cells) for cells in rows)
    return f"<table><thead>{line('th', header)}</thead><tbody>\n{body}\n</tbody></table>"


def steps_by_name(model: Any) -> dict[str, Any]:
    stated = {step.name: step for step in model.steps if hasattr(step, "equation")}
    return stated | {symbol: step for step in model.steps for symbol in step.gives}


def step_named(model: Any, name: str) -> Any:
    steps = steps_by_name(model)
    steps |= {
        k: steps[r.symbol] for k, r in model.results.items() if r.symbol in steps and k not in steps
    }
    if name not in steps:
        raise InputError(f"{name}: no step gives this. {suggest(name, steps)}")
    return steps[name]
