import os
import subprocess
import sys
from pathlib import Path

import pytest

import thrustline
from thrustline._base.sources import built_in_theories, locate
from thrustline._cli import generate


def test_json_has_every_result_in_si_units(run):
    printed = run("solve", "case.toml", "--json", "--units", "us").json
    assert list(printed) == ["theory", "assumptions", "results", "extremes", "warnings"]
    assert printed["assumptions"] == {"propped": False}
    assert printed["results"]["midspan_moment"] == {"value": 75e3, "unit": "N*m"}
    assert printed["results"]["volume"] == {"value": pytest.approx(0.1), "unit": "m^3"}


def test_set_and_assume(run):
    changes = ["Span=20 m", "prop_force='4 kN'", "loads[1].at=10 m", "area=[1, 2, 3, 4] m2"]
    sets = [word for change in changes for word in ("--set", change)]
    done = run("solve", "case.toml", "--json", "--assume", "propped=True", *sets)
    assert done.value("midspan_moment") == pytest.approx((100 + 100 - 20) * 1e3)
    assert done.value("volume") == pytest.approx(50)
    assert "prop_force: has no effect" in run("solve", "case.toml", *sets).err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve case.toml --set span", "NAME=VALUE"),
        ("solve case.toml --set span=12", "case.toml: span: 12 has no unit"),
        ("solve case.toml --set loads[2].at=1m", "no such load"),
        ("solve case.toml --assume proped=true", "Did you mean propped?"),
        ("solve case.toml --result bending", "needs capacity"),
        ("solve case.toml --combination a", "no such combination"),
        ("solve case.toml --units metric", "metric"),
        ("solve none.toml", "none.toml: cannot read"),
        ("list bean.py", "no derivation file"),
        ("new beam.py --assume propped=maybe", "not one of: false, true"),
        ("new", "--derivation"),
        ("generate --assume order=first", "needs a THEORY"),
        ("slove", "slove"),
    ],
)
def test_bad_input_exits_2(run, words, message):
    done = run(*words.split())
    assert (done.status, done.out) == (2, "") and message in done.err


@pytest.mark.parametrize(
    ("options", "line"),
    [
        ("", "midspan_moment  75.00  kN·m"),
        ("--units tf --figures 6", "midspan_moment  7.64787  tf·m"),
        ("--units US --figures 2", "midspan_moment  55  kip·ft"),
        ("--result volume", "volume  0.1000  m³"),
    ],
)
def test_the_table_has_the_chosen_units_and_figures(run, options, line):
    assert line in run("solve", "case.toml", *options.split()).out


def test_results_on_request_need_all(run):
    assert "volume" not in run("solve", "case.toml").out
    assert "volume" in run("solve", "case.toml", "--all").out


def test_rounding_error_is_shown_as_zero(run, case_file):
    path = case_file({'"point"\nforce = "20 kN"\nat = "5 m"': '"uniform"\nintensity = "-2 kN/m"'})
    words = ["solve", path, "--set", "span=10.1 m", "--set", "panels=7", "--result", "moment"]
    assert any(run(*words, "--json").value("moment"))
    lines = run(*words).out.splitlines()
    assert {line.split()[-1] for line in lines[-12:-4]} == {"0"}
    assert lines[-1].split() == ["min", "0", "kN·m", "everywhere"]


def test_notices_are_in_the_chosen_units(run):
    words = ["solve", "case.toml", "--units", "tf", "--set", "dead_load=1 tf/m", "--set"]
    assert run(*words, "loads[1].force=-6 tf").err == "warning: The beam hogs: -2.5 tf·m.\n"
    assert run(*words, "loads[1].force=-60 tf") == (
        1, "", "error: case.toml: The beam lifts off at -137.5 tf·m.\n"
    )  # fmt: skip


def test_a_failed_check_prints_the_results_and_exits_1(run):
    assert run("solve", "case.toml", "--set", "capacity=75 kNm").status == 0
    failed = run("solve", "case.toml", "--set", "capacity=60 kNm", "--result", "moment")
    assert failed.status == 1 and "FAILS" in failed.out and "75.00" in failed.out
    assert "bending: the check fails, with a utilisation of 1.25" in failed.err


def test_a_check_fails_under_the_live_load(run, case_file):
    case_file(more='[live_load]\nintensity = "4 kN/m"\n')
    words = ["solve", "case.toml", "--set", "capacity=100 kNm"]
    done = run(*words, "--json")
    assert done.status == 1 and done.json["checks"]["bending"]["value"] == pytest.approx(1.25)
    assert done.json["envelopes"]["midspan_moment"]["max"] == pytest.approx(125e3)
    assert "Envelope of moment" in run(*words).out
    assert run(*words, "--set", "live_load.intensity=1 kN/m").status == 0


def test_a_result_made_of_envelopes_needs_the_live_load_and_their_inputs(run, case_file):
    words = ["solve", "case.toml", "--json"]
    capacity = ["--set", "capacity=500 kNm"]
    assert "needs a [live_load]" in run(*words, *capacity, "--result", "reserve").err
    case_file(more='[live_load]\nintensity = "4 kN/m"\n')
    assert "reserve" not in run(*words).json["results"]
    assert "needs capacity" in run(*words, "--result", "reserve").err
    assert run(*words, *capacity).value("reserve") == pytest.approx(0.75)
    assert "no such input" in run(*words, "--set", "share_max=1").err
    assert thrustline.load("case.toml").solve(capacity=250e3).reserve == pytest.approx(0.5)


