import csv
import datetime
from pathlib import Path

import openpyxl
import pytest

from thrustline._studies.sweep import designs, solving
from thrustline._studies.sweep import run as running

TABLE = "name,span [m],loads[1].force [kN]\nBrücke,10,20\nb,12.5,1200\n"
MOMENT = "midspan_moment [kN*m]"


def written(path="out.csv"):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def numbers(rows, header=MOMENT):
    return [float(row[header]) if row[header] else None for row in rows]


@pytest.fixture
def sweep(run):
    def sweep(table, *options):
        Path("in.csv").write_bytes(table.encode() if isinstance(table, str) else table)
        return run("sweep", "case.toml", "in.csv", "-o", "out.csv", *options)

    return sweep


def test_the_columns_of_the_output(sweep):
    assert sweep(TABLE, "--all").status == 0
    first, second = written()
    assert first == {
        "name": "Brücke", "span [m]": "10", "loads[1].force [kN]": "20", MOMENT: "75",
        "volume [m^3]": "0.1", "x max [m]": "10", "x min [m]": "0", "moment max [kN*m]": "75",
        "moment min [kN*m]": "0", "status": "ok",
    }  # fmt: skip
    assert float(second[MOMENT]) == pytest.approx(2 * 12.5**2 / 8 + 1200 * 2.5)
    sweep(TABLE, "--units", "tf", "--result", "midspan_moment")
    assert list(written()[0])[3:] == ["midspan_moment [tf*m]", "status"]


SAVED = {
    "mark": TABLE.encode("utf-8-sig"),
    "utf-16 with tabs": TABLE.replace(",", "\t").encode("utf-16"),
    "cp1252 and crlf": TABLE.replace("\n", "\r\n").encode("cp1252"),
    "cr": TABLE.replace("\n", "\r"),
    "semicolons": TABLE.replace(",", ";"),
    "decimal commas": TABLE.replace(",", ";").replace("12.5", "12,500").replace(";10;", ";10,0;"),
    "quoted decimal commas": TABLE.replace("12.5", '"12,5"'),
    "grouped digits": TABLE.replace("1200", "1'200"),
    "row of units": TABLE.replace(" [m]", "").replace(" [kN]", "\n,m,[kN]"),
    "title": "sep=,\nSpan study; draft,,\nspan,10\n\n" + TABLE,
    "empty rows and columns": TABLE.replace("\n", ",,\n\n,, ,,\n") + "\x1a",
    "stray spaces": TABLE.replace(",", " ,\u00a0"),
    "quotes": "".join(f'"{line}"\n'.replace(",", '", "') for line in TABLE.splitlines()),
}


@pytest.mark.parametrize("table", SAVED.values(), ids=SAVED)
def test_a_table_saved_another_way_gives_the_same(sweep, table):
    sweep(TABLE)
    clean = written()
    assert sweep(table).status == 0
    assert [row | {"name": row["name"].strip()} for row in written()] == clean


@pytest.mark.parametrize(
    "table",
    [
        "Dead Load (KN/M)\n2.5\n",
        "dead_load [kN/m]\n2,5\n",
        "dead_load\n2500 N/m\n",
        "DEAD_LOAD [N/m]\n2.5 kN/m\n",
        "dead_load [kN/m],panels [-]\n2.5,2.0\n",
    ],
)
def test_headers_and_units(sweep, table):
    assert sweep(table).status == 0
    assert numbers(written()) == [81.25]


def test_an_ambiguous_number_is_refused_until_the_mark_is_known(sweep):
    table = "span [m];loads[1].force [kN]\n10;1.200\n"
    assert sweep(table).status == 1
    assert "1.200 is ambiguous" in written()[0]["status"]
    for mark, moment in [("point", 28), ("comma", 3025)]:
        sweep(table, "--decimal", mark)
        assert numbers(written()) == [moment]
    sweep(table + "10;2.000,4")
    assert numbers(written()) == [3025, 5026]


