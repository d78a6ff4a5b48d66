"""Each row of a sweep's table is solved as its author meant, or flagged with the cause."""

import csv
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest

# Three-hinged, so the thrust is w l² / 8f: 1440 kN as it stands, and 1800 kN with a rise of 6 m.
ARCH = """
theory = "arch"
assumptions = { hinges = "three" }
loads = [{ kind = "uniform", intensity = "24 kN/m" }]

[inputs]
span = "60 m"
rise = "7.5 m"
elastic_modulus = "30 GPa"
crown_inertia = "0.4 m^4"
crown_area = "5 m^2"
"""
HEADER = ["name", "span [m]", "rise [m]"]
FIRST = "name,span [m],rise [m]\nA,60,7.5\n"


class Swept:
    def __init__(self, done):
        assert done.status < 2, done.err
        with Path("out.csv").open(encoding="utf-8", newline="") as file:
            self.rows = list(csv.DictReader(file))
        self.err, self.statuses = done.err, [row["status"] for row in self.rows]
        thrusts = [row.get("thrust [kN]") for row in self.rows]
        self.thrusts = [round(float(thrust), 3) if thrust else None for thrust in thrusts]


@pytest.fixture
def sweep(run):
    Path("arch.toml").write_text(ARCH, encoding="utf-8")

    def sweep(table, *options, case="arch.toml"):
        if isinstance(table, openpyxl.Workbook):
            table.save("in.xlsx")
            table = Path("in.xlsx")
        elif not isinstance(table, Path):
            Path("in.csv").write_bytes(table.encode() if isinstance(table, str) else table)
            table = Path("in.csv")
        return Swept(run("sweep", case, str(table), "-o", "out.csv", *options))

    return sweep


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def with_saved_value(book, value, calculation):
    """openpyxl saves no value for a formula, so put one in."""
    book.save("plain.xlsx")
    with zipfile.ZipFile("plain.xlsx") as old, zipfile.ZipFile("in.xlsx", "w") as new:
        for name in old.namelist():
            text = old.read(name).decode().replace("<v />", "<v/>").replace("<v></v>", "<v/>")
            text = text.replace("<v/>", f"<v>{value}</v>")
            new.writestr(name, text.replace('fullCalcOnLoad="1"', calculation))
    return Path("in.xlsx")


@pytest.mark.parametrize(
    ("value", "calculation", "thrust", "status"),
    [
        (0, 'fullCalcOnLoad="1"', None, "without a saved value"),
        ("", "", None, "without a saved value"),
        (24, 'fullCalcOnLoad="1"', 1440, "warning: loads[1].intensity: the formula's saved"),
        (12, 'calcMode="manual" calcOnSave="0"', 720, "may be stale"),
        (24, "", 1440, "ok"),
        (0, "", 0, "ok"),
    ],
)
def test_a_formula_counts_only_if_it_was_calculated(sweep, value, calculation, thrust, status):
    book = workbook(["name", "loads[1].intensity [kN/m]"], ["A", "=18+6"])
    swept = sweep(with_saved_value(book, value, calculation))
    assert swept.thrusts == [thrust] and status in swept.statuses[0]


def test_a_row_of_unsaved_formulas_or_errors_is_a_bad_row(sweep):
    rows = ["A", 60, 6], ["=A2", "=B2", "=B2/8"], ["#REF!"] * 3, ["C", 60, 10]
    swept = sweep(workbook(HEADER, *rows))
    assert swept.thrusts == [1800, None, None, 1080]
    assert "without a saved value" in swept.statuses[1] and "error #REF!" in swept.statuses[2]


@pytest.mark.parametrize("header", ["section_ratio [%]", "section_ratio"])
def test_per_cent_in_any_format(sweep, header):
    formats = ["0%", "0 %", "0%_)", "0.0%;[Red]-0.0%", "0.00\\ %", '0" %"', "0\\%"]
    book = workbook([header], *[[0.3]] * 5, [30], [30])
    for cell, code in zip(book.active["A"][1:], formats, strict=True):
        cell.number_format = code
    (meant,) = sweep("section_ratio\n0.3", "--assume", "hinges=none").rows
    for row in sweep(book, "--assume", "hinges=none").rows:
        assert (row["thrust [kN]"], row["status"]) == (meant["thrust [kN]"], "ok")