def test_the_governing_combination_is_on_top(run, combined):
    done = run("solve", combined(), "--json", "--set", "capacity=100 kNm")
    assert done.status == 1 and "combination ultimate: bending" in done.err
    assert done.json["results"]["midspan_moment"] == {
        "value": pytest.approx(108.75e3), "unit": "N*m", "combination": "ultimate"
    }  # fmt: skip
    assert list(done.json["combinations"]) == ["service", "ultimate", "storm"]
    assert done.json["warnings"] == ["combination storm: The beam hogs: -12.5 kN·m."]
    governing = run("solve", "case.toml").out.partition("Governing")[2]
    assert "108.8  kN·m  ultimate" in governing
    for name, moment in [("storm", -12.5e3), ("Wind", 0)]:
        chosen = run("solve", "case.toml", "--json", "--combination", name)
        assert chosen.value("midspan_moment") == pytest.approx(moment, abs=1e-6)


def test_nothing_governs_while_a_combination_has_no_solution(run, combined):
    done = run("solve", combined("gale = { wind = 20 }"), "--json")
    assert (done.status, done.json["results"]) == (1, {})
    assert "lifts off" in done.json["combinations"]["gale"]["error"]
    assert "results" in done.json["combinations"]["storm"]
    assert "Governing" not in run("solve", "case.toml").out


def test_list(run):
    described = run("list", "beam.py").out
    for words in ("propped", "required", "0.01 m^2", "one per panel", "needs capacity"):
        assert words in described
    listed = [line.split()[0] for line in run("list").out.splitlines()]
    assert listed == list(built_in_theories())


@pytest.mark.parametrize("theory", [*built_in_theories(), "beam.py --assume propped=true"])
def test_a_new_case_runs_as_it_is(run, theory):
    Path("new.toml").write_text(run("new", *theory.split()).out, encoding="utf-8")
    assert thrustline.load("new.toml").warnings == []
    done = run("solve", "new.toml", "--json")
    assert done.status == 0 and done.json["results"]


def test_new_writes_a_starter_and_never_overwrites(run):
    assert run("new", "--derivation", "-o", "own.py").status == 0
    assert run("new", "own.py", "-o", "cases/own.toml").status == 0
    assert thrustline.load("cases/own.toml").solve().moment.max() > 0
    before = Path("beam.py").read_bytes()
    assert run("new", "--derivation", "-o", "beam.py").status == 2
    assert Path("beam.py").read_bytes() == before


def test_generate_and_check_an_own_theory(run):
    assert "missing" in run("generate", "beam.py", "--check").err
    assert run("generate", "beam.py").out == "Wrote beam_solver.py\n"
    module = Path("beam_solver.py")
    module.write_bytes(module.read_bytes().replace(b"\n", b"\r\n"))
    assert run("generate", "beam.py", "--check").status == 0
    module.write_text("my own work", encoding="utf-8")
    assert run("generate", "beam.py", "--check", "-o", module).status == 1
    assert run("generate", "beam.py").status == 2
    assert run("generate", "beam.py", "-o", "beam.py").status == 2
    assert module.read_text(encoding="utf-8") == "my own work"


def test_generate_keeps_the_committed_folder_in_order(run, folder, monkeypatch):
    generated = folder / "generated"
    generated.mkdir()
    beam = type(locate("beam.py"))("beam", folder / "beam.py", built_in=True)
    monkeypatch.setattr(generate, "GENERATED", generated)
    monkeypatch.setattr(generate, "built_in_theories", lambda: {"beam": beam})
    monkeypatch.setattr(generate.options, "find_theory", lambda name: beam)
    monkeypatch.setattr(generate, "generate", generate.options.solver_for)  # saves deriving anew

    assert run("generate").status == run("generate", "--check").status == 0
    default = (generated / "beam.py").read_bytes()
    assume = ["generate", "beam", "--assume", "propped=true"]
    assert run(*assume).out == "Wrote beam_propped_true.py\n"
    assert run(*assume, "-o", generated / "beam.py").status == 2
    assert (generated / "beam.py").read_bytes() == default

    (generated / "beam.json").rename(generated / "gone.json")
    (generated / "beam.py").write_bytes(default + b"#")
    stale = run("generate", "--check")
    assert stale.status == 1
    for fault in ("beam.py: is stale", "beam.json: is missing", "gone.json: belongs to no theory"):
        assert fault in stale.err
    assert run("generate").status == 0
    assert sorted(path.name for path in generated.iterdir()) == ["beam.json", "beam.py"]


def test_users_text_cannot_act_on_the_terminal(run, case_file):
    done = run("solve", case_file({"Brücke": "[bold]\\u001b[2J"}))
    assert done.out.startswith("[bold]\ufffd[2J\n")


def test_solve_as_a_process_is_lean_and_survives_ascii(run):
    run("solve", "case.toml")
    command = [sys.executable, "-X", "importtime", "-m", "thrustline", "solve", "case.toml"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment, check=True)
    assert "Brucke" in done.stdout and "kN*m" in done.stdout
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "numpy" in imported
    assert not imported & {"sympy", "matplotlib", "pint", "openpyxl", "rich", "jinja2"}


def test_a_closed_pipe_changes_nothing(run):
    run("solve", "case.toml")
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "thrustline", "solve", "case.toml"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")
