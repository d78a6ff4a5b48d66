"""The vertical loads in the drawing of a structure."""

from collections.abc import Mapping, Sequence

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from thrustline.codegen.document import maths as m
from thrustline.codegen.document.drawing import Lines, Point, Shape, thinned
from thrustline.codegen.document.language import numeral, say
from thrustline.codegen.document.symbols import symbol
from thrustline.codegen.document.text import Text

from ..design import Design
from ..sentences import filled
from .canvas import Canvas, half_width
from .placing import Placed

_LANE, _MOST_LANES, _ARROW = 13.0, 4, 18.0
_Strip = tuple[float, float, float]  # a uniform load's ends in the drawing, and its intensity


def _arrows(
    xs: Sequence[float], low: float, high: float, down: bool, width: float, colour: str = "accent"
) -> list[Shape]:
    tip, back = (low, low + 3 + width) if down else (high, high - 3 - width)
    heads = [[(x, tip), (x - 0.9 - width, back), (x + 0.9 + width, back)] for x in xs]
    shafts = [[(x, high if down else low), (x, back)] for x in xs]
    return [Lines(shafts, colour, width), Lines(heads, None, 0, colour)]


class DrawnLoads:
    """Lanes over the deck: the dead load, uniform loads, point loads, and the live load on top."""

    def __init__(
        self, design: Design, canvas: Canvas, deck: Point, scale: float, dead: Sequence[Placed]
    ) -> None:
        self.design, self.canvas, self.scale = design, canvas, scale
        self.origin, self.level = deck[0], deck[1] + 1.5
        self._above: list[tuple[Point, Text, str]] = []
        self.notes: list[str] = []
        self.others = list(design.solved.loads)
        for name in dict.fromkeys(item.element.name for item in dead):
            self._dead([item for item in dead if item.element.name == name and any(item.values)])
        self._uniform(self._take("uniform", "intensity", "N/m", "from", "to"))
        self._points(self._take("point", "force", "N", "at"))
        if live := design.solved.live:
            self._live(live.intensity, live.axles)

    def label(self) -> None:
        """The single forces, once all else is drawn."""
        for at, text, colour in self._above:
            self.canvas.label(at, text, colour, towards=1j, reach=30)

    def _dead(self, items: Sequence[Placed]) -> None:
        """One lane, in which the heights are to scale."""
        if not items:
            return
        peak = max(abs(value) for item in items for value in item.values)
        even = all(abs(value) > 0.999 * peak for item in items for value in item.values)
        low, height, labels = self.level, _LANE - 1 if even else 1.6 * _LANE, []
        for item in items:
            pairs = zip(item.points, item.values, strict=True)
            profile = [
                (self._x(x), low + height * abs(value) / peak)
                for points, value in sorted(pairs)
                for x, _ in points
            ]
            (start, _), (end, _) = profile[0], profile[-1]
            outline = [(start, low), *thinned(profile), (end, low)]
            self.canvas.draw([Lines([outline], "quiet", 0.4, "grid")])
            for x in np.linspace(start, end, max(2, round((end - start) / 14) + 1)).tolist():
                high = float(np.interp(x, *np.transpose(profile)))
                if high > low + 4:
                    down = max(item.values, key=abs) > 0
                    self.canvas.draw(_arrows([x], low, high, down, 0.35, "quiet"))
            middle, text = (start + end) / 2, self._named(item, end - start)
            under = middle + half_width(text) * np.linspace(-1, 1, 9)
            flat = np.ptp(item.values) == 0 and profile[0][1] > low + _LANE - 2
            base = low if flat else float(np.interp(under, *np.transpose(profile)).max())
            labels.append(((middle, base + 6.2), text))
        for at, text in labels:
            self.canvas.write(at, text, "ink", boxed=True)
        self.level = max(low + height, *(at[1] + 5.8 for at, _ in labels)) + 1

    def _named(self, item: Placed, room: float) -> Text:
        value, quantity = item.element.value, self.design.display.quantity
        least, most = (quantity(pick(item.values), "N/m") for pick in (min, max))
        text: Text = most if least == most else [least, " … ", most]
        if isinstance(value, sp.Symbol | sp.Indexed | AppliedUndef):
            text = [symbol(self.design.model.quantity(value).symbol), " = ", text]
        whole: Text = [item.element.name or say("dead load"), " ", text]
        return whole if 2 * half_width(whole) < room or item.element.name else text

    def _take(self, kind: str, key: str, unit: str, *places: str) -> list[Mapping[str, float]]:
        """The loads of a kind that are not 0, if that is the usual one of its name."""
        spec = self.design.model.loads.get(kind)
        if not spec or spec.fields.keys() != {key, *places} or spec.fields[key].unit != unit:
            return []
        self.others = [load for load in self.others if load.kind != kind]
        return [x.values for x in self.design.solved.loads if x.kind == kind and x.values[key]]

    def _x(self, position: float) -> float:
        return self.origin + self.scale * position

    def _uniform(self, loads: list[Mapping[str, float]]) -> None:
        length = self.design.value(self.design.model.length, {}) if loads else 0
        strips = [
            (self._x(x.get("from", 0)), self._x(x.get("to", length)), x["intensity"]) for x in loads
        ]
        lanes: list[list[_Strip]] = []
        for strip in sorted(strips, key=lambda strip: strip[0] - strip[1]):
            for lane in lanes:
                if all(b <= strip[0] + 1e-6 or strip[1] <= a + 1e-6 for a, b, _ in lane):
                    lane.append(strip)
                    break
            else:
                lanes.append([strip])
        if len(lanes) > _MOST_LANES or len(strips) > 24:
            return self._profile(strips)
        for lane in lanes:
            low, high, labels = self.level, self.level + _LANE - 1, []
            for start, end, intensity in sorted(lane):
                box = [(start, low), (end, low), (end, high), (start, high)]
                xs = np.linspace(start, end, max(2, round((end - start) / 14) + 1)).tolist()
                self.canvas.draw([Lines([box], "accent", 0.4, "accenttint")])
                self.canvas.draw(_arrows(xs, low, high, intensity > 0, 0.35))
                text = self.design.display.quantity(intensity, "N/m")
                half, middle = half_width(text), start + 0.4 * (end - start)
                middle = middle if end - start > 5 * half else (start + end) / 2
                labels.append(((middle, low + 6), text))
            for at, text in labels:
                self.canvas.write(at, text, "accent", boxed=True)
            self.level += _LANE

    def _profile(self, strips: list[_Strip]) -> None:
        """Too many uniform loads to tell apart: their sum."""
        edges = np.unique([edge for start, end, _ in strips for edge in (start, end)])
        middles = (edges[1:] + edges[:-1]) / 2
        total = sum(size * ((start < middles) & (middles < end)) for start, end, size in strips)
        if not np.any(total):
            return
        peak = float(np.ravel(total)[np.abs(total).argmax()])
        heights = self.level + 2 * _LANE * np.repeat(total, 2) / abs(peak)
        outline = list(zip(np.repeat(edges, 2)[1:-1].tolist(), heights.tolist(), strict=True))
        outline = [(outline[0][0], self.level), *thinned(outline), (outline[-1][0], self.level)]
        self.canvas.draw([Lines([outline], "accent", 0.4, "accenttint")])
        most = numeral(m.plain(self.design.display.quantity(peak, "N/m")))
        self.notes.append(
            say("The uniform loads are drawn as their sum, which reaches {value}.", value=most)
        )
        self.level += 2 * _LANE

    def _points(self, loads: list[Mapping[str, float]]) -> None:
        forces: dict[float, float] = {}
        for load in loads:
            forces[load["at"]] = forces.get(load["at"], 0) + load["force"]
        for down in (True, False):
            xs = sorted({round(self._x(at), 1) for at in forces if (forces[at] > 0) == down})
            if xs:
                width = 0.9 if len(xs) < 50 else 0.3
                self.canvas.draw(_arrows(xs, self.level, self.level + _ARROW, down, width))
        # Loads too close for a label each share one.
        groups: list[list[tuple[float, float]]] = []
        for at, force in sorted(forces.items()):
            if not groups or self._x(at) - groups[-1][-1][0] >= 56:
                groups.append([])
            groups[-1].append((self._x(at), force))
        for group in groups:
            sizes, quantity = [force for _, force in group], self.design.display.quantity
            text: Text = [f"{len(sizes)} × " if len(sizes) > 1 else "", quantity(sizes[0], "N")]
            if len(set(sizes)) > 1:
                text = ["Σ ", quantity(sum(sizes), "N")]
            middle = (group[0][0] + group[-1][0]) / 2
            self._above.append(((middle, self.level + _ARROW), text, "accent"))
        if groups:
            self.level += _ARROW + _LANE + 2

    def _live(self, intensity: float, axles: Sequence[tuple[float, float]]) -> None:
        """Over the whole length that it may take, with the axles at the middle."""
        quantity, length = self.design.display.quantity, self.design.model.length
        start, end = self._x(0), self._x(self.design.value(length, {}))
        centre = (start + end) / 2
        if intensity:
            low, high = self.level + 1, self.level + _LANE
            box = [(start, low), (end, low), (end, high), (start, high), (start, low)]
            xs = np.linspace(start, end, max(2, round((end - start) / 28) + 1)).tolist()
            self.canvas.draw([Lines([box], "orange", 0.5, dashed=True)])
            self.canvas.draw(_arrows(xs, low, high, intensity > 0, 0.35, "orange"))
            text: Text = filled("live load {load}", load=quantity(intensity, "N/m"))
            self.canvas.write((centre, low + 6), text, "orange", boxed=True)
            self.level = high + 1
        if axles:
            forces, offsets = zip(*axles, strict=True)
            middle = (min(offsets) + max(offsets)) / 2
            xs = [centre + self.scale * (offset - middle) for offset in offsets]
            xs, top = [x for x in xs if start <= x <= end], self.level + 0.7 * _ARROW
            if xs:
                self.canvas.draw(_arrows(xs, self.level, top, sum(forces) > 0, 0.7, "orange"))
            words = "{count} moving axles, in all {load}" if axles[1:] else "moving axle {load}"
            text = filled(words, count=str(len(axles)), load=quantity(sum(forces), "N"))
            self._above.append(((centre, top), text, "orange"))
        self.notes.append(say("The live load stands wherever it does most harm."))
