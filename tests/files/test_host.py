"""Thrustline leaves its host program as it was, and ignores the host's settings."""

import builtins
import logging
import os
import random
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import matplotlib
import mpmath
import pytest
from support import own_solver, write_derivation

import thrustline
from thrustline._cli import solve
from thrustline.codegen.analysis.running.deadline import Overdue, deadline

OVERLAPPING = """
import builtins, os, sys
sys.path.insert(0, os.path.dirname(__file__))
builtins.meeting.wait(20)
from constants import K
pprint(K)
builtins.meeting.wait(20)
t.result("y", t.define("y", "1", "Result", K * t.input("x", "x", "1", "Input", default=1)))
"""
CURVES = """
n = t.input("n", "n", "1", "Count", default=3, integer=True, at_least=1, at_most=9)
i = t.index("i", 0, n, "node")
x = t.define("x", "1", "Place", i, over=i)
t.result("x", x)
t.figure(r"橋梁 $\\bad$", x[i], {"_Dead": x[i], "$5 or $6": 2 * x[i]})
"""


def state():
    return (
        (sys.stdout, sys.stderr, [*sys.path], [*sys.meta_path], sys.dont_write_bytecode),
        [name for name in sys.modules if name.startswith(("_thrustline", "constants"))],
        (dict(os.environ), os.stat, os.getcwd, os.path.exists, os.path.realpath(".")),
        (signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM), [*warnings.filters]),
        (sys.getrecursionlimit(), mpmath.mp.prec, random.getstate(), [*logging.root.handlers]),
        (dict(dict.items(matplotlib.rcParams)), threading.active_count()),
    )


def test_the_time_limit_strikes_again_if_it_is_lost():
    def spin():
        while True:
            pass

    with pytest.raises(Overdue), deadline(0.01):
        with pytest.raises(Overdue):
            spin()
        spin()


def test_overlapping_derivations_keep_apart_and_leave_no_trace(tmp_path, monkeypatch, capsys):
    def derive(factor):
        (folder := tmp_path / str(factor)).mkdir()
        (folder / "constants.py").write_text(f"K = {factor}", encoding="utf-8")
        return own_solver(folder, OVERLAPPING).solve({}).y

    monkeypatch.setattr(builtins, "meeting", meeting := threading.Barrier(3), raising=False)
    before = state()
    with ThreadPoolExecutor(2) as pool:
        values = pool.map(derive, (2, 3))
        meeting.wait(20)
        print("host")
        meeting.wait(20)
        assert list(values) == [2, 3]
    out, err = capsys.readouterr()
    assert state() == before and out == "host\n" and sorted("".join(err.split())) == ["2", "3"]


def test_a_derivation_that_changes_folder_is_brought_back(folder):
    (folder / "data").mkdir()
    body = 'import os; os.chdir("data"); t.result("x", t.input("x", "x", "1", "X", default=1))'
    own_solver(folder, body)
    assert folder.samefile(".")


def test_steps_and_plots_in_threads(folder):
    def show(span):
        result = thrustline.load("case.toml").solve(span=span)
        return result._repr_html_(), result.plot().axes[0].lines[-1].get_ydata().tolist()

    expected, before = [show(span) for span in (10, 12, 14)], state()
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(show, (10, 12, 14))) == expected
    assert state() == before


@pytest.mark.parametrize("exact_clock", [True, False])
def test_the_time_limit_counts_only_its_own_thread(monkeypatch, exact_clock):
    def work(seconds):
        end = time.thread_time() + seconds
        while time.thread_time() < end:
            sorted(range(9), key=lambda number: -number)
        return "done"

    def limited(task):
        with suppress(Overdue), deadline(0.2):
            return task()

    if not exact_clock:
        monkeypatch.delattr(time, "pthread_getcpuclockid", raising=False)
    with ThreadPoolExecutor(1) as pool:
        assert limited(lambda: pool.submit(work, 0.4).result()) == "done"
    assert limited(lambda: work(10)) is None


def test_a_plot_shows_text_as_typed_whatever_the_style(folder):
    write_derivation(folder, CURVES)
    (folder / "own.toml").write_text('theory = "own.py"', encoding="utf-8")
    style = {"text.usetex": True, "lines.linewidth": 9, "font.family": "absent"}
    with matplotlib.rc_context(style), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = thrustline.load("own.toml").solve().plot()
        figure.savefig("own.png")
        assert matplotlib.rcParams["text.usetex"]
    (axes,) = figure.axes
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["_Dead", "$5 or $6"]
    assert axes.lines[-1].get_linewidth() == 1.5
    told = [str(warning.message) for warning in caught if warning.category is UserWarning]
    assert told == ["the plot's font lacks '橋梁', so boxes stand in"]


def test_a_sweep_plots_whatever_matplotlib_is_set_to(case_file, folder):
    case_file({"Brücke": "橋 $x^$"})
    (folder / "matplotlibrc").write_text("text.usetex: True\nno.such.key: 1", encoding="utf-8")
    words = ["sweep", "case.toml", "--vary", "span=8 m:9 m:2", "-o", "a.csv", "--plot", "a.png"]
    done = subprocess.run(
        [sys.executable, "-m", "thrustline", *words],
        env=os.environ | {"MPLBACKEND": "nonsense", "PYTHONIOENCODING": "utf-8"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.stderr == "warning: a.png: the plot's font lacks '橋', so boxes stand in\n"
    assert done.returncode == 0 and (folder / "a.png").read_bytes().startswith(b"\x89PNG")


def test_a_fault_of_our_own_is_one_line(run, monkeypatch):
    def fail(*arguments):
        raise KeyError("two\nlines")

    monkeypatch.setattr(solve.options, "case_request", fail)
    with pytest.raises(KeyError):
        run("solve", "case.toml")
    monkeypatch.delenv("THRUSTLINE_TRACEBACK")
    status, _, err = run("solve", "case.toml")
    assert status == 3 and err.count("\n") == 1 and "THRUSTLINE_TRACEBACK=1" in err
