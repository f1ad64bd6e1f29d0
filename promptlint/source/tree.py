"""The YAML tree. Every node knows the exact characters that it was written with."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Literal, NamedTuple

from promptlint.source.file import Source, Span
from promptlint.source.offsets import OffsetMap, Style

Kind = Literal["str", "int", "float", "bool", "null", "timestamp"]
Route = Iterable[str | int]


class Node:
    """A value in the tree.

    `start` and `end` bound the value as written: quotes, brackets and a block scalar's header are
    inside; an anchor, a tag, and comments and blank lines after the last character are outside.

    An alias is a shallow copy of the node that it names, so readers need not know of aliases.
    Its `start` and `end` are the original's, and its `site` is the `*name`.
    """

    __slots__ = ("alias", "end", "lead", "shared", "source", "start", "tag")

    source: Source
    start: int
    end: int
    lead: int
    """Where the node's anchor or tag begins; `start` if it has neither."""
    tag: str | None
    """A custom tag such as `!include`. The application decides what such a node stands for."""
    alias: Span | None
    shared: bool
    """Whether an alias or a merge repeats this node, so that editing it changes other places."""

    def __init__(self, source: Source, start: int, end: int) -> None:
        self.source = source
        self.start = self.lead = start
        self.end = end
        self.tag = self.alias = None
        self.shared = False

    @property
    def span(self) -> Span:
        return Span(self.source, self.start, self.end)

    @property
    def site(self) -> Span:
        """Where this use of the value stands in its parent."""
        return self.alias or self.span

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
    """`value` is always the text; `kind` and `data()` are what YAML makes of it."""

    __slots__ = ("_offsets", "kind", "style", "typed", "value")

    def __init__(self, source: Source, start: int, end: int, value: str, style: Style) -> None:
        # Calling `Node.__init__` would take a tenth of the time that parsing does.
        self.source = source
        self.start = self.lead = start
        self.end = end
        self.tag = self.alias = None
        self.shared = False
        self.value = value
        self.style = style
        self.kind: Kind = "str"
        self.typed: Any = value
        self._offsets: OffsetMap | None = None

    @classmethod
    def raw(cls, source: Source, start: int, end: int) -> "Scalar":
        """Text that is not YAML, such as the body under a front matter, with `\\n` line ends."""
        value = source.text[start:end].replace("\r\n", "\n").replace("\r", "\n")
        return cls(source, start, end, value, "raw")

    @property
    def is_text(self) -> bool:
        return self.kind == "str" and self.tag is None

    def data(self) -> Any:
        return self.typed

    def locate(self, start: int, end: int) -> Span:
        """The characters of the file that `value[start:end]` was read from."""
        if self._offsets is None:
            self._offsets = OffsetMap(
                self.source.text, self.start, self.end, self.value, self.style
            )
        return Span(self.source, *self._offsets.locate(start, end))


class Entry(NamedTuple):
    """A key with its value."""

    key: Scalar
    value: Node

    @property
    def span(self) -> Span:
        return Span(self.key.source, self.key.site.start, self.value.site.end)


class Mapping(Node):
    """`pairs` is what is written; `entries` is what a loader sees, after merges and duplicates."""

    __slots__ = ("entries", "flow", "pairs")

    def __init__(self, source: Source, start: int, flow: bool) -> None:
        Node.__init__(self, source, start, start)
        self.flow = flow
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
    __slots__ = ("flow", "items")

    def __init__(self, source: Source, start: int, flow: bool) -> None:
        Node.__init__(self, source, start, start)
        self.flow = flow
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


def is_null(node: Node | None) -> bool:
    """Whether a value is absent, empty or `null`."""
    return node is None or (isinstance(node, Scalar) and node.kind == "null")


class Unloadable(NamedTuple):
    """A value that parses but that a loader cannot build, such as the date 2024-13-45."""

    node: Node
    message: str
    help: str


class Document:
    """A parsed file: a root for each YAML document in it, and for any raw text around them."""

    __slots__ = ("duplicates", "faults", "odd_keyed", "parser", "roots", "source")

    def __init__(self, source: Source, parser: Callable[[Source], "Document"]) -> None:
        self.source = source
        self.parser = parser
        """Parses an edited copy of the source in the same way."""
        self.roots: list[Node] = []
        self.duplicates: list[tuple[Mapping, Entry, Entry]] = []
        """Each repeated key: its mapping, the entry that is lost and the one that wins."""
        self.odd_keyed: list[Mapping] = []
        """Mappings with a collection for a key, which is what `{{name}}` is to YAML."""
        self.faults: list[Unloadable] = []

    def walk(self) -> Iterator[Node]:
        for root in self.roots:
            yield from root.walk()
