"""A document under an office's own name: logo, notes, templates, contents, Word and HTML."""

import re
import shutil
import subprocess
import zipfile
from html.parser import HTMLParser
from io import BytesIO
from typing import get_args

import docx
import numpy as np
import pytest
import typst
from lxml import etree
from PIL import Image
from support import DATA, write_derivation

import thrustline
from thrustline import InputError
from thrustline._cli import main
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.contents import with_contents
from thrustline.codegen.document.drawing import Drawing, Label
from thrustline.codegen.document.images import picture_of
from thrustline.codegen.document.options import Options
from thrustline.codegen.document.printers.engines import typst_pages
from thrustline.codegen.document.printers.output import write_document
from thrustline.codegen.document.text import Mark

TYPED = (
    r"""R&D 5% a_b #1 $x$ \input{x} ^~ -- "q" 'r' *b* @c </style><script>&amp; ]]> </w:t> """
    r"""<< title >> <% if %> #read("f") // /* Győr Ж η"""
)
SVG = b'<svg xmlns="http://www.w3.org/2000/svg" width="60" height="20"><circle r="9"/></svg>'
needs_tools = pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs TeX and poppler"
)
x = m.Letters("x")
FORMULA = m.row(
    *(m.Fraction(x, m.Digits("12 345")), m.Scripts(x, x, x), m.Fenced(m.Radical(x)), m.THIN),
    *(m.Accent("bar", x), m.Accent("hat", x), m.Cases(((x, m.Word("if")),)), m.matrix([[x, x]])),
    *(m.Big("max", x), m.Phantom(x), m.Bracket("(", True, True), m.Big("∑", x), x, m.PLUS),
    m.Strong(m.Digits("1")),
)


def saved(image, kind, **options):
    image.save(file := BytesIO(), kind, **options)
    return file.getvalue()


def squeezed(text):
    return re.sub(r"[\s\u200b]", "", text)


def pages_of(pdf):
    run = subprocess.run(["pdftotext", "-raw", "-enc", "UTF-8", pdf, "-"], capture_output=True)
    return list(map(squeezed, run.stdout.decode().split("\f")[:-1]))


class Page(HTMLParser):
    def __init__(self, file):
        super().__init__()
        self.tags, self.text, self.links = [], "", []
        self.feed(file.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for key, value in attributes if key.endswith(("src", "href"))]

    def handle_data(self, data):
        self.text += data if self.lasttag != "style" else ""


def text_of(file):
    if file.suffix == ".docx":
        return squeezed("".join(docx.Document(file).element.xpath("//w:t/text()")))
    return squeezed(Page(file).text) if file.suffix == ".html" else "".join(pages_of(file))


def document_with(text):
    """Every kind of block, in enough pages to have contents."""
    picture = picture_of(saved(Image.new("RGBA", (4, 800), (255, 0, 0, 99)), "png"))
    blocks = [
        *(d.Heading("First", number="1"), d.Paragraph(text), d.Bullets([text]), d.Notice(text)),
        *(d.Heading("Second", number="2"), d.Heading(text, 2), d.Step("1", text, text)),
        *(
            d.Equation([x, FORMULA]),
            d.Table([text], [[text], [m.Strong(m.Scripts(x, x))]], "", text),
        ),
        d.Paragraph([d.Marked(["a", x, m.Radical(x)], mark) for mark in get_args(Mark)]),
        d.Figure(Drawing(400, 20, [Label((0, 5), text[:60], "left")]), text),
        *[d.Figure(picture)] * 8,
        *(d.Heading("Last", number="3"), d.Paragraph("bell\a nul\0 \ufffe " + "W" * 200)),
    ]
    project = d.Project(text, text, "24<&>117", text, revision="#C_2", logo=picture)
    return d.Document(text, blocks, text, [("Case", text)], text, text, project)