def test_a_bad_row_has_its_reason_and_the_rest_go_on(sweep):
    rows = {
        "10,4,20,1": "ok",
        "-1,2.5,x,1": "bad input: span: must be above 0, not -1 m; panels: must be a whole number",
        "4,4,20,1": "bad input: loads[1].at: 5 m is off the structure",
        "10,4,-100,1": "no solution: The beam lifts off at -225 kN·m.",
        "10,2,-20,1;3": "warning: The beam hogs: -25 kN·m.",
        "10,4,20,1;3": "bad input: area: give one value, or one per panel",
        "10,6,40,2": "check failed: bending is 1.25",
        "10,4,nan,1": "bad input: loads[1].force: 'nan' does not start with a finite number",
        "10,4,,1": "bad input: loads[1].force: the cell is empty",
        "10,4,20,5,1": "bad input: the row has more cells than the header",
    }
    table = "\n".join(["span [m],panels,loads[1].force [kN],area [m2]", *rows])
    done = sweep(table, "--set", "capacity=100 kNm", "--all")
    assert done.status == 1 and "8 of 10 rows failed" in done.err
    for row, status in zip(written(), rows.values(), strict=True):
        assert row["status"].startswith(status)
    assert numbers(written()) == [75, None, None, None, -25, None, 125, None, None, None]
    assert numbers(written(), "volume [m^3]")[4] == 20


def test_mistakes_in_the_header_come_at_once_and_write_nothing(sweep):
    header = "span,spam,dead_load [kN],propped,height [m],panels,Panels,loads[3].at [m],force"
    done = sweep(header + "\n" + "1," * 9)
    assert done.status == 2 and not Path("out.csv").exists()
    assert len(done.err.splitlines()) == 7
    for cause in ("has no unit", "mean span?", "does not fit", "twice", "no such load"):
        assert cause in done.err
    assert sweep("span [m],height [m]\n10,3", "--keep", "height").status == 0
    assert sweep("date,span [m],cost [EUR]\n1.5.,10,3").err.count("only copied") == 2


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("", "no row near the top is a header"),
        ("spam [m]\n10\n", "column spam [m]: no such input. Did you mean span?"),
        ("force [kN]\n10\n", "as in loads[1].force"),
        ("span [m]\n", "no row below the header"),
        ('name,span [m]\n"a,10\nb,12\n', "line 2: a quotation mark is not closed"),
        (b"\xd0\xcf\x11\xe0", "without a password"),
        (b"PK\x03\x04 cut short", "cannot be read as an xlsx, xls or ods workbook"),
        (b"span [m]\n1\x81\n", "neither a workbook nor text"),
        ("span [m]" + ",a" * 1000, "more columns than the limit"),
    ],
    ids=range(9),
)
def test_a_table_that_cannot_be_used(sweep, table, cause):
    done = sweep(table)
    assert done.status == 2 and done.err.startswith("error: in.csv: ") and cause in done.err


def test_limits_are_refused_before_any_solving(sweep, run, monkeypatch):
    monkeypatch.setattr(running, "solve_block", None)
    grid = ["--vary", "span=10:20 m:1500", "--vary"]
    assert "limit" in run("sweep", "case.toml", "-o", "o.csv", *grid, "area=1:2 m2:1500").err
    assert "Write CSV" in run("sweep", "case.toml", "-o", "o.xlsx", *grid, "area=1:2 m2:800").err
    with Path("big.csv").open("wb") as file:
        file.truncate(300 * 10**6 + 1)
    assert "limit of 300 MB" in run("sweep", "case.toml", "big.csv", "-o", "o.csv").err
    monkeypatch.setattr(designs, "MOST_ROWS", 1)
    assert "more rows than the limit" in sweep(TABLE).err


def test_the_table_may_give_what_the_case_lacks(sweep, case_file):
    case_file({'span = "10 m"': ""})
    assert sweep("span [m],capacity [kNm]\n10,150").status == 0
    assert numbers(written(), "bending") == [0.5]


