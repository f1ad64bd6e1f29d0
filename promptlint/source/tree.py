"""The tree that every syntax yields. Each node knows the characters that it was written with."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal, NamedTuple

from promptlint.source.file import Source, Span
from promptlint.source.offsets import OffsetMap, raw_runs

Kind = Literal["str", "int", "float", "bool", "null", "timestamp"]
Style = Literal["", "'", '"', "|", ">", "raw", "code"]
"""YAML's plain, quoted, literal and folded styles; text that stands as it is; a program's value."""
Certainty = Literal["certain", "default", "one-of", "unknown"]
"""Whether nothing can change a program's value, something may replace it, the code chooses it
among several, or it is computed."""
Route = Iterable[str | int]


class Node:
    """A value in the tree.

    `start` and `end` bound the value as written: quotes, brackets and a block scalar's header are
    inside; an anchor, a tag, and comments and blank lines after the last character are outside.

    An alias is a shallow copy of the node that it names, so readers need not know of aliases.
    Its `start` and `end` are the original's, and its `site` is the `*name`.
    """

    __slots__ = ("alias", "dynamic", "end", "lead", "reference", "shared", "source", "start", "tag")

    source: Source
    start: int
    end: int
    lead: int
    """Where the node's anchor or tag begins; `start` if it has neither."""
    tag: str | None
    """A custom YAML tag such as `!env`."""
    dynamic: bool
    """Whether the value is known only at run time, as with a tag or a program's variable.
    A rule says nothing that such a value could make false."""
    alias: Span | None
    reference: Span | None
    """The expression or the `!include` that leads to this value, if that is written elsewhere."""
    shared: bool
    """Whether an alias or a merge repeats this node, so that editing it changes other places."""
    certainty: Certainty = "certain"
    sent_at: Span | None = None
    """For a value of a program: the call that it was followed from."""

    def __init__(self, source: Source, start: int, end: int) -> None:
        self.source = source
        self.start = self.lead = start
        self.end = end
        self.tag = self.alias = self.reference = None
        self.shared = self.dynamic = False

    @property
    def span(self) -> Span:
        return Span(self.source, self.start, self.end)

    @property
    def site(self) -> Span:
        """Where this use of the value stands in its parent."""
        return self.alias or self.span

    def uses(self) -> list[Span] | None:
        """Each call or other code that gets this value of a program; None unless all are seen."""
        return None

    def data(self) -> Any:
        """The value as JSON-like Python data. Keys and dates stay text, as written."""
        raise NotImplementedError

    def children(self) -> Iterable["Node"]:
        """The keys, values and items written inside this node, in order."""
        return ()

    def walk(self) -> Iterator["Node"]:
        """This node and all that is written inside it, in order. Aliases are not entered."""
        pending: list[Node] = [self]
        while pending:
            node = pending.pop()
            yield node
            if node.alias is None:
                pending.extend(reversed(list(node.children())))

    def get(self, key: str) -> "Node | None":
        """The value of `key`, if this is a mapping that has it."""
        return None

    def entry(self, key: str) -> "Entry | None":
        return None

    def string(self, key: str) -> str | None:
        """The value of `key`, if it is text."""
        node = self.get(key)
        return node.value if isinstance(node, Scalar) and node.is_text else None

    def at(self, route: Route) -> "Node | None":
        """The node that a path of keys and indexes leads to."""
        node: Node | None = self
        for step in route:
            if isinstance(step, str):
                node = node.get(step) if node else None
            else:
                items = items_of(node)
                node = items[step] if step < len(items) else None
        return node


class Scalar(Node):
    """`value` is always the text; `kind` and `data()` are what the syntax makes of it.

    A syntax with quotes or escapes has a subclass that overrides `offset_map`.
    """

    __slots__ = ("_offsets", "kind", "style", "typed", "value")

    def __init__(self, source: Source, start: int, end: int, value: str, style: Style) -> None:
        # Calling `Node.__init__` would take a tenth of the time that parsing does.
        self.source = source
        self.start = self.lead = start
        self.end = end
        self.tag = self.alias = self.reference = None
        self.shared = self.dynamic = False
        self.value = value
        self.style = style
        self.kind: Kind = "str"
        self.typed: Any = value
        self._offsets: OffsetMap | None = None

    @classmethod
    def raw(cls, source: Source, start: int, end: int) -> "Scalar":
        """Text that stands as it is, such as the body under a header, with `\\n` line ends."""
        value = source.text[start:end].replace("\r\n", "\n").replace("\r", "\n")
        return cls(source, start, end, value, "raw")

    @property
    def is_text(self) -> bool:
        return self.kind == "str" and not self.dynamic

    def data(self) -> Any:
        return self.typed

    def locate(self, start: int, end: int) -> Span:
        """The characters of the file that `value[start:end]` was read from."""
        if self._offsets is None:
            self._offsets = self.offset_map()
        return Span(self.source, *self._offsets.locate(start, end))

    def offset_map(self) -> OffsetMap:
        return OffsetMap(raw_runs(self.source.text, self.start, self.end), self.start)


class Entry(NamedTuple):
    """A key with its value."""

    key: Scalar
    value: Node

    @property
    def span(self) -> Span:
        return Span(
            self.key.source, self.key.site.start, (self.value.reference or self.value.site).end
        )


class Mapping(Node):
    """`pairs` is what is written; `entries` is what a loader sees, after merges and duplicates."""

    __slots__ = ("entries", "flow", "open", "pairs")

    def __init__(self, source: Source, start: int, flow: bool) -> None:
        Node.__init__(self, source, start, start)
        self.flow = flow
        """Whether it is written between brackets."""
        self.open = False
        """Whether a spread may add entries at run time, so that no key is known to be absent."""
        self.pairs: list[tuple[Node, Node]] = []
        self.entries: dict[str, Entry] = {}

    def data(self) -> dict[str, Any]:
        return {name: entry.value.data() for name, entry in self.entries.items()}

    def children(self) -> Iterable[Node]:
        return (node for pair in self.pairs for node in pair)

    def get(self, key: str) -> Node | None:
        entry = self.entries.get(key)
        return entry.value if entry else None

    def entry(self, key: str) -> Entry | None:
        return self.entries.get(key)


class Sequence(Node):
    __slots__ = ("flow", "items", "open")

    def __init__(self, source: Source, start: int, flow: bool) -> None:
        Node.__init__(self, source, start, start)
        self.flow = flow
        self.open = False
        """Whether a spread may add items at run time. Each spread is a dynamic item."""
        self.items: list[Node] = []

    def data(self) -> list[Any]:
        return [item.data() for item in self.items]

    def children(self) -> Iterable[Node]:
        return self.items


def items_of(node: Node | None) -> list[Node]:
    """The items of a list; none for anything else."""
    return node.items if isinstance(node, Sequence) else []


def entries_of(node: Node | None) -> dict[str, Entry]:
    """The entries of a mapping; none for anything else."""
    return node.entries if isinstance(node, Mapping) else {}


def is_open(node: Node | None) -> bool:
    """Whether a value may hold more at run time than the file shows."""
    return node is not None and (
        node.dynamic or (isinstance(node, Mapping | Sequence) and node.open)
    )


def is_null(node: Node | None) -> bool:
    """Whether a value is absent, empty or `null`."""
    return node is None or (isinstance(node, Scalar) and node.kind == "null")