@pytest.mark.parametrize(
    ("ending", "engine"),
    [
        ("docx", "auto"),
        ("html", "auto"),
        pytest.param("pdf", "typst", marks=needs_tools),
        pytest.param("pdf", "tex", marks=[needs_tools, pytest.mark.thorough]),
    ],
)
def test_text_stays_text_in_every_place(tmp_path, page_check, ending, engine):
    file, options = tmp_path / f"a.{ending}", Options(engine=engine)
    assert write_document(document_with(TYPED), file, options) == []
    text = text_of(file)
    assert text.count(squeezed(TYPED)) >= 16
    assert "bell[U+0007]nul[U+0000][U+FFFE]" + "W" * 200 in text
    if ending != "pdf":
        write_document(document_with(TYPED), again := tmp_path / f"b.{ending}", options)
        assert again.read_bytes() == file.read_bytes()
        return
    pages = pages_of(file)
    assert all("Jobnumber24<&>117·Revision#C_2" in page for page in pages)
    listed = re.search(r"Contents.*?3Last\.+(\d+)2Second", text)
    assert "3Lastbell" in pages[int(listed[1]) - 1] and "1First" in pages[0]
    assert (b"<pdfaid:part>2<" in file.read_bytes()) == (engine == "typst")
    assert not page_check.margin_faults(file)


def test_html_is_whole_and_has_mathml(tmp_path):
    write_document(document_with(TYPED), file := tmp_path / "a.html", Options())
    page, source = Page(file), file.read_text("utf-8")
    assert {"mfrac", "msubsup", "msqrt", "mover", "munder", "mtable", "svg"} <= set(page.tags)
    assert "script" not in page.tags and page.tags.count("style") == 1 and "url(" not in source
    assert all(x.startswith("data:image/") or f'id="{x[1:]}"' in source for x in page.links)


# The children that we write, in the order of ECMA-376.
ORDER = {
    "pPr": "pStyle keepNext keepLines widowControl numPr pBdr shd tabs spacing ind jc "
    "outlineLvl sectPr",
    "rPr": "nor sty rStyle rFonts b i color sz szCs vertAlign lang",
    "tblPr": "tblStyle tblW tblBorders tblLayout tblCellMar tblLook",
    "tcPr": "tcW gridSpan tcBorders shd vAlign",
    "sectPr": "headerReference footerReference pgSz pgMar",
    "style": "name basedOn next qFormat pPr rPr tblPr tblStylePr",
    "nary": "naryPr sub sup e",
    "sSubSup": "e sub sup",
    "rad": "radPr deg e",
}


def test_word_has_its_own_equations_styles_and_fields_in_the_schemas_order(tmp_path):
    kinds = {kind.__name__ for kind in m.Math.__subclasses__()}
    assert kinds <= set(re.findall(r"\w+", repr(FORMULA))), "add the new kind of node to FORMULA"
    write_document(document_with("Words"), file := tmp_path / "a.docx", Options(paper="letter"))
    word = docx.Document(file)
    find, section = word.element.xpath, word.sections[-1]
    assert [p.text for p in word.paragraphs if p.style.name == "Heading 1"][-1] == "3\tLast"
    assert find("//m:oMathPara//m:nary/m:e//m:t/text()") == ["x"]
    assert find("//m:f/m:den//m:t/text()") == ["12\u2009345"] and find("//w:tblHeader")
    assert section.page_width.inches == 8.5 and "24<&>117" in section.header.paragraphs[0].text
    contents, *pages = find("//w:instrText/text()")
    assert contents.split()[0] == "TOC"
    assert [code.split()[1] for code in pages] == find("//w:bookmarkStart/@w:name")
    with zipfile.ZipFile(file) as archive:
        parts = [etree.fromstring(archive.read(n)) for n in archive.namelist() if n.endswith("xml")]
    for element in (element for part in parts for element in part.iter()):
        if order := ORDER.get(etree.QName(element).localname):
            places = [order.split().index(etree.QName(child).localname) for child in element]
            assert places == sorted(set(places)), etree.tostring(element)


def test_only_a_long_document_has_contents_and_they_are_short():
    def contents(sections):
        section = [d.Heading("Part", 2), d.Figure(Drawing(100, 120, []))]
        blocks = [y for k in "123" for y in (d.Heading(k, number=k), *section * sections)]
        return [y.entries for y in with_contents(blocks, "a4") if isinstance(y, d.Contents)]

    assert contents(2) == []
    assert [entry.text for entry in contents(18)[0]] == ["1", "2", "3"]


def _turned():
    image = Image.new("RGB", (40, 20), "blue")
    image.paste("red", (0, 0, 20, 20))
    (exif := Image.Exif())[0x0112] = 6  # its left side is its top
    return saved(image, "jpeg", exif=exif)