def test_ranges_make_a_grid_across_blocks(run, sweep, monkeypatch):
    monkeypatch.setattr(designs, "BLOCK_CELLS", 150)
    monkeypatch.setattr(solving, "_BATCH_VALUES", 1)
    ranges = ["--vary", "dead_load=0:99 kN/m:100", "--vary", "panels=2,4", "--plot", "plot.svg"]
    assert sweep("loads[1].force [kN]\n0\n8", *ranges).status == 0
    expected = [12.5 * g + 2.5 * force for force in (0, 8) for g in range(100) for _ in (2, 4)]
    assert numbers(written()) == pytest.approx(expected)
    assert "<svg" in Path("plot.svg").read_text(encoding="utf-8")
    run("sweep", "case.toml", "-o", "out.csv", "--vary", "span=1000 cm, 12 m")
    assert numbers(written(), "span [m]") == [10, 12]


@pytest.mark.parametrize(
    "text", ["span=1 m:2 m", "span=1:2:3", "span=1 m:2 m:0.5 m", "panels=2:5:3", "span=[]", "a=1"]
)
def test_a_bad_range(run, text):
    done = run("sweep", "case.toml", "-o", "out.csv", "--vary", text)
    assert done.status == 2 and "--vary" in done.err


@pytest.mark.parametrize("text", ["60,80 m", "100,200,300 m", "60,80 m,90 m"])
def test_a_comma_that_may_part_values_or_digits_is_refused(run, text):
    done = run("sweep", "case.toml", "-o", "out.csv", "--vary", f"span={text}")
    assert done.status == 2 and "is ambiguous: write" in done.err


@pytest.mark.parametrize(
    ("text", "spans"),
    [
        ("60, 80 m", [60, 80]),
        ("60,70,80 m", [60, 70, 80]),
        ("7.5,8.5 m", [7.5, 8.5]),
        ("7,5; 8,5 m", [7.5, 8.5]),
        ("7,5:8,5 m:2", [7.5, 8.5]),
    ],
)
def test_a_list_that_can_be_read_in_one_way(run, text, spans):
    run("sweep", "case.toml", "-o", "out.csv", "--vary", f"span={text}")
    assert numbers(written(), "span [m]") == spans


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("span [m]\n10", ["--set", "Span=12 m"]),
        ("loads[1].force [kN]\n10", ["--set", "loads[1].force=1 kN"]),
        ("panels\n2", ["--vary", "span=10 m", "--set", "span=12 m"]),
        ("propped\ntrue", ["--assume", "propped=false"]),
        ("propped\ntrue", ["--vary", "propped=false"]),
    ],
)
def test_an_option_and_a_column_never_set_the_same(sweep, table, options):
    done = sweep(table, *options)
    assert done.status == 2 and "given twice" in done.err


@pytest.mark.parametrize("options", [[], ["--keep", "propped"]])
def test_each_row_is_solved_under_its_own_assumptions(sweep, options):
    table = "propped,prop_force [kN]\nfalse,4\nTRUE,4\nmaybe,4\n,4\ntrue,8"
    done = sweep(table, "--plot", "plot.svg", *options)
    assert numbers(written()) == [75, 65, None, None, 55] and "no effect" not in done.err
    assert "'maybe' is not one of: false, true" in written()[2]["status"]


def test_assumptions_in_a_range_and_one_that_lacks_an_input(run, sweep):
    vary = ["--vary", "propped=false,true"]
    sweep("prop_force [kN]\n4\n8", *vary)
    assert numbers(written()) == [75, 65, 75, 55]
    assert run("sweep", "case.toml", "-o", "out.csv", *vary).status == 1
    assert written()[1]["status"].startswith("bad input: inputs.prop_force: is missing")


def test_choices_that_look_like_a_unit_a_header_or_a_total(sweep, folder):
    derivation = folder / "beam.py"
    kinds = 't.assume("kind", {"m": "A.", "span": "B.", "total": "C."})\n    propped = '
    derivation.write_text(derivation.read_text("utf-8").replace("propped = ", kinds), "utf-8")
    assert sweep("kind\nm\nspan\ntotal").status == 0
    assert [row["status"] for row in written()] == ["ok"] * 3


