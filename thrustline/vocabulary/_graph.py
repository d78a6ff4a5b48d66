"""The one graph of what is worked out from what."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

Node = TypeVar("Node", bound=Hashable)


@dataclass(frozen=True)
class Graph(Generic[Node]):
    """`uses` gives what each node is directly worked out from."""

    uses: Mapping[Node, Collection[Node]]

    def behind(self, nodes: Iterable[Node], given: Collection[Node] = ()) -> set[Node]:
        """These and all that they rest on. What is `given` rests on nothing."""
        return _reach(nodes, lambda node: () if node in given else self.uses.get(node, ()))

    def ahead(self, nodes: Iterable[Node], given: Collection[Node] = ()) -> set[Node]:
        """These and all that rests on them. What is `given` rests on nothing."""
        return _reach(nodes, lambda node: (x for x in self._users.get(node, ()) if x not in given))

    def replacing(self, uses: Mapping[Node, Collection[Node]]) -> "Graph[Node]":
        return Graph({**self.uses, **uses})

    @cached_property
    def _users(self) -> dict[Node, list[Node]]:
        users: dict[Node, list[Node]] = {}
        for node, used in self.uses.items():
            for other in used:
                users.setdefault(other, []).append(node)
        return users


def _reach(start: Iterable[Node], neighbours: Callable[[Node], Iterable[Node]]) -> set[Node]:
    found = set(start)
    waiting = list(found)
    while waiting:
        new = set(neighbours(waiting.pop())) - found
        found |= new
        waiting += new
    return found
