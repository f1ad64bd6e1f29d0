"""Gives the node for an expression: the tree that rules read, with names followed."""

from collections.abc import Collection
from typing import NamedTuple

from promptlint.source import limits
from promptlint.source.file import Span
from promptlint.source.tree import Certainty, Entry, Mapping, Node, Scalar, Sequence
from promptlint.syntax.code.expressions import Expr, Module, call_of, positional
from promptlint.syntax.code.strings import CodeString, ComputedText
from promptlint.syntax.code.written import scalar_of
from promptlint.values import conditions, containers
from promptlint.values.base import LITERALS, Evaluation, Frame, Value, weaker
from promptlint.values.containers import Entries, Slot
from promptlint.values.flow import Flow, is_logged, place_of

_TEXT_KEYS = ("content", "text", "system")
_LEFT_OUT = ("NOT_GIVEN", "not_given", "omit")
"""The constants that a Python library takes for an argument that was not given."""
_MAX_VALUES = 50_000
_TOO_MUCH = (
    f"With its names written out, its calls hold over {_MAX_VALUES:,} values or "
    f"{limits.MAX_CHARACTERS:,} characters"
)


class Computed(Scalar):
    """A value that is known only at run time."""

    __slots__ = ("expr", "frame", "options")
    certainty: Certainty = "unknown"

    def __init__(self, site: Span, expr: Expr, frame: Frame | None = None) -> None:
        super().__init__(*site, "", "code")
        self.dynamic, self.typed = True, ComputedText()
        self.expr = expr
        """The code that computes it, as far as that could be followed."""
        self.frame = frame
        self.options: Collection[CodeString] = ()


class _Followed(Node):
    """What a node of a program knows besides its value."""

    values: Evaluation
    start_of_flow: Expr | None = None
    """The expression to follow to the value's other uses; None if it is written in the call."""
    is_key = False
    _is_shared: bool | None = None

    @property
    def shared(self) -> bool:
        if self._is_shared is None:
            self._is_shared = self.uses() != [self.sent_at]
        return self._is_shared

    @shared.setter
    def shared(self, value: bool) -> None:
        self._is_shared = value

    def uses(self) -> list[Span] | None:
        start = self.start_of_flow
        if start is None:
            return [self.sent_at] if self.sent_at else []
        is_entry = start.parent is not None and start.parent.kind in ("pair", "list")
        places: dict[Span, None] = {}
        for use in Flow(self.values).walk(start):
            outer = use.expr.parent
            if use.is_lost:
                return None
            # Code that takes an entry out needs it to be there, even if it only logs it.
            is_taken = is_entry and not use.route and use.expr.kind in ("member", "call")
            is_idle = is_logged(use.expr) or (outer is not None and self._is_idle_in(outer))
            if (use.is_end and not is_idle) or (is_taken and (use.is_end or self.is_key)):
                places[place_of(use.expr).span] = None
        return list(places)

    def _is_idle_in(self, outer: Expr) -> bool:
        """Whether `outer` only stores this value, or takes one entry of this mapping."""
        takes_an_entry = outer.kind == "member" and bool(outer.name) and not call_of(outer)
        return outer.kind in ("assignment", "export") or (
            takes_an_entry and isinstance(self, Mapping)
        )


class _String(_Followed, CodeString):
    frame: Frame | None = None
    options: Collection[CodeString] = ()
    given_by: Expr | None = None


def site_of(node: Node) -> Expr | None:
    """The code that gives a string, such as a variable's name. None within an entered call."""
    return node.given_by if isinstance(node, _String) else None


def options_of(node: Node) -> Collection[CodeString]:
    """The short strings that a value may be besides the node's own, each with its `certainty`.

    They say nothing together with other values, since the code chooses among them or tests them.
    """
    return node.options if isinstance(node, Computed | _String) else ()


def frame_in(node: Node) -> Frame | None:
    """The frame in which the expression of a string or a computed value is to be evaluated."""
    return node.frame if isinstance(node, Computed | _String) else None


class _Constant(_Followed, Scalar):
    pass


class _Sequence(_Followed, Sequence):
    pass


class CodeMapping(_Followed, Mapping):
    hidden: list[Entry]
    """The entries that are added only under a condition on the call's other values."""


class _Place(NamedTuple):
    """What a node takes over from those around it."""

    depth: int = 0
    certainty: Certainty = "certain"
    is_named: bool = False
    """Whether it is written elsewhere than in the call, so that other code may use it."""


class Trees:
    """What the trees of one reading share: their size, their files, and the guards of each call."""

    def __init__(self) -> None:
        self.nodes = self.characters = 0
        self.modules: dict[Module, None] = {}
        self.guards: dict[Expr, conditions.Guards] = {}