def test_a_format_that_shows_a_unit_or_thousands(sweep):
    book = workbook(["rise [m]"], [750], [7500], [7500], [7.5])
    formats = ['0 "cm"', '0.0, "m"', "#,##0.0,", "#,##0.00"]
    for cell, code in zip(book.active["A"][1:], formats, strict=True):
        cell.number_format = code
    swept = sweep(book)
    assert swept.thrusts == [1440, 1440, None, 1440] and "shows 7.5" in swept.statuses[2]


@pytest.mark.parametrize("code", ["#,##0 [$cm]", "[Blue]0 [$cm-407]", "0 [$cm-de-DE]"])
def test_a_unit_in_the_place_of_a_currency_is_read(sweep, code):
    book = openpyxl.Workbook()
    book.active.append(["rise [m]"])
    book.active.append([600])
    book.active["A2"].number_format = code
    assert sweep(book).thrusts == [1800]


@pytest.mark.parametrize(
    "row", [",,x 10^6", ",m,10³ mm", ",?,(×1000)", ",,[1e3]", ",,in thousands"]
)
def test_no_row_below_a_multiplier_is_solved_without_it(sweep, row):
    assert sweep(f"{FIRST}{row}\nB,60,6").thrusts == [1440, None]
    assert sweep(f"{','.join(HEADER)}\n{row}\nB,60,6").thrusts == [None]


@pytest.mark.parametrize(
    ("more", "thrust"),
    [
        ("\nname,rise [m],span [m]\nB,6,60", 1800),
        ("Name,Span,Rise\n,m,m\nB,60,6", 1800),
        ("name,span [ft],rise [ft]\nB,60,6", None),
        (",ft,ft\nB,60,6", None),
        ("name,span [m],crown_area [m2]\nB,60,6", None),
        ("name,span [m],rise [m],load_ratio\nB,60,6,2", None),
    ],
)
def test_a_second_header_is_obeyed_or_nothing_is_solved_below_it(sweep, more, thrust):
    swept = sweep(FIRST + more)
    assert swept.thrusts == [1440, thrust]
    assert thrust or "the header in row 3 has other columns or units" in swept.statuses[1]


def test_units_below_a_header_that_has_them(sweep):
    assert sweep("span [m],rise\nm,m\n60,6").thrusts == [1800]
    assert sweep("span [m],rise [m]\nft,m\n60,6").thrusts == [None]


@pytest.mark.parametrize(
    "total", ["Total,120,13.5", "Summe:,,13.5", ",120,13.5", "Total of all,120,13.5", "Total,,"]
)
def test_a_row_of_totals_is_passed_over_with_a_warning(sweep, total):
    swept = sweep(f"{FIRST}B,60,6\n{total}")
    assert swept.thrusts == [1440, 1800] and "totals are passed over" in swept.err


def test_a_design_that_only_sounds_like_a_total_is_solved(sweep):
    swept = sweep(FIRST + "Total rebuild,60,6\nMean,60,10\n,60,6")
    assert swept.thrusts == [1440, 1800, 1080, 1800]
    assert [status[:7] for status in swept.statuses] == ["ok", "ok", "warning", "ok"]
    assert sweep(FIRST + "total,60,6").thrusts == [1440, 1800]
    assert sweep("rise [m]\n4\n6\n10").thrusts == [2700, 1800, 1080]


def test_what_is_hidden(sweep):
    book = workbook(HEADER, ["A", 60, 7.5], ["old", 60, 1], ["B", 60, 6])
    book.active.row_dimensions[3].hidden = True
    book.active.column_dimensions["C"].hidden = True
    book.copy_worksheet(book.active).sheet_state = "hidden"
    swept = sweep(book)
    assert swept.thrusts == [1440, 1800]
    for warning in ("passed over: row 3", "like the others: rise [m]", "Sheet Copy (hidden)"):
        assert warning in swept.err


