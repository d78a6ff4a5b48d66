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
        from thrustline._base.plotting import default_style

        with default_style():
            return self._draw(case)

    def _draw(self, case: CaseData) -> list[str]:
        from thrustline._base.plotting import PlainFigure, add_legend

        def shown(name: str, parts: list[Any], si_unit: str) -> tuple[str, Any]:
            values, unit = case.units.convert(np.concatenate(parts), si_unit)
            return headed(name, unit), values

        inputs = dict(shown(c.name, parts, c.spec.unit) for c, parts in self._inputs.items())
        positions = case.spec.positions
        drawn = [output for output in self._results if output.result not in positions]
        results = dict(shown(o.name, self._results[o], o.unit) for o in drawn or self._results)
        results = {k: v for k, v in results.items() if np.isfinite(v).any()} or results
        # The input with the most values runs along the axis, and the others tell curves apart.
        across = max(inputs, key=lambda name: _distinct(inputs[name]))
        x = inputs.pop(across)
        curves = _curves({k: v for k, v in inputs.items() if _distinct(v) > 1}, len(x))
        count = min(len(results), _MOST_PANELS)
        width = min(count, 2 if count <= 4 else 3) or 1
        height = -(-count // width) or 1
        figure = PlainFigure(figsize=(4 * width + 1, 2.8 * height + 0.8), layout="constrained")
        for number, (name, y) in enumerate(list(results.items())[:count], start=1):
            axes = figure.add_subplot(height, width, number, xlabel=across, ylabel=name)
            axes.grid(alpha=0.3)
            for label, rows in curves.items():
                rows = rows[np.argsort(x[rows])]
                axes.plot(x[rows], y[rows], ".-" if len(rows) < 60 else "-", label=label)
            if not curves:
                axes.plot(x, y, ".", markersize=3, rasterized=len(x) > 2000)
            if number == 1 and len(curves) > 1:
                columns = min(len(curves), width + 1)
                add_legend(figure, list(axes.lines), loc="outside lower center", ncols=columns)
        figure.suptitle(case.title, wrap=False)
        warnings = figure.finish()
        content = io.BytesIO()
        figure.savefig(content, format=self._path.suffix[1:].lower(), dpi=150)
        write_atomically(self._path, content.getvalue())
        return warnings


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