class NodeBuilder:
    """Makes the tree for one expression. Raises `SourceError` if it is past the limits."""

    def __init__(self, values: Evaluation, site: Expr, trees: Trees) -> None:
        self._values = values
        self._site = site
        self._call = place_of(site)
        self._trees = trees
        self._reached: set[Expr | str] = set()
        self._others: set[Expr | str] | None = None
        """The values that the call has whatever its conditions say, once those are known."""
        self._has_optional = False

    def build(self, frame: Frame | None, is_text: bool) -> Node:
        node = self._node(self._site, frame, _Place(), is_text)
        if not self._has_optional:
            return node
        given = positional(self._call.parts[1]) if self._call.kind == "call" else []
        picked = (self._values.pick(each, frame) for each in given)
        self._others = self._reached | set(map(conditions.identity, picked))
        return self._node(self._site, frame, _Place(), is_text)

    @property
    def _guards(self) -> conditions.Guards:
        known = self._trees.guards
        if self._call not in known:
            known[self._call] = conditions.Guards(self._values, self._call)
        return known[self._call]

    def _is_tested(self, value: Value, tested: set[Expr | str] | None = None) -> bool:
        """Whether a condition depends on a literal, on what holds it, or on what chose it."""
        tested = self._guards.around | self._guards.before if tested is None else tested
        holders = (e for e in (value.expr, *value.expr.ancestors()) if e.kind in LITERALS)
        deciding = (conditions.identity(self._values.pick(read)) for read in value.reads)
        return bool(tested) and not (tested.isdisjoint(holders) and tested.isdisjoint(deciding))

    def _node(self, site: Expr, frame: Frame | None, place: _Place, is_text: bool = False) -> Node:
        """A string with values put into it is dynamic, unless it `is_text` for a model to read."""
        values, trees = self._values, self._trees
        found = values.follow(site, frame)
        expr = found.expr
        self._reached.add(conditions.identity(values.pick(site, frame)))
        is_named = place.is_named or expr is not site.bare
        place = _Place(place.depth + 1, weaker(found.choice, place.certainty), is_named)
        trees.nodes += 1
        if trees.nodes > _MAX_VALUES or trees.characters > limits.MAX_CHARACTERS:
            raise limits.exceeded(self._site.span, _TOO_MUCH)
        if place.depth > limits.MAX_DEPTH + 1:
            raise limits.exceeded(self._site.span, limits.TOO_DEEP)
        node: Node | None = None
        is_prose = is_text and expr.kind == "string"
        is_scalar = expr.kind in ("string", "constant") and (is_text or not expr.parts)
        if (entries := containers.entries(values, found)) is not None:
            node = self._mapping(found, entries, place)
        elif is_scalar or expr.kind in ("list", "sum"):
            may_be_tested = is_named and not is_prose
            if not (may_be_tested and any(map(self._is_tested, (found, Value(site))))):
                node = self._scalar(found, place) if is_scalar else self._list(found, place)
        node = node or Computed(site.span, found.expr, found.frame)
        if isinstance(node, Computed | _String):
            node.frame = found.frame
            node.options = self._options(site, frame, besides=None if node.dynamic else expr)
        if isinstance(node, _String) and frame is None:
            node.given_by = site
        if node.span != site.span:
            node.reference = site.span
        return node

    def string(self, value: Value) -> CodeString:
        node = _String(value.expr)
        is_named = value.expr is not self._site.bare
        self._note(node, value.expr, _Place(0, value.choice, is_named))
        node.frame, node.reference = value.frame, self._site.span if is_named else None
        return node

    def _options(self, site: Expr, frame: Frame | None, besides: Expr | None) -> list[CodeString]:
        found = (v for v in self._values.resolve(site, frame) if v.expr is not besides)
        return [
            self.string(v.at_most("one-of") if self._is_tested(v, self._guards.around) else v)
            for v in found
            if v.expr.kind == "string" and v.expr.name
        ]

    def _note(self, node: _Followed, expr: Expr, place: _Place) -> None:
        node.values, node.sent_at, node.certainty = self._values, self._call.span, place.certainty
        node._is_shared = None if place.is_named else False
        if place.is_named:
            node.start_of_flow = place_of(expr) if expr.kind == "arguments" else expr
        self._trees.modules[expr.module] = None

    def _scalar(self, value: Value, place: _Place) -> Scalar:
        node: _String | _Constant
        expr, number = value.expr, value.converted
        if number is not None:
            node = _Constant(*expr.span, str(number), "code")
            node.kind, node.typed = "int" if isinstance(number, int) else "float", number
        elif expr.kind == "string":
            node = _String(expr)
        else:
            written = scalar_of(expr)
            node = _Constant(*expr.span, written.value, "code")
            node.kind, node.typed = written.kind, written.typed
        self._trees.characters += len(node.value)
        self._note(node, expr, place)
        return node

    def _mapping(self, found: Value, entries: Entries, place: _Place) -> Mapping:
        source, start, end = found.expr.span
        node = CodeMapping(source, start, True)
        node.end, node.open, node.hidden = end, entries.open, []
        self._note(node, found.expr, place)
        branches: list[Expr | None] = []
        model = entries.slots.get("model")
        for name, slot in entries.slots.items():
            self._has_optional |= slot.only_if is not None
            if model and slot.is_sure and self._stands_for_none(slot.value.bare):
                null = _Constant(*slot.value.span, slot.value.text, "code")
                null.kind, null.typed = "null", None
                self._note(null, slot.value, place)
                node.entries[name] = self._entry(name, slot, found, place)._replace(value=null)
            elif model and name not in _TEXT_KEYS and self._is_left_out_by(model, slot):
                node.hidden.append(self._entry(name, slot._replace(is_sure=False), found, place))
                node.open = True
            elif slot.only_if is None:
                node.entries[name] = self._entry(name, slot, found, place)
            elif self._others is not None:
                entry = self._entry(name, slot, found, place._replace(certainty="one-of"))
                tested = self._tested_for(slot.only_if)
                if not tested.isdisjoint(self._others):
                    node.hidden.append(entry)
                    continue
                if not entry.value.dynamic:
                    # Two conditions may never hold together, so only one branch keeps its values.
                    is_spread = slot.only_if.kind == "mapping"
                    branches.append(slot.only_if if is_spread else slot.only_if.branch)
                    is_own_test = self._values.pick(slot.value, slot.frame).expr in tested
                    if is_own_test or branches[0] is not branches[-1]:
                        entry = Entry(entry.key, _unknown(slot))
                node.entries[name] = entry
        node.pairs = list(node.entries.values())
        return node

    def _is_left_out_by(self, model: Slot, slot: Slot) -> bool:
        """Whether a test of the model may leave an argument out, as in `isNew ? undefined : 9`."""
        written = slot.value.bare
        sides = written.parts[:2] if written.kind == "choice" else []
        if not any(self._stands_for_none(e.bare) or e.text in ("None", "null") for e in sides):
            return False
        chosen = conditions.identity(self._values.pick(model.value, model.frame))
        return chosen in self._tested_for(sides[0])

    def _stands_for_none(self, expr: Expr) -> bool:
        if expr.kind in ("name", "member") and expr.name in _LEFT_OUT:
            return not self._values.origin(expr).path.startswith("?")
        return expr.name == "undefined"

    def _entry(self, name: str, slot: Slot, mapping: Value, place: _Place) -> Entry:
        certainty = weaker(place.certainty, "default" if slot.is_default else "certain")
        place = _Place(
            place.depth, certainty, place.is_named or not mapping.expr.contains(slot.key)
        )
        key = self._key(name, slot, place)
        if not slot.is_sure:
            return Entry(key, _unknown(slot))
        return Entry(key, self._node(slot.value, slot.frame, place, name in _TEXT_KEYS))

    def _tested_for(self, addition: Expr) -> set[Expr | str]:
        shared = set(conditions.conditions_around(self._call))
        own = (each for each in conditions.conditions_around(addition) if each not in shared)
        return conditions.tested_by(self._values, own)

    def _key(self, name: str, slot: Slot, place: _Place) -> Scalar:
        key: _String | _Constant
        if slot.key.kind == "string" and Value(slot.key).string == name:
            key = _String(slot.key)
        else:
            key = _Constant(*slot.key.span, name, "code")
        self._note(key, slot.value, place)
        key.is_key = True
        return key

    def _list(self, found: Value, place: _Place) -> Sequence | None:
        """A list, or several that `+` joins. None if none of its items is known."""
        source, start, end = found.expr.span
        node = _Sequence(source, start, True)
        node.end = end
        self._note(node, found.expr, place)
        is_sum = found.expr.kind == "sum"
        for part in found.expr.parts:
            if not is_sum and part.kind != "spread":
                node.items.append(self._node(part, found.frame, place))
                continue
            added = self._node(part if is_sum else part.parts[0], found.frame, place)
            if isinstance(added, Sequence):
                node.items += added.items
                node.open |= added.open
            else:
                node.items.append(Computed(part.span, part))
                node.open = True
        return None if node.open and all(item.dynamic for item in node.items) else node


def _unknown(slot: Slot) -> Computed:
    return Computed(slot.value.span, slot.value, slot.frame)