def test_merged_cells_in_the_header_and_below(sweep):
    book = workbook(
        ["name", "span [m]", "Shape"], ["", "", "rise [m]"], ["A", 60, 7.5], ["B", "", 6]
    )
    for area in ("A1:A2", "B1:B2", "B3:B4"):
        book.active.merge_cells(area)
    swept = sweep(book)
    assert swept.thrusts == [1440, 1800] and swept.rows[1]["span [m]"] == "60"


def test_cells_outside_the_table_are_told_of(sweep):
    assert "above the header are not used: row 1" in sweep("rise [m],6\nspan [m],a\n60,a").err
    assert "lacking, and taken as empty: row 2" in sweep("span [m],note\n60").err
    assert "right of the header are not used" in sweep(workbook(["span [m]"], [60, 6])).err


def test_another_code_page(sweep, run):
    table = "name;rise [m]\nGyőr hídfő;7,5\nŁódź;6\n".encode("cp1250")
    assert "'Gyõr'" in (err := sweep(table).err) and "--encoding" in err
    swept = sweep(table, "--encoding", "cp1250")
    assert [row["name"] for row in swept.rows] == ["Győr hídfő", "Łódź"]
    assert swept.thrusts == [1440, 1800] and "UTF-8" not in swept.err
    for name in ("klingon", "hex", "utf-16"):
        assert run("sweep", "arch.toml", "in.csv", "-o", "o.csv", "--encoding", name).status == 2


def test_a_column_of_hinges(sweep):
    alone = [sweep("rise [m]\n6", "--assume", f"hinges={h}").thrusts[0] for h in ("none", "crown")]
    assert sweep("hinges,rise [m]\nnone,6\nThree,6\ncrown,6").thrusts == [alone[0], 1800, alone[1]]


def test_an_xls_workbook(sweep):
    table = Path(shutil.copy(Path(__file__).with_name("designs.xls"), "."))
    swept = sweep(table, case="case.toml")
    moments = [(row["name"], row["midspan_moment [kN*m]"]) for row in swept.rows]
    assert moments == [("Győr", "75"), ("b", "46.25")] and "hidden rows" in swept.err
    assert "0.3 % cannot be told" in sweep(table, "--sheet", "Shares", case="case.toml").statuses[0]


def test_an_ods_workbook(sweep):
    def cell(value, kind="float", more=""):
        if isinstance(value, str):
            text = f"<text:p>{value}</text:p>"
            return f'<table:table-cell office:value-type="string" {more}>{text}</table:table-cell>'
        return f'<table:table-cell office:value-type="{kind}" office:value="{value}" {more}/>'

    def row(*cells, more=""):
        return f"<table:table-row {more}>{''.join(cells)}</table:table-row>"

    share = cell(0.3, "percentage")
    rows = [
        row("<table:table-cell/>", more='table:number-rows-repeated="2"'),
        row(*map(cell, ["span [m]", "rise [m]", "section_ratio [%]"])),
        row(cell(60, more='table:number-rows-spanned="2"'), cell(7.5), share),
        row("<table:covered-table-cell/>", cell(6), share),
        row(cell(60), cell(1), share, more='table:visibility="filter"'),
        row('<table:table-cell table:formula="of:=1" table:number-columns-repeated="3"/>'),
        row(cell(60), cell("#DIV/0!", more='calcext:value-type="error"'), share),
        row('<table:table-cell table:formula="of:=1"/>'),
    ]
    names = " ".join(
        f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext")
    )
    with zipfile.ZipFile("in.ods", "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("META-INF/manifest.xml", "<manifest/>")
        file.writestr(
            "content.xml",
            f"<office:document-content {names}><office:body><office:spreadsheet>"
            f'<table:table table:name="Designs">{"".join(rows)}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    swept = sweep(Path("in.ods"))
    assert swept.thrusts == [1440, 1800, None, None, None] and "passed over: row 6" in swept.err
    assert swept.rows[0]["section_ratio [%]"] == "30 %"
    assert "without a saved value" in swept.statuses[2] and "error" in swept.statuses[3]