@pytest.mark.parametrize(
    ("data", "ratio", "corner"),
    [
        (_turned, 0.5, (255, 0, 0, 255)),
        (lambda: saved(Image.new("CMYK", (9, 9), (255, 0, 0, 0)), "jpeg"), 1, (0, 255, 255, 255)),
        (lambda: saved(Image.new("I;16", (9, 9), 32896), "png"), 1, (128, 128, 128, 255)),
        (lambda: saved(Image.new("P", (9, 9)), "png", transparency=0), 1, (0, 0, 0, 0)),
        (lambda: saved(Image.new("1", (200, 9000)), "png"), 1 / 45, (0, 0, 0, 255)),
        (lambda: SVG, 3, (0, 0, 0, 255)),
        (lambda: saved(Image.new("RGB", (80, 10), "red"), "pdf"), 8, (255, 0, 0, 255)),
    ],
    ids=["turned", "cmyk", "16 bits", "transparent", "tall", "svg", "pdf"],
)
def test_an_image_keeps_its_look_and_fits_the_page(data, ratio, corner):
    picture = picture_of(data())
    image = Image.open(BytesIO(picture.data))
    assert picture.width / picture.height == pytest.approx(ratio, 0.01)
    assert picture.width < 471 and picture.height < 541 and max(image.size) <= 2250
    assert np.allclose(image.convert("RGBA").getpixel((3, 3)), corner, atol=4)
    assert not image.getexif()


@pytest.fixture
def office(tmp_path, monkeypatch):
    shutil.copytree(DATA / "office", tmp_path, dirs_exist_ok=True)
    write_derivation(
        tmp_path,
        't.result("a", t.define("a", "1", "Two", 2 * t.input("b", "b", "1", "One", default=1)))',
    )
    for name, content in {
        "images/logo.svg": SVG,
        "images/photo.jpg": _turned(),
        "house.sty": rb"\RequirePackage{graphicx}\def\house{\includegraphics{parts/head}House}",
        "parts/house.typ": b'#let house = [#box(image("head.png"))House]',
        "parts/head.png": saved(Image.new("RGB", (9, 9)), "png"),
    }.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    monkeypatch.chdir(tmp_path / "parts")  # paths are not from here
    return tmp_path


def test_notes_and_logo_are_printed_and_hashed(office):
    def written():
        return (
            thrustline.load(office / "case.toml").report(office / "a.html").path.read_text("utf-8")
        )

    before = written()
    assert "<p>The lintel was surveyed in March.</p>" in before and "<p>- no rust</p>" in before
    assert "Example Engineers" in before and before.count("<img") == 2
    assert re.search(r"Figure \d\. </b>The crack", before)
    (office / "images/logo.svg").write_bytes(SVG + b" ")
    assert re.search(r"case \w{16}", before)[0] not in written()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "cannot read the file"),
        (lambda: b"", "not an image"),
        (lambda: _turned()[:-30], "damaged"),
        (lambda: SVG[:-3], "the SVG cannot be drawn"),
        (lambda: b"%PDF-1.4 cut off", "the PDF cannot be drawn"),
        (lambda: typst_pages("a#pagebreak()b", "pdf")[0], "several pages"),
    ],
)
def test_a_bad_image_stops_the_report_but_not_solve(office, content, cause):
    photo = office / "images/photo.jpg"
    photo.write_bytes(content()) if content else photo.unlink()
    case = thrustline.load(office / "case.toml")
    assert case.solve().a == 2
    with pytest.raises(InputError, match=rf"case.toml: notes\[2\].image: .*photo.jpg: .*{cause}"):
        case.report(office / "out/a.tex")
    assert not (office / "out").exists()


def test_mistakes_in_notes_are_named(office):
    notes = [{}, {"text": 1}, {"txt": "a"}, {"text": "a", "caption": "b"}]
    with pytest.raises(InputError) as caught:
        thrustline.load({"theory": office / "own.py", "notes": notes})
    keys = re.findall(r"^case: (notes\S+):", str(caught.value), re.MULTILINE)
    assert keys == ["notes[1]", "notes[2].text", "notes[3].txt", "notes[4].caption"]


