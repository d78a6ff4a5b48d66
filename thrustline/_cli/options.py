"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from thrustline._base.atomic import refuse_overwriting as refuse_overwriting
from thrustline._base.errors import InputError
from thrustline._base.sources import Source, locate
from thrustline._base.spec import Choice, spell
from thrustline._base.typed_text import matching, one_of
from thrustline._base.units import DisplayUnits
from thrustline._files.cases.document import read_document
from thrustline._files.cases.mistakes import Mistakes
from thrustline._files.cases.reading import Request, theory_name
from thrustline._files.cases.record import CaseData
from thrustline._solvers import Solver, solver_for


def repeatable(flag: str, text: str, metavar: str = "NAME=VALUE") -> object:
    return typer.Option(flag, metavar=metavar, help=f"{text} Repeatable.")


def written(text: str, metavar: str = "FILE") -> object:
    return typer.Option("--output", "-o", metavar=metavar, help=text)


def choice(text: str) -> object:
    return typer.Option(case_sensitive=False, help=text)


Repeated = list[str] | None
CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="A case file.")]
OptionalTheory = Annotated[
    str | None, typer.Argument(metavar="THEORY", help="A built-in name, or a derivation file.")
]
Assume = Annotated[Repeated, repeatable("--assume", "Choose an assumption.")]
_SET = 'Replace an input, as "span=240 m", or a key of a load, as "loads[1].force=80 kN".'
Set = Annotated[Repeated, repeatable("--set", _SET)]
Combination = Annotated[
    str | None, typer.Option(metavar="NAME", help="Only this combination, or load case.")
]
System = Literal["si", "tf", "us"]
Units = Annotated[System, choice("Show kN and m, tonne-force and m, or kip and ft.")]
Figures = Annotated[int, typer.Option(min=1, max=15, help="Significant figures.")]
Results = Annotated[Repeated, repeatable("--result", "Only this result.", "NAME")]
All = Annotated[bool, typer.Option("--all", help="Also the results that are given on request.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, in SI units.")]
DOCUMENTS = ".pdf, .docx, .html, .tex or .typ"
Paper = Annotated[Literal["a4", "letter"], choice("The page size.")]
Engine = Annotated[
    Literal["auto", "tex", "typst"],
    choice("What makes a PDF: pdflatex if it is installed, or else Typst, which makes PDF/A."),
]
Language = Annotated[
    str, typer.Option(metavar="en|de|FILE", help="The language of a report, or your own catalogue.")
]
Decimal = Annotated[Literal["point", "comma"], choice("The decimal mark of a report.")]
Template = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A page template of your own: .tex or .typ.")
]


def pairs(option: str, given: Repeated) -> dict[str, str]:
    """The names and values of a repeated NAME=VALUE option. The last of a name counts."""
    found: dict[str, str] = {}
    for text in given or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise InputError(f"{option} {text}: write NAME=VALUE, in quotes if it has a space")
        quoted = len(value) > 1 and value[0] in "\"'" and value.find(value[0], 1) == len(value) - 1
        found[name] = value[1:-1] if quoted else value
    return found


def case_request(
    path: Path, assume: Repeated, changes: Repeated, units: System, combination: str | None
) -> Request:
    """What CASE, --assume, --set and --combination describe, with messages in --units."""
    assumptions, inputs = pairs("--assume", assume), pairs("--set", changes)
    return Request(read_document(path), assumptions, inputs, DisplayUnits(units), combination)


def chosen_results(case: CaseData, typed: Repeated, every: bool) -> list[str]:
    """The results that --result and --all describe. Without either, the usual ones."""
    specs = case.spec.results
    available = case.available()
    if not typed:
        return available if every else case.usual()
    mistakes, names = Mistakes(case.path), []
    for text in typed:
        with mistakes.at(f"--result {text}"):
            names.append(one_of(text, specs, "result"))
            if names[-1] not in available:
                raise InputError(f"needs {case.lacking(names[-1])}, which the case lacks")
    mistakes.raise_any()
    return list(dict.fromkeys(names))


def find_theory(theory: str) -> Source:
    return locate(theory_name(theory))


def open_theory(theory: str, assume: Repeated = None) -> Solver:
    """The solver that THEORY and --assume describe."""
    source = find_theory(theory)
    return solver_for(source, assumed(source, assume))


def assumed(source: Source, assume: Repeated) -> dict[str, Choice]:
    """The choices of --assume in the theory's own spelling, where they are in another."""
    chosen: dict[str, Choice] = {}
    for typed, value in pairs("--assume", assume).items():
        known = solver_for(source).spec.assumptions
        name = matching(typed, known) or typed
        choices = map(spell, known[name].choices) if name in known else []
        chosen[name] = matching(value, choices) or value
    return chosen


def refuse_assume_without_theory(assume: Repeated) -> None:
    if assume:
        raise InputError("--assume needs a THEORY")
