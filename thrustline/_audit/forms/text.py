"""Formulas in plain text or LaTeX. What can be read in two ways is refused with both."""

import re
from collections.abc import Mapping
from functools import cache, partial
from itertools import pairwise

import sympy as sp
from lark import Lark, Tree, UnexpectedCharacters, UnexpectedToken
from lark.visitors import Interpreter

from thrustline._base.errors import InputError
from thrustline._base.units.numbers import quoted

from .arithmetic import OPERATORS, RELATIONS, number, power, refusing_at, root
from .domains import branch, guarded, with_gaps
from .spelling import END_OF_SUBSCRIPT, ambiguous, spelled
from .ties import Reading, Tie
from .words import FUNCTIONS, OF_SEVERAL, key_of, understood, with_whole_names

_GRAMMAR = r"""
start: choice
?choice: either | either _IF either _ELSE choice
?either: both (_OR both)*
?both: chain (_AND chain)*
?chain: sum (RELATION sum)*
?sum: product | sum SIGN product -> operation
?product: signed | product TIMES signed -> operation
?signed: run | SIGN signed
?run: raised+
?raised: atom | raised "^" exponent | raised SHARE -> share
?exponent: atom | SIGN atom -> signed
?atom: group
    | NUMBER -> number
    | WORD -> name
    | FUNCTION ["^" exponent] atom -> call
    | "|" sum _CLOSING_BAR -> size
    | "\\frac" group group -> fraction
    | "\\root" group atom -> root
    | "\\cases" case ("\\\\" case)* "\\end" -> cases
group: "(" _list ")" | "[" _list "]" | "{" _list "}"
_list: choice (("," | ";") choice)*
case: sum ("," | ";")? ("&" (_IF? either | _ELSE) ("," | ";" | ".")?)?

_IF.2: /(if|for|when)\b/
_ELSE.2: /(else|otherwise)\b/
_AND.2: /and\b/
_OR.2: /or\b/
WORD: /[^\W\d_][\w'\u0302-\u0305]*\u2063?/
NUMBER: /(\d+,\d+(?![.]?\d)|\d+(\.\d+)?|\.\d+)([eE][-+]?\d+)?/
RELATION: /<=|>=|<>|[<>=]/
SIGN: /[-+]/
TIMES: /[*\/]/
SHARE: /[%‰°]/
%declare FUNCTION _CLOSING_BAR
%ignore /\s+/
"""
_RESULT = re.compile(rf"[^\W\d][\w',.\u0302-\u0305]*{END_OF_SUBSCRIPT}?\s*(\([\w\s,;]*\))?\s*=")
_SHARES = {"%": sp.Rational(1, 100), "‰": sp.Rational(1, 1000), "°": sp.pi / 180}


def read_text(text: str, ties: Mapping[str, Tie]) -> Reading:
    if not isinstance(text, str):
        raise InputError(f"expected a formula as text, not {type(text).__name__}")
    with refusing_at(f"in {quoted(text)}"):
        names: dict[str, sp.Expr] = {}
        for name, tie in ties.items():
            if names.setdefault(key_of(name), tie.number) != tie.number:
                raise InputError(f"{name} is tied twice, in two spellings")
        plain = with_whole_names(spelled(text), names).rstrip(".,; ")
        result = _RESULT.match(plain)
        plain = plain[result.end() :] if result else plain
        (tree,) = _parse(plain, names).children
        formula = guarded(*with_gaps(partial(_Formula(plain, names).limited, tree, bool(result))))
    return Reading(formula, {"": " ".join(text.split())})


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic", propagate_positions=True)


def _parse(text: str, names: Mapping[str, sp.Expr]) -> Tree:
    parser = _parser().parse_interactive()
    try:
        for token in understood(_parser().lex(text), names):
            parser.feed_token(token)
        return parser.feed_eof()
    except (UnexpectedCharacters, UnexpectedToken) as error:
        if isinstance(error, UnexpectedToken) and error.token.type == "$END":
            raise InputError("it ends too early, or a bracket is not closed") from None
        rest = text[error.pos_in_stream :].replace(END_OF_SUBSCRIPT, "")
        raise InputError(f"cannot read on from {quoted(rest)}") from None


