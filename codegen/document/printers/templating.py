"""The page template of a LaTeX or Typst document: the default one, or a user's own."""

import posixpath
import re
import traceback
from collections.abc import Iterator, Mapping
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path

import jinja2
from jinja2 import meta
from jinja2.sandbox import ImmutableSandboxedEnvironment

from thrustline._base.errors import InputError
from thrustline._base.text import suggest
from thrustline._base.typed_text import encoding_of, too_large, unreadable

from .engines import FONTS, TypesettingError

# Users' templates rely on these for ever.
NAMES = (
    *("body", "title_block", "title", "subtitle", "header", "footer", "job", "page", "paper"),
    *("project", "company", "number", "author", "checker", "date", "revision", "logo"),
)
FOLDER = Path(__file__).with_name("templates")
_LARGEST = 10**6
_SANDBOX = ImmutableSandboxedEnvironment(
    variable_start_string="<<",
    variable_end_string=">>",
    block_start_string="<%",
    block_end_string="%>",
    comment_start_string="<#!",
    comment_end_string="#>",
    trim_blocks=True,
    keep_trailing_newline=True,
    undefined=jinja2.StrictUndefined,
)
OWN = _SANDBOX.overlay(loader=jinja2.FileSystemLoader(FOLDER))
OWN.sandboxed = False
# Comments, and as group 1 what may look like the start of one.
_COMMENTS = {
    "tex": r"(\\[\\%])|%.*",
    "typ": r'("(?:\\.|[^"\\\n])*"|://)|//.*|/\*(?s:.*?)\*/',
}
_BODY = "\0body"  # which no text of a user's holds
_TEX_ENDINGS = {
    **dict.fromkeys(("usepackage", "RequirePackage"), (".sty",)),
    **dict.fromkeys(("documentclass", "LoadClass", "LoadClassWithOptions"), (".cls",)),
    **dict.fromkeys(("input", "include", "InputIfFileExists"), (".tex",)),
    **dict.fromkeys(("includegraphics", "includepdf"), (".pdf", ".png", ".jpg", ".jpeg")),
}


def default_template(language: str) -> Path:
    return FOLDER / f"default.{language}.jinja"


class Template:
    """`language` is `tex` or `typ`. `files` are those in its folder, or below, that it names."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.language = Path(path.name.lower().removesuffix(".jinja")).suffix[1:]
        if self.language not in _COMMENTS:
            raise InputError(f"{path}: a template is a .tex or .typ file")
        data = _read(path)
        if len(data) > _LARGEST:
            raise too_large(path, _LARGEST)
        self._text = _decoded(data)
        try:
            used = meta.find_undeclared_variables(tree := _SANDBOX.parse(self._text))
            self._jinja = _SANDBOX.from_string(self._text)
        except jinja2.TemplateSyntaxError as error:
            raise InputError(f"{path}: line {error.lineno}: {error.message}") from None
        for node in tree.find_all(jinja2.nodes.Name):
            if node.name in used - {*NAMES, "accent"} and node.ctx == "load":
                cause = f"{node.name} is not a name for templates. {suggest(node.name, NAMES)}"
                raise InputError(f"{path}: line {node.lineno}: {cause}")
        self.files: dict[str, bytes] = {}
        if path.parent != FOLDER:
            self._gather(self._text, "")

    def filled(self, values: Mapping[str, str]) -> tuple[str, str | None]:
        """The text, and the colour that it sets as `accent`, if any."""
        try:
            module = self._jinja.make_module({**values, "body": _BODY})
        except Exception as error:  # whatever an expression of the user's raises
            frames = traceback.extract_tb(error.__traceback__)
            own = [x.lineno or 0 for x in frames if x.filename == "<template>"]
            lines = [f"line {self._jinja.get_corresponding_lineno(x)}: " for x in own]
            raise InputError(f"{self.path}: {''.join(lines[-1:])}{error}") from None
        text, accent = str(module), getattr(module, "accent", None)
        acting = re.sub(_COMMENTS[self.language], r"\1", text)
        if self.language == "tex":
            acting = acting.partition(r"\begin{document}")[2].partition(r"\end{document}")[0]
        acting = re.sub(r'"(?:\\.|[^"\\\n])*"', "", acting) if self.language == "typ" else acting
        if acting.count(_BODY) != 1:
            where = r", after \begin{document}" if self.language == "tex" else ""
            raise InputError(f"{self.path}: a template must print << body >> once{where}")
        if accent is not None and not re.fullmatch("#?[0-9A-Fa-f]{6}", str(accent)):
            raise InputError(f'{self.path}: accent: give six hexadecimal digits, as "17457A"')

        def placed(found: re.Match[str]) -> str:
            return f"\n{values['body']}\n" if found[0] == _BODY else found[0].replace(_BODY, "")

        text = re.sub(f"{_COMMENTS[self.language]}|{_BODY}", placed, text)
        return text, accent and str(accent).lstrip("#").upper()

    def blamed(self, error: TypesettingError) -> InputError:
        """An engine's error, at the line of the template that is most like the one it names."""
        lines = self._text.split("\n")
        starts = [
            x for x in lines if "<<" in x and error.line.startswith(x.partition("<<")[0] or "\n")
        ]
        like = get_close_matches(error.line, lines, 1, 0.9) or starts if error.line else []
        if command := re.search(r"sequence (\\\w+)\.$", error.cause):
            acting = ((x, re.sub(_COMMENTS["tex"], r"\1", x)) for x in lines)
            like = [x for x, its in acting if re.search(re.escape(command[1]) + r"\b", its)] or like
        place = f"line {lines.index(like[0]) + 1}: " if like else ""
        return InputError(f"{self.path}: {place}{error}")

    def _gather(self, text: str, folder: str) -> None:
        for name in map(posixpath.normpath, self._named(text, folder)):
            file = self.path.parent / name
            if name in self.files or name.startswith(("../", "/")) or ":" in name:
                continue
            with suppress(OSError, ValueError):  # most words are no name of a file
                if file.is_file():
                    self.files[name] = _read(file)
                    if file.suffix in (".tex", ".sty", ".cls", ".def", ".cfg", ".typ"):
                        self._gather(_decoded(self.files[name]), posixpath.dirname(name))

    def _named(self, text: str, folder: str) -> Iterator[str]:
        """All that may be the name of a file."""
        text = re.sub(_COMMENTS[self.language], r"\1", text)
        if self.language == "typ":
            for name in re.findall(r'"([^"\n]+)"', text):
                yield name[1:] if name.startswith("/") else posixpath.join(folder, name)
            fonts = [*self.path.parent.glob("*"), *self.path.parent.glob("fonts/*")]
            fonts = [font for font in fonts if font.suffix.lower() in FONTS]
            yield from (font.relative_to(self.path.parent).as_posix() for font in fonts)
            return
        folders = ["", *re.findall(r"\{([^{}]+/)\}", text)]  # of a \graphicspath
        for command, names in re.findall(r"(?:\\(\w+)\*?\s*(?:\[[^]]*]\s*)?)?\{([^{}]+)\}", text):
            for name in {names, *map(str.strip, names.split(","))}:
                for ending in ("", *_TEX_ENDINGS.get(command, ())):
                    yield from (start + name + ending for start in folders)


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None


def _decoded(data: bytes) -> str:
    return re.sub(r"\r\n?", "\n", data.decode(encoding_of([data]), "replace"))
