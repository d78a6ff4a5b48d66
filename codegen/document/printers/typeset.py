"""What LaTeX and Typst share: a source made of our definitions and a page template."""

from abc import abstractmethod

from ..blocks import Contents, Document, Picture
from ..contents import with_contents
from ..text import COLOURS
from .page import Page
from .printer import Printer
from .templating import Template, default_template


class Typeset(Printer):
    language: str  # the ending of its files

    def document(self, document: Document, template: Template | None = None) -> str:
        """The source. `files` then holds what must lie beside it."""
        template = template or Template(default_template(self.language))
        self.files |= template.files
        blocks = with_contents(document.blocks, self.options.paper)
        page = Page(document, self.words)
        entries = next((x.entries for x in blocks if isinstance(x, Contents)), [])
        name, given = f"definitions.{self.language}", {"document": document, "page": page}
        parts = self.rendered(name, **given, entries=[])
        its = page.project
        texts = {key: getattr(its, key) for key in ("company", "number", "author", "checker")}
        texts |= {"project": its.name, "date": its.date, "revision": its.revision}
        texts |= {"title": document.title, "subtitle": document.subtitle, "job": page.job}
        texts |= {"header": page.header, "footer": document.footer}
        text, accent = template.filled({
            **{key: self.string(value) for key, value in texts.items()},
            "paper": self.paper_name(),
            "logo": self.picture(page.logo) if page.logo else "",
            "title_block": parts.title_block,
            "page": parts.page_number,
            "body": "\n".join([*map(self.block, blocks), parts.end_of_body]),
        })  # fmt: skip
        colours = COLOURS | ({"accent": accent} if accent else {})
        return self.joined(
            str(self.rendered(name, **given, entries=entries, colours=colours)), text
        )

    def file_of(self, picture: Picture) -> str:
        self.files[picture.name] = picture.data
        return picture.name

    @abstractmethod
    def picture(self, picture: Picture) -> str: ...

    @abstractmethod
    def paper_name(self) -> str: ...

    @abstractmethod
    def joined(self, definitions: str, page: str) -> str: ...