@needs_tools
@pytest.mark.parametrize("ending", [pytest.param("tex", marks=pytest.mark.thorough), "typ"])
def test_a_source_from_a_template_compiles_after_a_move(office, ending):
    case = thrustline.load(office / "case.toml")
    case.report(office / f"out/a.{ending}", template=office / f"page.{ending}")
    moved = (office / "out").rename(office / "moved")
    if ending == "tex":
        command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "a.tex"]
        subprocess.run(command, cwd=moved, check=True, capture_output=True)
    else:
        typst.compile(str(moved / "a.typ"), str(moved / "a.pdf"), ignore_system_fonts=True)
    assert "HouseExampleEngineers24-117Weirhouse" in text_of(moved / "a.pdf")
    assert text_of(moved / "a.pdf").count("Thelintelwas") == 1
    assert "8A1538" in (moved / f"a.{ending}").read_text("utf-8")


def test_no_file_of_the_users_is_overwritten(office):
    shutil.copy(office / "images/logo.svg", office / "logo.pdf")
    tables = {"theory": str(office / "own.py"), "project": {"logo": office / "logo.pdf"}}
    case = thrustline.load(tables)
    for output, template in (("logo.pdf", None), ("page.tex", office / "page.tex")):
        with pytest.raises(InputError, match="the command reads this file"):
            case.report(office / output, template=template)
    (office / "images/house.sty").write_text("mine")
    with pytest.raises(InputError, match=r"house\.sty: a\.tex needs another file"):
        case.report(office / "images/a.tex", template=office / "page.tex")
    assert (office / "images/house.sty").read_text() == "mine"


TEX = "\\documentclass{article}\n\\begin{document}\n%s\n\\end{document}"


@pytest.mark.parametrize(
    ("ending", "text", "message"),
    [
        ("typ", "<< body >>\n<< compny >>", "line 2: compny is not .* Did you mean company"),
        ("typ", "<< body >>\n\n<% if %>", "line 3: Expected an expression"),
        ("typ", "\n<< title.__class__ >><< body >>", "line 2: .*unsafe"),
        ("typ", "// << body >>", "must print << body >> once"),
        ("typ", "#if false [<< body >>]", "leaves out the body"),
        ("typ", "<< body >>\n#lost[<< title >>]", "line 2: Typst failed: unknown variable: lost"),
        ("typ", '<% set accent = "red" %><< body >>', "accent: give six"),
        ("tex", TEX % "" + "<< body >>", "must print << body >> once"),
        ("dotx", "", "a template is a .tex or .typ file"),
        *(
            pytest.param("tex", TEX % text, message, marks=[needs_tools, pytest.mark.thorough])
            for text, message in (
                (
                    "<< body >>\n<< title >> \\lost{<< title >>}",
                    r"line 4: pdflatex failed: Undefined control sequence \\lost",
                ),
                ("a\\iffalse << body >>\\fi", "leaves out the body"),
            )
        ),
    ],
)
def test_a_faulty_template_is_refused_and_no_other_look_stands_in(tmp_path, ending, text, message):
    (template := tmp_path / f"own.{ending}").write_text(text)
    with pytest.raises(InputError, match=f"own.{ending}: .*{message}"):
        write_document(d.Document("Title", []), tmp_path / "a.pdf", Options(template=template))
    assert list(tmp_path.iterdir()) == [template]


@pytest.mark.parametrize("engine", ["tex", "typst"])
def test_the_printed_template_gives_the_default_look(tmp_path, engine):
    own, a, b = (tmp_path / f"{name}.{engine[:3]}" for name in ("own", "a", "b"))
    assert main(["new", "--template", engine, "-o", own]) == 0
    write_document(d.Document("Title", []), a, Options(template=own))
    write_document(d.Document("Title", []), b, Options())
    assert a.read_bytes() == b.read_bytes()
    with pytest.raises(InputError, match="this template is for"):
        write_document(d.Document("Title", []), tmp_path / "a.docx", Options(template=own))


@needs_tools
def test_the_check_of_office_formats_can_fail(tmp_path, page_check, monkeypatch):
    monkeypatch.syspath_prepend(page_check.EXAMPLES.parent / ".ci")
    from check_office import SAMPLER, faults

    (pdf := tmp_path / "a.pdf").write_bytes(
        typst_pages("7001 7002 ¿ #line(length: 19cm)", "pdf")[0]
    )
    found = "\n".join(faults(d.Document("", [d.Paragraph("Lost"), *SAMPLER]), pdf))
    for fault in ("margins", "lacks '24-117'", "faulty formula", "'Lost'", "with 7003", "fraction"):
        assert fault in found
