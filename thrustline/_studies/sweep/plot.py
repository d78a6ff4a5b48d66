"""A figure of each result of a sweep against what was varied."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from thrustline._base.atomic import write_atomically
from thrustline._base.errors import InputError
from thrustline._base.text import headed
from thrustline._files.cases.record import CaseData
from thrustline.codegen.document.charts import Chart, Curve, Style
from thrustline.codegen.document.printers.plot import draw

from .columns import Cells, Column
from .solving import Solved

_FORMATS = (".png", ".svg", ".pdf")
_MOST_POINTS = 20_000
_MOST_CURVES = 10
_MOST_PANELS = 12


class Sample:
    """The designs to draw: all, or a random choice from a large sweep."""

    def __init__(self, path: Path, count: int) -> None:
        if path.suffix.lower() not in _FORMATS:
            raise InputError(f"{path}: the name of a plot must end in {', '.join(_FORMATS)}")
        self._path, self._share = path, _MOST_POINTS / count
        self._random = np.random.default_rng(0)  # every n-th row could miss whole curves of a grid
        self._inputs: dict[Column, list[Any]] = {}
        self._results: dict[Any, list[Any]] = {}

    def add(self, cells: Mapping[Column, Cells], solved: Solved) -> None:
        kept = self._random.random(len(solved.grades)) < self._share
        for column, its in cells.items():
            self._inputs.setdefault(column, []).append(its.values[kept])
        for output, values in zip(solved.outputs, solved.values, strict=True):
            self._results.setdefault(output, []).append(values[kept])

    def draw(self, case: CaseData) -> list[str]:
        """Write the file, and return any warnings."""
        from thrustline._base.plotting import PlainFigure, add_legend, default_style

        charts = self._charts(case)[:_MOST_PANELS]
        width = min(len(charts), 2 if len(charts) <= 4 else 3) or 1
        height = -(-len(charts) // width) or 1
        with default_style():
            figure = PlainFigure(figsize=(4 * width + 1, 2.8 * height + 0.8), layout="constrained")
            for number, chart in enumerate(charts, start=1):
                named = draw(chart, figure.add_subplot(height, width, number))
                if number == 1 and len(named) > 1:
                    columns = min(len(named), width + 1)
                    add_legend(figure, named, loc="outside lower center", ncols=columns)
            figure.suptitle(case.title, wrap=False)
            warnings = figure.finish()
        content = io.BytesIO()
        figure.savefig(content, format=self._path.suffix[1:].lower(), dpi=150)
        write_atomically(self._path, content.getvalue())
        return warnings

    def _charts(self, case: CaseData) -> list[Chart]:
        def shown(name: str, parts: list[Any], si_unit: str) -> tuple[str, Any]:
            values, unit = case.units.convert(np.concatenate(parts), si_unit)
            return headed(name, unit), values

        inputs = dict(
            shown(f"{c.name}, row number" if c.spec.rows else c.name, parts, c.spec.unit)
            for c, parts in self._inputs.items()
        )
        positions = case.spec.positions
        drawn = [
            output for output in self._results if not (output.result in positions or output.labels)
        ]
        results = dict(shown(o.name, self._results[o], o.unit) for o in drawn or self._results)
        results = {k: v for k, v in results.items() if np.isfinite(v).any()} or results
        # The input with the most values runs along the axis, and the others tell curves apart.
        across = max(inputs, key=lambda name: _distinct(inputs[name]))
        x = inputs.pop(across)
        curves = _curves({k: v for k, v in inputs.items() if _distinct(v) > 1}, len(x))
        style: Style = "points"
        if curves:
            style = "joined points" if max(map(len, curves.values())) < 60 else "line"
        rows = {k: v[np.argsort(x[v])] for k, v in curves.items()} or {"": np.arange(len(x))}
        return [
            Chart(
                [Curve(label, x[k], y[k]) for label, k in rows.items()], across, name, style=style
            )
            for name, y in results.items()
        ]


def _distinct(values: Any) -> int:
    return len(np.unique(values[np.isfinite(values)]))


def _curves(others: Mapping[str, Any], size: int) -> dict[str, Any]:
    """The rows of each curve by its label; none if the designs only make a cloud of points."""
    if not others:
        return {"": np.arange(size)}
    table = np.column_stack(list(others.values()))
    keys = np.unique(table[np.isfinite(table).all(axis=1)], axis=0)
    if len(keys) > min(_MOST_CURVES, size / 2):
        return {}
    return {
        ", ".join(f"{name} = {value:.6g}" for name, value in zip(others, key, strict=True)): (
            np.flatnonzero((table == key).all(axis=1))
        )
        for key in keys
    }
