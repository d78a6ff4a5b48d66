"""Table cells, worked examples and claims against generated code."""

import openpyxl
import pytest

TABLE = "span,printed,reading\n4,1.67,clear\n6,8.44,clear\n8,26.67,doubtful\n"
COMPUTE = 'lambda cell: 1000 * a.solve({"span": cell["span"]}).deflection'


@pytest.fixture
def table(audit, tmp_path):
    def table(text, options="", edit=("", "")):
        (tmp_path / "sag.csv").write_text(text, encoding="utf-8")
        return audit(f'a.table("Table 1", "sag.csv", {COMPUTE}, {options})', edit)

    return table


def erratum(span, corrected):
    return f'errata=[dict(span={span}, corrected="{corrected}", reason="Digits swapped")]'


def verdicts(outcome):
    return [finding["verdict"] for finding in outcome[1]]


def test_each_cell_has_an_entry(table):
    status, cells = table("\ufeff" + TABLE.replace("\n", "\r\n") + "\r\n")
    assert status == 0
    assert [(c["kind"], c["table"], c["cell"]) for c in cells] == [
        ("table", "sag", {"span": span}) for span in (4, 6, 8)
    ]
    assert (cells[1]["printed"], cells[1]["derived"]) == ("8.44", pytest.approx(8.4375))


def test_a_table_from_a_spreadsheet(audit, tmp_path):
    text = TABLE.replace(",", "\t").replace("span\tprinted", "Span\tPrinted")
    (tmp_path / "sag.csv").write_text(text, encoding="utf-16")
    assert verdicts(audit(f'a.table("Table 1", "sag.csv", {COMPUTE})')) == ["agrees"] * 3


@pytest.mark.parametrize(
    "text",
    [
        "Table 1\n\nspan;printed;\n6,0;8,40;\n\nprinted;span\n8,4;6\n",
        '|span|printed\n|6|8.40\n|6|"8.4"\n',
    ],
)
def test_a_table_is_read_as_that_of_a_sweep_and_keeps_its_digits(table, text):
    cells = table(text)[1]
    assert [(c["cell"], c["printed"], c["verdict"]) for c in cells] == [
        ({"span": 6}, "8.40", "unexplained"),
        ({"span": 6}, "8.4", "agrees"),
    ]


def test_rows_take_the_decimal_mark(audit, tmp_path):
    (tmp_path / "sag.csv").write_text("span;printed\n4;1,670\n", encoding="utf-8")
    _, (cell,) = audit(f'a.table("Table 1", a.rows("sag.csv", decimal="comma"), {COMPUTE})')
    assert (cell["printed"], cell["tolerance"]) == ("1.670", pytest.approx(0.001))


def test_a_workbook_gives_the_digits_that_it_shows(run, audit, beam, tmp_path):
    book = openpyxl.Workbook()
    for row in [["span", "printed"], [6, 8.4], [6, 8.4], [4, 1.67], [8, "26.67"]]:
        book.active.append(row)
    book.active["B2"].number_format = "0.000"
    book.save(tmp_path / "sag.xlsx")
    entry = f'a.table("Table 1", "sag.xlsx", {COMPUTE})'
    assert [cell["printed"] for cell in audit(entry)[1]] == ["8.400", "8.40", "1.67", "26.67"]
    assert "Enter them as text" in run("audit", beam(entry))[2]


def test_the_tolerance_follows_the_printed_digits(table):
    text = "span,printed\n6,8.4\n6,8.400\n6,8.46\n6,8.43\n6,8.44\n6,8\n"
    assert verdicts(table(text)) == ["agrees", *["unexplained"] * 2, *["agrees"] * 2, "unexplained"]
    assert verdicts(table(text, "units=3"))[2] == "agrees"
    assert verdicts(table(text, "relative=0.005"))[1] == "agrees"


def test_a_wrong_digit_is_caught_and_an_erratum_explains_only_its_own_cell(table):
    wrong = TABLE.replace("8.44", "4.84")
    assert verdicts(table(wrong)) == ["agrees", "unexplained", "agrees"]
    status, cells = table(wrong, erratum(6.0, "8.44"))
    assert (status, cells[1]["verdict"]) == (0, "erratum") and "transcription" in cells[1]["reason"]
    assert verdicts(table(wrong, erratum(6, "8.44"), ("/ 2, of", "/ 3, of"))) == ["unexplained"] * 3


@pytest.mark.parametrize(("span", "problem"), [(6, "no longer"), (7, "does not have")])
def test_a_stale_erratum_is_unexplained(table, span, problem):
    status, cells = table(TABLE, erratum(span, "8.44"))
    (stale,) = (cell for cell in cells if cell["verdict"] != "agrees")
    assert status == 1 and problem in stale["problem"] and stale["cell"] == {"span": span}


def test_a_cell_without_a_solution_is_unexplained(table):
    status, cells = table(TABLE + "-1,0.01,clear\n")
    assert (status, cells[-1]["verdict"], cells[-1]["derived"]) == (1, "unexplained", None)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "header row"),
        (b"span,printed\n", "at least one row"),
        (b"span,value\n4,1.67\n", "printed: missing"),
        (b"span,printed\n4,1,67\n", "more cells than the header"),
        (b"span,printed\n4,nan\n", "not a number"),
        (b"span;printed\n4;1,670\n", "ambiguous"),
        (None, "cannot read"),
    ],
)
def test_a_bad_table_is_bad_input(run, beam, tmp_path, content, cause):
    if content is not None:
        (tmp_path / "sag.csv").write_bytes(content)
    status, _, err = run("audit", beam(f'a.table("Table 1", "sag.csv", {COMPUTE})'))
    assert status == 2 and "sag" in err and cause in err


def test_a_table_that_shows_little_warns(run, beam):
    entries = f"""
        a.table("typed", [dict(span=8, printed="26.67")], lambda cell: cell["span"] * 10 / 3)
        a.table("zero", [dict(span=3, printed="0")], {COMPUTE})
        a.table("wide", [dict(span=8, printed="24.0")], {COMPUTE}, units=200)
        a.table("close", [dict(span=8, printed="26.7")], {COMPUTE}, units=200)
        solved = a.solve()
        a.table("earlier", [dict(span=8, printed="26.7")], lambda _: [1000 * solved.deflection])
    """
    status, _, err = run("audit", beam(entries))
    warned = [line.split(": ")[2] for line in err.splitlines() if line.startswith("warning")]
    assert (status, warned) == (0, ["zero", "wide", "typed"])
    assert "24.0 passes for 26.67" in err and "does not call a.solve" in err


def test_examples_and_claims(audit):
    entries = """
        sag = 1000 * a.solve().deflection
        a.example("§ 1", "sag", "26.7", sag)
        a.claim("§ 2", "sag", ("20", "30"), sag)
        a.claim("§ 3", "sag", "40", sag, not_reproduced="The section is not given", corrected="27")
        a.claim("§ 4", "sag", ("30", "40"), sag)
        a.claim("§ 5", "sag", "40", sag, not_reproduced="The section is not given", corrected="35")
    """
    outcome = audit(entries)
    assert verdicts(outcome) == ["agrees", "agrees", "erratum", "unexplained", "unexplained"]
    assert outcome[1][2]["reproduced"] is False
    assert outcome[1][2]["reason"].startswith("Cannot be reproduced.")
