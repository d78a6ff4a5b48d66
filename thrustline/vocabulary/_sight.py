"""Lets SymPy see through definitions, whichever of its functions is called and from wherever.

A defined quantity is a bare symbol, so that formulas stay short, and SymPy would take it for a
constant. So while a derivation runs, a profile hook of its own thread meets each call that enters
SymPy, and puts in the formulas that the call needs before it goes on. Nothing in SymPy is changed.
The same hook tells the `Pen` how formulas are written.
"""

import inspect
import re
import sys
from collections.abc import Callable, ItemsView, Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from types import FrameType

import sympy as sp

from thrustline._base.errors import DerivationError

from ._calculus import Slip, hiding, named_in
from ._calls import SPARED, Call, formulas_in
from ._model import Model
from ._origin import BUILT_IN, Origin
from ._pen import OPERATORS, Pen, arithmetic, current_pen, exact
from ._steps import FixedPoint

_OURS = re.compile(r"(sympy|mpmath|thrustline(?!\.derivations))(\.|$)")
_MET = ("sympy.", "thrustline.vocabulary.", "thrustline._audit.")
_ARITHMETIC, _OF_PEN = arithmetic.__code__, arithmetic.__globals__


@lru_cache(maxsize=2048)
def _is_ours(module: str | None) -> bool:
    return bool(_OURS.match(module or ""))


class Sight:
    """`models` gives those that the quantities may belong to: one, except in an audit."""

    def __init__(self, models: Callable[[], Iterable[Model]]) -> None:
        self._models = models
        self._constants: dict[tuple[str, str, bool], Origin] = {}
        self._open: dict[FrameType, tuple[Pen, str, list[object], FrameType]] = {}
        self.error: Exception = Slip("a profiler was started, so calculus could not be checked")

    def hook(self, frame: FrameType, event: str, returned: object) -> None:
        """Python calls this millions of times, and a method faster than an object."""
        if event != "call":
            if event == "return" and frame in self._open:
                pen, name, given, author = self._open.pop(frame)
                if isinstance(returned, sp.Basic):
                    pen.note(name, given, returned, author)
            return
        caller = frame.f_back
        # The module comes first, since each look at f_code runs all of Python's audit hooks.
        if caller and caller.f_globals is _OF_PEN and frame.f_globals is not _OF_PEN:
            caller = caller.f_back if caller.f_code is _ARITHMETIC else caller
        if not caller or _is_ours(caller.f_globals.get("__name__")):
            return
        called = str(frame.f_globals.get("__name__"))
        if called.startswith(_MET) and frame.f_code is not _ARITHMETIC:
            try:
                self._meet(frame, caller, to_sympy=called.startswith("sympy."))
            except Exception as error:
                self.error = error  # Python drops a hook that raises, so catching this is no use
                raise

    def doubts(self, model: Model) -> Iterator[str]:
        """A warning for each unknown that was held constant, although it is not."""
        # Within one pass of an iteration, its trial values are constants.
        trials = {s for step in model.steps if isinstance(step, FixedPoint) for s in step.gives}
        for (unknown, variable, in_vain), origin in self._constants.items():
            if unknown in hiding(model, {variable}) and (in_vain or unknown not in trials):
                cause = (
                    f"{unknown} is held constant here, but its step makes it depend on "
                    f"{variable}. If that is meant, write t.hold(formula, {unknown})"
                )
                if in_vain:
                    raise DerivationError(f"{origin}: {cause}")
                yield f"In line {origin.line} of the derivation, {cause}."

    def _meet(self, frame: FrameType, caller: FrameType, *, to_sympy: bool) -> None:
        names, more, keywords, local = inspect.getargvalues(frame)
        wrapped = local.get("func") if "func" in frame.f_code.co_freevars else None
        name = getattr(wrapped, "__name__", frame.f_code.co_name)
        if frame.f_code.co_flags & inspect.CO_GENERATOR:
            return
        extra = local[more] if more else ()
        options = local[keywords] if keywords else {}
        first, last = names[: frame.f_code.co_argcount], names[frame.f_code.co_argcount :]
        given = [*map(local.get, first), *extra, *map(local.get, last), *options.values()]
        if name == "subs":
            given = [list(x) if isinstance(x, Iterator | ItemsView) else x for x in given]
        changed = given
        if (pen := current_pen()) and caller.f_code.co_filename.startswith(BUILT_IN):
            pen.forms = {}
        elif pen:
            self._open[frame] = pen, name, given, caller
            if not to_sympy and name not in ("__new__", "sum"):
                pen.forms = pen.take(given, caller)
            elif name in OPERATORS or (given and given[0] is sp.Pow):
                changed = list(map(exact, given))
        if to_sympy and not SPARED.fullmatch(name):
            origin = Origin(caller.f_code.co_filename, caller.f_lineno)
            seen = self._seen_through(Call(name, changed), origin)
            changed = _for_same_method(name, changed, seen)
        if changed is given:
            return
        values = iter(changed)
        local.update(zip(first, values, strict=False))
        if more:
            local[more] = tuple(next(values) for _ in extra)
        local.update(zip(last, values, strict=False))
        options.update(zip(list(options), values, strict=True))

    def _seen_through(self, call: Call, origin: Origin) -> list[object]:
        if not call.variables:
            return call.arguments
        symbols = named_in(*formulas_in(call.arguments))
        known = [(len(symbols & model.quantities.keys()), model) for model in self._models()]
        models = [model for count, model in known if count == max(n for n, _ in known)]
        first, *others = [call.seen_through(model) for model in models] or [call.arguments]
        if any(other != first for other in others):
            raise Slip(
                "a quantity here has another formula under other assumptions. "
                "Put in the one that is meant first, with .expand(...) of its audit"
            )
        for model in models:
            self._constants |= dict.fromkeys(call.constants(model, first), origin)
        return first


def _for_same_method(name: str, given: list[object], changed: list[object]) -> list[object]:
    """Python has already chosen the method, by the class of the formula as it was written."""
    if not given or type(given[0]) is type(changed[0]):
        return changed
    if getattr(type(given[0]), name, None) is getattr(type(changed[0]), name, None):
        return changed
    if name == "xreplace" and isinstance(changed[0], sp.Basic):
        return [given[0], {given[0]: changed[0].xreplace(given[1])}, *given[2:]]
    raise Slip(f"{name} cannot see the formulas behind {given[0]}. Put them in with t.expand(...)")


@contextmanager
def seeing_through(sight: Sight | None) -> Iterator[None]:
    """Meet this thread's calls to SymPy with `sight`, or with None leave them alone."""
    before, hook = sys.getprofile(), sight.hook if sight else None
    if sight is None and not isinstance(getattr(before, "__self__", None), Sight):
        yield
        return
    sys.setprofile(hook)
    try:
        yield
        intact = sys.getprofile() is hook
    finally:
        # Up to Python 3.11, cProfile stands here as an object that only it can put back.
        getattr(before, "enable", partial(sys.setprofile, before))()
    if sight and not intact:
        raise sight.error
