"""Auditing whole theories, side by side where there are several."""

import gc
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, redirect_stdout
from functools import partial
from pathlib import Path

from thrustline._base.errors import ThrustlineError
from thrustline._base.sources import Source
from thrustline._solvers import solver_for
from thrustline.vocabulary._pen import Pen, writing_with
from thrustline.vocabulary._sight import Sight, seeing_through

from .balances import audit_example
from .dimensions import audit_steps
from .findings import Omission, Outcome
from .forms.audit import Audit
from .independence import refuse_dependent
from .loading import Entries, entries_of, located_errors
from .session import Models, Session

_Progress = Callable[[str, str], None]


def _silent(theory: str, subject: str) -> None:
    """No progress is shown."""


def run_audit(sources: Sequence[Source], progress: _Progress = _silent) -> Outcome:
    """Audit each theory. `progress` is told the theory and the entry being worked on."""
    workers = min(len(sources), _cores())
    done: list[Outcome] = []
    start = time.monotonic()
    if workers > 1:
        try:
            pool = ProcessPoolExecutor(workers, initializer=gc.disable)
            try:
                futures = [pool.submit(audit_theory, source) for source in sources]
                for source, future in zip(sources, futures, strict=True):
                    progress(source.name, "")
                    while wait([future], timeout=1).not_done:
                        progress(source.name, f"{time.monotonic() - start:.0f} s")
                    done.append(future.result())
            finally:
                pool.shutdown(cancel_futures=True)
        except (OSError, NotImplementedError, BrokenProcessPool):
            pass  # where no process can be started, this one does the rest
    done += [audit_theory(source, progress) for source in sources[len(done) :]]
    return Outcome(
        {name: title for part in done for name, title in part.titles.items()},
        {name: cited for part in done for name, cited in part.references.items()},
        [finding for part in done for finding in part.findings],
        [omission for part in done for omission in part.omissions],
        list(dict.fromkeys(warning for part in done for warning in part.warnings)),
        done[0].project,
    )


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


@contextmanager
def _without_collector() -> Iterator[None]:
    """An audit makes millions of objects that stay in use, so searching them frees nothing."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collector()
def audit_theory(
    source: Source, progress: _Progress = _silent, entries: Entries | None = None
) -> Outcome:
    """`entries` take the place of the theory's own."""
    progress(source.name, "deriving")
    models = Models()
    model = models.get(source)
    outcome = Outcome({source.name: model.title}, {source.name: [*model.references.values()]})
    enter, folder = (entries, Path.cwd()) if entries else entries_of(source)
    session = Session(source.name, outcome, models, partial(progress, source.name), folder)

    def run_entries(session: Session) -> None:
        sight = Sight(lambda: map(session.with_notation, session.consulted.values()))
        with (
            located_errors(),
            redirect_stdout(sys.stderr),
            writing_with(None if source.built_in else Pen(model.quantities)),
            seeing_through(None if source.built_in else sight),
        ):
            enter(Audit(session, source))

    failure = None
    try:
        run_entries(session)
        refuse_dependent(session, run_entries)
    except ThrustlineError as error:
        failure = error
    steps = audit_steps(session, source)
    if failure and all(step.verdict == "agrees" for step in steps):
        raise failure
    if failure:
        reason = "A derivation with wrong dimensions generates no code."
        outcome.omissions.append(Omission(source.name, "the remaining entries", reason))
    if model.balances and all(step.verdict == "agrees" for step in steps):
        audit_example(session, solver_for(source, {}))
    outcome.findings[:0] = steps
    return outcome