def test_a_kept_column_that_is_only_named_like_an_assumption(sweep):
    assert sweep("propped,span [m]\n1998,10", "--keep", "propped").status == 0
    assert numbers(written()) == [75]


def test_each_column_has_its_governing_combination(sweep, combined):
    combined()
    sweep("dead_load [kN/m]\n2\n0.1")
    row, lifted = written()
    assert (row[MOMENT], row["midspan_moment combination"]) == ("108.75", "ultimate")
    assert (row["moment min [kN*m]"], row["moment min combination"]) == ("-12.5", "storm")
    assert lifted["status"].startswith("no solution: combination storm")
    assert (lifted[MOMENT], lifted["midspan_moment combination"]) == ("", "")


def test_a_live_load_is_placed_for_each_row(sweep, case_file):
    case_file(more='[live_load]\nintensity = "4 kN/m"\n')
    sweep("live_load.intensity [kN/m],panels\n2,2\n8,4", "--set", "capacity=100 kNm")
    assert numbers(written(), "moment envelope max [kN*m]") == pytest.approx([100, 175])
    assert numbers(written(), "bending") == pytest.approx([1, 1.75])


def test_workbooks_in_and_out(run):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Designs")
    date = datetime.datetime(2025, 5, 7)
    for row in [["Study"], [], [None, "span [m]"], ["a", 10, "note"], [], ["b", "12,5"]]:
        sheet.append(row)
    for row in [["c", "=B4*2"], ["d", date], ["e", True]]:
        sheet.append(row)
    book.save("in.xlsx")
    assert run("sweep", "case.toml", "in.xlsx", "-o", "out.xlsx").status == 1
    _, *rows = openpyxl.load_workbook("out.xlsx").active.values
    assert [row[:3] for row in rows[:2]] == [("a", 10, 75), ("b", 12.5, pytest.approx(89.0625))]
    for row, cause in zip(rows[2:], ["formula", "no number", "no number"], strict=True):
        assert cause in row[-1] and row[2] is None
    assert "Designs" in run("sweep", "case.toml", "in.xlsx", "-o", "o.csv", "--sheet", "a").err


def test_text_never_becomes_a_formula(sweep, run):
    texts = ["=1+1", "+A1", "-A1", "@SUM(A1)", "#N/A", "bell\a"]
    sweep("=name,span [m]\n" + "".join(f"{text},10\n" for text in texts) + "-5,=A1\n")
    assert [row["'=name"] for row in written()] == [f"'{t}" for t in texts[:4]] + [*texts[4:], "-5"]
    assert written()[-1]["span [m]"] == "'=A1"
    run("sweep", "case.toml", "in.csv", "-o", "out.xlsx")
    sheet = openpyxl.load_workbook("out.xlsx").active
    assert [cell.value for cell in sheet["A"]][:6] == ["=name", *texts[:5]]
    assert {cell.data_type for row in sheet for cell in row} == {"s", "n"}


def test_no_output_replaces_an_input(sweep, run):
    sweep(TABLE)
    assert run("sweep", "case.toml", "in.csv", "-o", "./in.csv").status == 2
    assert Path("in.csv").read_text(encoding="utf-8") == TABLE


@pytest.mark.parametrize("output", ["out.csv", "out.xlsx"])
def test_an_interrupted_sweep_leaves_the_old_output(run, folder, monkeypatch, output):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(running, "solve_block", interrupted)
    Path(output).write_bytes(b"old")
    assert run("sweep", "case.toml", "-o", output, "--vary", "span=10 m").status == 130
    assert Path(output).read_bytes() == b"old" and not list(folder.glob(".*"))


def test_a_terminal_gets_a_progress_bar(sweep, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("FORCE_COLOR", "1")
    assert "2/2" in sweep(TABLE).err
