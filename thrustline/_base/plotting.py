"""Matplotlib, unaffected by its user's settings and leaving them as they were."""

import logging
import os
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from io import StringIO
from typing import Any

from .errors import InputError


def _import_matplotlib() -> None:
    """It raises on an MPLBACKEND that it does not know, and logs each fault of a matplotlibrc."""
    logger, backend = logging.getLogger("matplotlib"), os.environ.pop("MPLBACKEND", None)
    with ExitStack() as undo:
        if backend is not None:
            undo.callback(os.environ.update, MPLBACKEND=backend)
        undo.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.ERROR)
        try:
            import matplotlib
        except UnicodeDecodeError:
            raise InputError("Matplotlib cannot read your matplotlibrc: save it as UTF-8") from None
    if backend:
        with suppress(ValueError):
            matplotlib.rcParams["backend"] = backend  # for the host program's own figures


if "matplotlib" not in sys.modules:
    _import_matplotlib()

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

_lock = threading.RLock()


@contextmanager
def default_style() -> Iterator[None]:
    """Matplotlib's settings belong to the whole process, so one thread draws at a time."""
    defaults = dict(matplotlib.rcParamsDefault)
    del defaults["backend"]
    with _lock, matplotlib.rc_context(defaults):
        yield


def bundled_font(name: str) -> FT2Font:
    return FT2Font(f"{matplotlib.get_data_path()}/fonts/ttf/{name}.ttf")


def add_legend(owner: Axes | Figure, handles: Sequence[Artist], **options: Any) -> None:
    """Matplotlib would leave out a label that begins with an underscore."""
    legend = owner.legend(handles, ["-"] * len(handles), **options)
    for text, handle in zip(legend.get_texts(), handles, strict=True):
        text.set_text(handle.get_label())


class PlainFigure(Figure):
    """To be made within `default_style`. Jupyter shows it without pyplot, which keeps it open."""

    _lacks_letters = False

    def finish(self) -> list[str]:
        """Have all text drawn as it was typed, and return a warning if some cannot be."""
        texts = [text for text in self.findobj(Text) if text.get_text()]
        for text in texts:
            text.set_parse_math(False)
        font = bundled_font("DejaVuSans")
        letters = dict.fromkeys("".join(text.get_text() for text in texts).replace("\n", ""))
        lacking = "".join(letter for letter in letters if not font.get_char_index(ord(letter)))
        self._lacks_letters = bool(lacking)
        return [f"the plot's font lacks {lacking!r}, so boxes stand in"] if lacking else []

    @contextmanager
    def _drawing(self) -> Iterator[None]:
        with default_style(), ExitStack() as stack:
            if self._lacks_letters:
                stack.enter_context(warnings.catch_warnings())
                warnings.filterwarnings("ignore", "Glyph |Matplotlib currently does not support")
            yield

    def draw(self, renderer: Any) -> None:
        with self._drawing():
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with self._drawing():
            super().savefig(*arguments, **options)

    def _repr_svg_(self) -> str:
        text = StringIO()
        self.savefig(text, format="svg", metadata={"Date": None})
        return text.getvalue()