class _Formula(Interpreter):
    """One method for each rule of the grammar."""

    def __init__(self, text: str, names: Mapping[str, sp.Expr]) -> None:
        self._text, self._names = text, names

    def limited(self, tree: Tree, named: bool) -> sp.Expr:
        """The whole formula. As in design codes, `k = ... <= 2` is a cap."""
        first, *rest = tree.children if tree.data == "chain" else [tree]
        signs = [str(sign)[0] for sign in rest[::2]]
        if "=" in signs or "<>" in rest:
            raise InputError("give one formula, with at most a name and = before it")
        if signs and (not named or len(set(signs)) < len(signs)):
            raise InputError("this may be a check or a limit. Write k = ... <= 2, or min and max")
        value = self._value(first)
        for sign, limit in zip(signs, rest[1::2], strict=True):
            value = (sp.Min if sign == "<" else sp.Max)(value, self._value(limit))
        return value

    def choice(self, tree: Tree) -> sp.Expr:
        value, condition, other = tree.children
        return self._first_of([[value, condition], [other]])

    def _first_of(self, rows: list[list[Tree]]) -> sp.Expr:
        values: list[sp.Expr] = []
        conditions: list[sp.Basic] = []
        for value, *on in rows:
            met = branch(partial(self._condition, *on), sp.true, conditions) if on else sp.true
            values.append(branch(partial(self._value, value), met, conditions))
            conditions.append(met)
        return sp.Piecewise(*zip(values, conditions, strict=True))

    def either(self, tree: Tree) -> sp.Basic:
        return sp.Or(*map(self._condition, tree.children))

    def both(self, tree: Tree) -> sp.Basic:
        return sp.And(*map(self._condition, tree.children))

    def chain(self, tree: Tree) -> sp.Basic:
        sides = pairwise(map(self._value, tree.children[::2]))
        signs = map(str, tree.children[1::2])
        return sp.And(*(RELATIONS[sign](*pair) for sign, pair in zip(signs, sides, strict=True)))

    def operation(self, tree: Tree) -> sp.Expr:
        left, sign, right = tree.children
        if sign == "/":
            self._check_quotient(left, right)
        return OPERATORS[str(sign)](self._value(left), self._value(right))

    def signed(self, tree: Tree) -> sp.Expr:
        sign, operand = tree.children
        return OPERATORS[str(sign)](0, self._value(operand))

    def run(self, tree: Tree) -> sp.Expr:
        for left, right in pairwise(tree.children):
            self._check_neighbours(left, right)
        return sp.Mul(*map(self._value, tree.children))

    def raised(self, tree: Tree) -> sp.Expr:
        base, exponent = tree.children
        if base.data == "raised":
            a, b, c = map(self._typed, (*base.children, exponent))
            raise ambiguous(self._typed(tree), f"({a}^{b})^{c}", f"{a}^({b}^{c})")
        self._check_reach(base, f"^{self._typed(exponent)}")
        if self._typed(base) == "e" and "e" not in self._names and exponent.data == "number":
            raise InputError("e is not tied to a quantity. For Euler's number, write exp(...)")
        return power(self._value(base), self._value(exponent))

    def share(self, tree: Tree) -> sp.Expr:
        operand, sign = tree.children
        if operand.data == "call" and operand.children[-1].data != "group":  # sin 30°
            *function, argument = operand.children
            return self.call(Tree("call", [*function, Tree("share", [argument, sign])]))
        return self._value(operand) * _SHARES[str(sign)]

    def number(self, tree: Tree) -> sp.Expr:
        return number(str(tree.children[0]).replace(",", "."))

    def name(self, tree: Tree) -> sp.Expr:
        return {"π": sp.pi, "e": sp.E, **self._names}[str(tree.children[0])]

    def call(self, tree: Tree) -> sp.Expr:
        name, exponent, argument = tree.children
        if name in OF_SEVERAL:
            value = (sp.Min if name == "min" else sp.Max)(*self._several(str(name), argument))
        else:
            value = FUNCTIONS[str(name)](self._value(argument))
        if exponent is not None and self._value(exponent) == -1:
            raise ambiguous(f"{name}^-1", f"1 / {name}(...)", "the name of the inverse function")
        return value if exponent is None else power(value, self._value(exponent))

    def size(self, tree: Tree) -> sp.Expr:
        return abs(self._value(tree.children[0]))

    def fraction(self, tree: Tree) -> sp.Expr:
        return OPERATORS["/"](*map(self._value, tree.children))

    def root(self, tree: Tree) -> sp.Expr:
        return root(*map(self._value, reversed(tree.children)))

    def cases(self, tree: Tree) -> sp.Expr:
        rows = [case.children for case in tree.children]
        if any(len(row) == 1 for row in rows[:-1]):
            raise InputError("each case but the last needs & and its condition")
        return self._first_of(rows)

    def group(self, tree: Tree) -> sp.Basic:
        if len(tree.children) > 1:
            raise InputError(f"{self._typed(tree)} is a list, where one value is needed")
        return self.visit(tree.children[0])

    def _several(self, name: str, listed: Tree) -> list[sp.Expr]:
        while listed.data == "group" and len(listed.children) == 1:
            listed = listed.children[0]
        if listed.data == "cases" and all(len(case.children) == 1 for case in listed.children):
            return [self._value(case.children[0]) for case in listed.children]
        if listed.data != "group":
            raise InputError(f"{name} needs two values or more, as in {name}(a; b)")
        return [self._value(item) for item in listed.children]

    def _value(self, tree: Tree) -> sp.Expr:
        if not isinstance(value := self.visit(tree), sp.Expr):
            raise InputError(f"{self._typed(tree)} is a condition, where a value is needed")
        return value

    def _condition(self, tree: Tree) -> sp.Basic:
        if isinstance(condition := self.visit(tree), sp.Expr):
            raise InputError(f"{self._typed(tree)} is a value, where a condition is needed")
        return condition

    def _typed(self, first: Tree, last: Tree | None = None) -> str:
        typed = self._text[first.meta.start_pos : (last or first).meta.end_pos]
        return typed.replace(END_OF_SUBSCRIPT, "")

    def _check_quotient(self, left: Tree, right: Tree) -> None:
        over, last = self._typed(left), left
        while right.data == "signed":
            right = right.children[1]
        if right.data == "run":
            under, *rest = right.children
            first, more = self._typed(under), self._typed(rest[0], rest[-1])
            readings = f"{over}/({first} {more})", f"({over}/{first}) * {more}"
            raise ambiguous(self._typed(left, right), *readings)
        while last.data in ("operation", "signed", "run"):
            last = last.children[-1]
        self._check_reach(last, f"/{self._typed(right)}")
        if last.data == "raised" and self._typed(last.children[1]).lstrip("-") == "1":
            (base, one), under = map(self._typed, last.children), self._typed(right)
            raise ambiguous(
                self._typed(last, right), f"{base}^({one}/{under})", f"({base}^{one})/{under}"
            )

    def _check_neighbours(self, left: Tree, right: Tree) -> None:
        """Two factors with no sign between them."""
        a, b, both = self._typed(left), self._typed(right), self._typed(left, right)
        if left.data == "name" and a != "π" and b[0] in "([":
            raise InputError(
                f"{both} is ambiguous: it may be the product {a} * {b}, or the function {a} "
                f"at {b}. Write the *, or tie the function's value to a name"
            )
        if left.data == "raised" and both == a + b and a[-1] not in ")]}":
            base, exponent = map(self._typed, left.children)
            raise ambiguous(both, f"{a} * {b}", f"{base}^({exponent} * {b})")
        if left.data == "number" and re.fullmatch(r"\\frac\s*(\{\d+\}\s*){2}", b):
            raise ambiguous(both, f"{a} * {b}", f"({a} + {b})")
        if re.match(r"[\d.]", b) and left.data in ("number", "name"):
            raise ambiguous(both, f"{a} * {b}", "one number or name, without the space")
        if right.data != "call":
            self._check_reach(left, f" * {b}")

    def _check_reach(self, tree: Tree, following: str) -> None:
        """A function or root without brackets may or may not reach over what follows."""
        if tree.data in ("call", "root") and tree.children[-1].data not in ("group", "cases"):
            argument = self._typed(tree.children[-1])
            name = self._typed(tree).removesuffix(argument).strip()
            readings = f"{name}({argument}{following})", f"{name}({argument}){following}"
            raise ambiguous(f"{name} {argument}{following.replace(' * ', ' ')}", *readings)
