"""How a document is to be printed, whichever command or call writes it."""

from dataclasses import dataclass
from pathlib import Path

from thrustline._base.errors import InputError

from .layout import PAPERS

ENGINES = ("auto", "tex", "typst")


@dataclass(frozen=True)
class Options:
    paper: str = "a4"
    engine: str = "auto"  # what Typst makes is PDF/A
    template: Path | None = None
    language: str = "en"  # or the path of a catalogue
    decimal: str = "point"

    def __post_init__(self) -> None:
        known = {"engine": ENGINES, "paper": tuple(PAPERS), "decimal": ("point", "comma")}
        for name, choices in known.items():
            if (value := getattr(self, name)) not in choices:
                raise InputError(f"{name}: {value!r} is not one of: {', '.join(choices)}")
