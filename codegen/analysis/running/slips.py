"""Python that runs without complaint in a derivation, but does not mean what its author did.

`n == 4` is plain False and leaves no trace in the formula, and `sum` over an array never ends.
So the file is compiled with a check at each such place. Nor does `0.85 / 1.5` leave a trace,
so arithmetic is compiled to be noted.
"""

import ast
from collections.abc import Container
from pathlib import Path
from typing import Any

import sympy as sp

from thrustline._base.syntax import parse_python
from thrustline.vocabulary._calculus import Slip
from thrustline.vocabulary._formulas import REFERENCES, symbol_of
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._pen import CHECKED, arithmetic

TAKE_CONDITIONS = {"Piecewise", "And", "Or", "Not", "warn", "refuse", "reject", "unknown"}
_ITERATING = {"sum", "max", "min", "list"}
_OPERATORS = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "truediv", ast.Pow: "pow"}

_HINTS = {
    "truth value of Relational": "Python's if, and, or, max and min cannot decide on a symbol. "
    "Use Piecewise, &, |, Max and Min, or t.assume for a choice that the case makes",
    "to float": "math and float take numbers. Use SymPy's functions, such as sympy.sqrt",
    "ufunc": "NumPy takes numbers. Use SymPy's functions, such as sympy.sqrt",
    "interpreted as an integer": "A size is a symbol here. Use t.index, with Sum or over=",
    "symbols to int": "Use sympy.floor",
    "round symbolic": "Use sympy.floor",
    "for ^": "A power is written **",
    "'UndefinedFunction'": "A function needs its argument, as M(x)",
    "'IndexedBase' object is not callable": "An array takes its index in square brackets",
}


def cause_of(error: BaseException) -> str:
    """What Python raised, with the remedy if it is a usual mistake with symbols."""
    if isinstance(error, Slip):
        return str(error)
    hints = [hint for sign, hint in _HINTS.items() if sign in str(error)]
    return "\n".join([f"{type(error).__name__}: {error}", *hints[: isinstance(error, TypeError)]])


def run_checked(file: Path, text: str, variables: dict[str, Any], model: Model | None) -> None:
    """Run a file. Its comparisons are checked against `model` as that grows."""
    tree = parse_python(text, str(file))
    if model is not None:
        tree = ast.fix_missing_locations(_WithChecks().visit(tree))
        variables[CHECKED] = Checks(model)
    exec(compile(tree, str(file), "exec"), variables)


class _WithChecks(ast.NodeTransformer):
    _in_formula = False

    def visit_Call(self, node: ast.Call) -> ast.AST:
        name = getattr(node.func, "id", None) or getattr(node.func, "attr", "")
        self._visit_inside(node, name in TAKE_CONDITIONS)
        iterates = name in _ITERATING and isinstance(node.func, ast.Name) and len(node.args) == 1
        if iterates and not isinstance(items := node.args[0], ast.Starred):
            node.args = [_check("items", items, items)]
        return node

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        name = _OPERATORS.get(type(node.op))
        return self._noted(node, name, node.left, node.right) if name else self.generic_visit(node)

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        negates = isinstance(node.op, ast.USub) and not isinstance(node.operand, ast.Constant)
        return self._noted(node, "neg", node.operand) if negates else self.generic_visit(node)

    def _noted(self, node: ast.expr, name: str, *operands: ast.expr) -> ast.AST:
        literal = not any(isinstance(part, ast.Name) for part in ast.walk(node))
        flags = ast.Constant(name), ast.Constant(literal)
        return _check("arithmetic", node, *flags, *map(self.visit, operands))

    def visit_MatchValue(self, node: ast.MatchValue) -> ast.AST:
        return node  # a pattern can hold no call

    def visit_IfExp(self, node: ast.IfExp) -> ast.AST:
        return self._visit_inside(node, False)

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        self.generic_visit(node)
        if len(node.ops) == 1 and isinstance(node.ops[0], ast.In | ast.NotIn):
            found = _check("among", node, node.left, node.comparators[0])
            return found if isinstance(node.ops[0], ast.In) else ast.UnaryOp(ast.Not(), found)
        if len(node.ops) > 1 or not isinstance(node.ops[0], ast.Eq | ast.NotEq):
            return node
        flags = map(ast.Constant, (isinstance(node.ops[0], ast.Eq), self._in_formula))
        return _check("compare", node, node.left, node.comparators[0], *flags)

    def _visit_inside(self, node: ast.AST, in_formula: bool) -> ast.AST:
        outside, self._in_formula = self._in_formula, in_formula
        self.generic_visit(node)
        self._in_formula = outside
        return node


def _check(name: str, place: ast.expr, *arguments: ast.expr) -> ast.expr:
    method = ast.Attribute(ast.Name(CHECKED, ast.Load()), name, ast.Load())
    return ast.copy_location(ast.Call(method, list(arguments), []), place)


class Checks:
    arithmetic = staticmethod(arithmetic)

    def __init__(self, model: Model) -> None:
        self._model = model

    def compare(self, left: Any, right: Any, equal: bool, in_formula: bool) -> Any:
        """Outside a formula, it is fair to ask whether what SymPy derived came out as 0."""
        for one, other in ((left, right), (right, left)):
            if isinstance(one, sp.Expr) and one.free_symbols and one != other:
                given = isinstance(other, int | float) and self._is_given(one)
                given = given and not self._is_below_range(other, one)
                if given or (in_formula and isinstance(other, int | float | sp.Expr)):
                    raise Slip(
                        f"{'==' if equal else '!='} compares how two formulas are written, not "
                        f"their values. Use {'Eq' if equal else 'Ne'}({left}, {right}), "
                        "in a Piecewise if it chooses between formulas"
                    )
        return left == right if equal else left != right

    def among(self, item: object, items: Container[object]) -> bool:
        """`n in (2, 4)` is as false as `n == 2`."""
        if isinstance(item, sp.Expr) and isinstance(items, tuple | list | set | range | dict):
            for number in (x for x in items if isinstance(x, int | float)):
                self.compare(item, number, True, False)
        return item in items

    def items(self, given: object) -> object:
        if isinstance(given, sp.IndexedBase):
            raise Slip(f"Python cannot run over {given}. Use Sum, Maximum or Minimum")
        return given

    def _is_given(self, expr: sp.Expr) -> bool:
        known = (
            self._model.quantities.get(symbol_of(expr)) if isinstance(expr, REFERENCES) else None
        )
        return known is not None and known.kind in ("input", "index", "load")

    def _is_below_range(self, number: float, expr: sp.Expr) -> bool:
        """Then they differ in value too, as a count of panels does from 0."""
        bounds = [its.at_least for its in self._model.inputs.values() if its.symbol == str(expr)]
        return any(bound is not None and number < bound for bound in bounds)
