"""The blocks of C that are open. Each value goes to the outermost in which it can be computed."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from enum import Enum, auto

from .library import library
from .terms import COUNT, DIVISION, HEAVY, REAL, ZERO, Axes, Code, Position
from .text import KEYWORDS, braced, names_in, renamed

# The names that every file has, besides those of kernels.
_OWN = """my run changed differing further has wants shapes captured points values sizes steps Steps
Run Real Mask Count LANES INLINE KERNEL PART COLD
NAMED EXPORTED NO_NUMBER INFINITE THRUSTLINE_INTERFACE
THRUSTLINE_PREFIX THRUSTLINE_TYPES THRUSTLINE_LANES INPUTS LOAD_KINDS RESULTS MESSAGES INPUT_COUNT
KIND_COUNT RESULT_COUNT MESSAGE_COUNT OFFSET FORMULAS"""


class Wall(Enum):
    """What may not move out of a block."""

    NONE = auto()
    LOADS = auto()  # what is heavy, since the loop has mostly no passes
    FUNCTION = auto()  # statements; values become members, since it is called in later steps
    STEP = auto()  # anything


@dataclass
class _Block:
    wall: Wall
    over_entries: bool = False  # whether it is a loop that has mostly many passes
    lines: list[str] = field(default_factory=list)
    known: dict[Hashable, list[Code]] = field(default_factory=dict)


@dataclass
class _Local:
    kind: str
    depth: int


class Writer:
    def __init__(self) -> None:
        self.reserved = frozenset({*KEYWORDS, *_OWN.split(), *library()})
        self.members: dict[str, str] = {}  # of `Steps`, with their types
        self.functions: list[str] = []  # the lines of those that are finished
        self._stack = [_Block(Wall.STEP)]
        self._locals: dict[str, _Local] = {}
        self._globals: set[str] = set()
        self._alike: dict[str, str] = {}

    def line(self, *lines: str) -> None:
        self._stack[-1].lines += lines

    def _fresh(self, wish: str, *taken: Iterable[str]) -> str:
        name, number = wish + "_" * (wish in self.reserved), 1
        while name in self.reserved or any(name in names for names in taken):
            number += 1
            name = f"{wish}_{number}"
        return name

    def member(self, kind: str, wish: str) -> str:
        """A new member of `my`, which is 0 at first and keeps its value from block to block."""
        name = self._fresh(wish, self.members)
        self.members[name] = kind
        return f"my->{name}"

    def local(self, kind: str, wish: str, depth: int = -1) -> Code:
        """A name for a variable that the caller declares, in the innermost block."""
        name, depth = self._fresh(wish, self._locals, self._globals), depth % len(self._stack)
        self._locals[name] = _Local(kind, depth)
        return Code(name, kind, blocks=1 << depth)

    def function_name(self, wish: str) -> str:
        name = self._fresh(wish, self._locals, self._globals)
        self._globals.add(name)
        return name

    def end_statement(self) -> None:
        """Members may change from here on."""
        for block in self._stack:
            block.known.clear()

    def end_step(self) -> None:
        self._locals.clear()

    @contextmanager
    def gathered(self, wall: Wall = Wall.STEP) -> Iterator[list[str]]:
        """A block whose lines the caller places."""
        self._stack.append(_Block(wall))
        yield self._stack[-1].lines
        self._stack.pop()

    @contextmanager
    def block(self, head: str) -> Iterator[None]:
        """`head { ... }`, out of which nothing moves."""
        with self.gathered() as lines:
            yield
        self.line(*braced(head, lines))

    @contextmanager
    def loop(
        self, stop: Code, start: Code = ZERO, wish: str = "i", wall: Wall = Wall.NONE
    ) -> Iterator[Code]:
        with self.gathered(wall) as lines:
            self._stack[-1].over_entries = wall is Wall.NONE
            counter = self.local(COUNT, wish)
            yield counter
        head = f"for (Count {counter} = {start}; {counter} < {stop}; {counter}++)"
        self.line(*([head, f"    {lines[0]}"] if len(lines) == 1 else braced(head, lines)))

    @contextmanager
    def loops(self, axes: Axes, rest: Position = ()) -> Iterator[Position]:
        """Over all entries along these axes, which lie left of the `rest` of a position."""
        sizes = [size and size.at() for size in axes]
        with ExitStack() as nest:
            yield (*(nest.enter_context(self.loop(n)) if n else ZERO for n in sizes), *rest)

    def _home(self, blocks: int, cost: int, *, statements: bool = False) -> int:
        least = max(blocks.bit_length() - 1, 0)
        walls = {Wall.STEP: True, Wall.LOADS: cost >= HEAVY, Wall.FUNCTION: statements}
        inner = range(len(self._stack) - 1, least, -1)
        return next((depth for depth in inner if walls.get(self._stack[depth].wall)), least)

    def named(self, code: Code, wish: str) -> Code:
        """A variable with this value, set as far out as can be."""
        depth = self._home(code.blocks, code.cost)
        home = self._stack[depth]
        if code.text not in home.known:
            if any(block.wall is Wall.FUNCTION for block in self._stack[depth + 1 :]):
                name = Code(self.member(code.kind, wish), code.kind)
                home.lines.append(f"{name} = {code};")
            else:
                name = self.local(code.kind, wish, depth)
                home.lines.append(f"const {code.kind} {name} = {code};")
            home.known[code.text] = [name]
        return home.known[code.text][0]

    def settled(self, codes: Sequence[Code], *, here: bool = False) -> list[Code]:
        """The parts of one formula. Those that change less often than it does are named."""
        homes = [self._home(code.blocks, code.cost) for code in codes]
        inmost = len(self._stack) - 1 if here else max(homes, default=0)
        return [
            self.named(code, "fixed")
            if (home < inmost and code.cost >= DIVISION)
            or (code.cost and code.kind == REAL and self._loops_between(home, inmost))
            else code
            for code, home in zip(codes, homes, strict=True)
        ]

    def _loops_between(self, outer: int, inner: int) -> bool:
        return any(block.over_entries for block in self._stack[outer + 1 : inner + 1])

    def is_steadier(self, code: Code, other: Code) -> bool:
        """Whether it stays the same along a loop in which the other changes."""
        return self._loops_between(*(self._home(x.blocks, x.cost) for x in (code, other)))

    def once(self, key: Hashable, make: Callable[[], list[Code]]) -> list[Code]:
        """What `make` gave for this key before, while its variables are still in sight."""
        for block in self._stack:
            if key in block.known:
                return block.known[key]
        codes = make()
        self._stack[max(self._home(code.blocks, 0) for code in codes)].known[key] = codes
        return codes

    def aside(self, write: Callable[[], list[Code]], cost: int = HEAVY) -> list[Code]:
        """Move the statements of `write` as far out as can be. It returns their variables."""
        depth = len(self._stack)
        with self.gathered(Wall.NONE) as lines:
            codes = write()
        outer = self._outer("\n".join(lines), depth)
        blocks = sum({1 << self._locals[name].depth for name in outer})
        home = self._home(blocks, cost, statements=True)
        self._stack[home].lines += lines
        for name in names_in("\n".join(lines)):
            if name in self._locals and self._locals[name].depth >= depth:
                self._locals[name].depth = home if self._locals[name].depth == depth else 10**6
        return [Code(code.text, code.kind, blocks=1 << home) for code in codes]

    def ahead(self, write: Callable[[], None]) -> None:
        """Statements that read only members, put before the loops and functions that are open."""
        depth = self._home(0, 0)
        inner, self._stack[depth + 1 :] = self._stack[depth + 1 :], []
        write()
        self._stack += inner

    def _outer(self, text: str, depth: int) -> list[str]:
        return [x for x in names_in(text) if x in self._locals and self._locals[x].depth < depth]

    def captured_by(self, lines: list[str]) -> dict[str, str]:
        """The variables of open blocks, with their types, that a finished block reads."""
        names = self._outer("\n".join(lines), len(self._stack))
        return {name: self._locals[name].kind for name in names}

    def define(self, wish: str, lines_for: Callable[[str], list[str]]) -> str:
        """Add the function that has these lines, given its name, unless its twin exists."""
        text = "\n".join(lines_for("_"))
        own = (name for name in names_in(text) if name in self._locals)
        key = renamed(text, {name: f"_{number}" for number, name in enumerate(own)})
        if key not in self._alike:
            self._alike[key] = self.function_name(wish)
            self.functions += ["", *lines_for(self._alike[key])]
        return self._alike[key]
