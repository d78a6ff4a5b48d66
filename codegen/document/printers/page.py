"""What every format prints around the blocks, and the printers' own few words."""

from typing import NamedTuple

from ..blocks import Document, Picture, Project
from ..language import say, voice
from ..text import cleaned

COLUMNS = 4  # of the title block
_LOGO = (170.0, 42.0)  # its room, in points


class Words:
    def __init__(self) -> None:
        self.language = voice().tag
        self.contents, self.logo = say("Contents"), say("Logo")
        self.page, self.of = say("Page"), say("of")  # Page 1 of 9
        self.project, self.number = say("Project"), say("Job number")
        self.author, self.checker = say("Author"), say("Checker")
        self.date, self.revision = say("Date"), say("Revision")


class Box(NamedTuple):
    label: str
    value: str
    span: int = 1


class Page:
    """The title block and the running lines of a document, as plain text."""

    def __init__(self, document: Document, words: Words) -> None:
        its = self.project = document.project or Project()
        self.header = abridged(document.header or document.title, 80)
        stamps = ((words.number, its.number), (words.revision, its.revision))
        self.job = " · ".join(f"{label} {abridged(text, 60)}" for label, text in stamps if text)
        self.logo: Picture | None = its.logo and its.logo.fitted(*_LOGO)
        self.boxes: list[list[Box]] = []
        if document.project:
            number = [Box(words.number, its.number)] if its.number else []
            labels = (words.author, words.checker, words.date, words.revision)
            self.boxes += [
                [Box(words.project, its.name, COLUMNS - len(number)), *number],
                list(map(Box, labels, (its.author, its.checker, its.date, its.revision))),
            ]
        for start in range(0, len(document.fields), COLUMNS):
            *others, last = (Box(*field) for field in document.fields[start : start + COLUMNS])
            self.boxes.append([*others, last._replace(span=COLUMNS - len(others))])


def abridged(text: str, most: int) -> str:
    text = " ".join(text.split())
    return text if len(cleaned(text)) <= 2 * most and len(text) <= most else text[: most - 5] + "…"
