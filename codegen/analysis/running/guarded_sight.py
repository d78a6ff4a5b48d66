"""The checks of `slips.py` for code that is already compiled, made as it calls SymPy."""

from types import FrameType

from thrustline.vocabulary._model import Model
from thrustline.vocabulary._sight import Sight

from .callers import is_users, operation, receiver
from .slips import TAKE_CONDITIONS, Checks

_ENDLESS = 30  # entries that Python has taken from an array by itself


class GuardedSight(Sight):
    """`file` is that of the function, which is checked even if it is installed."""

    def __init__(self, model: Model, file: str) -> None:
        super().__init__(lambda: [model])
        self._checks, self._file = Checks(model), file

    def _meet(self, frame: FrameType, caller: FrameType, *, to_sympy: bool) -> None:
        name = frame.f_code.co_name
        watched = to_sympy and name in ("__eq__", "__ne__", "__getitem__")
        if watched and (is_users(caller) or caller.f_code.co_filename == self._file):
            own, other = (frame.f_locals[key] for key in frame.f_code.co_varnames[:2])
            doing = operation(caller).opname
            if name != "__getitem__" and doing == "COMPARE_OP":
                in_formula = receiver(caller) in TAKE_CONDITIONS
                self._checks.compare(own, other, name == "__eq__", in_formula)
            elif name == "__eq__" and doing == "CONTAINS_OP" and isinstance(other, int | float):
                self._checks.compare(own, other, True, False)
            elif name == "__getitem__" and type(other) is int and other == _ENDLESS:
                self._checks.items(None if doing.startswith("BINARY_") else own)
        super()._meet(frame, caller, to_sympy=to_sympy)
