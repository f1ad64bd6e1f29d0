"""What a prompt sends, as plain data that does not depend on how its file is laid out."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from promptlint import templates
from promptlint.formats.messages import OWN_KEYS, known_keys, message_settings
from promptlint.prompt import Block, Call, Prompt, Text
from promptlint.source.cuts import Cut, spliced
from promptlint.source.file import Span
from promptlint.source.tree import Node, Scalar, entries_of, is_null

# These are compared apart from the parameters, or never reach the model.
_NOT_PARAMETERS = OWN_KEYS | {"model", "system", "messages", "metadata", "stream"}
_MAX_KEYS_SEARCHED = 300
_BARE_PLACEHOLDER = r"\{\{\s*+(\$?\w[\w.-]*+)(?<!-)\s*+\}\}"


class SentText(NamedTuple):
    """A text, or another kind of block written as JSON."""

    label: str
    """Where a reader would look for it, such as `user 2`. It is not sent."""
    role: str
    text: str


class Snapshot(NamedTuple):
    format: str
    parts: list[SentText]
    calls: list[dict[str, Any]]
    """Each call's parameters, with its `model`."""
    variables: list[str]
    """Those that the texts use, and those that callers must pass."""
    defaults: dict[str, Any]
    required: set[str]
    """The variables that a caller certainly has to pass."""
    expected: set[str] | None
    """Those that callers may have had to pass; None if there is no telling."""
    has_includes: bool = False

    def changes_from(self, old: "Snapshot") -> list[str]:
        """Words for what the model gets differently; none if it gets the same."""
        if old.format != self.format:
            # Two readers make different things of the same keys, so only the words are compared.
            alike = sorted(p.text for p in old.parts) == sorted(p.text for p in self.parts)
            return [] if alike else ["the text"]
        # A file ends in a line break, which the text that was moved into it may have lacked.
        end = "\n" if old.has_includes != self.has_includes else ""
        was, now = ([(r, text.removesuffix(end)) for r, text in x.texts] for x in (old, self))
        changes = ["the text"] if was != now else []
        for before, after in pair_calls(old.calls, self.calls):
            changes += [f"`{k}`" for k in before | after if not same(before.get(k), after.get(k))]
        kept = set(old.variables) & set(self.variables)
        changes += [
            f"the default of `{name}`"
            for name in self.variables
            if name in kept and not same(old.defaults.get(name), self.defaults.get(name))
        ]
        if not changes and set(old.variables) != set(self.variables):
            changes.append("the variables")
        return list(dict.fromkeys(changes))

    @property
    def texts(self) -> list[tuple[str, str]]:
        return [(part.role, part.text) for part in self.parts]

    def newly_required(self, old: "Snapshot") -> list[str]:
        """The variables that a caller of `old` does not pass, and now must."""
        if old.expected is None or old.format != self.format:
            return []
        return sorted(self.required - old.expected)


def snapshot(prompt: Prompt) -> Snapshot:
    declared = prompt.variables or {}
    uses = [(text, use) for text in prompt.texts for use in text.scan.placeholders]
    used = dict.fromkeys(use.name for _, use in uses)
    complete = all(text.scan.complete for text in prompt.texts)
    optional = {name for name, variable in declared.items() if not variable.required}
    demanded = declared.keys() - optional
    required = {use.name for text, use in uses if text.certain and not use.optional} - optional
    if prompt.variables is not None:
        required &= demanded  # The rest are slips, which `undefined-variable` reports.
    if prompt.runtime.own_format:
        required |= demanded
    expected = demanded | ({use.name for _, use in uses if not use.optional} - optional)
    names = [name for name in declared if name in used or name in required or not complete]
    defaults = {n: _default(node) for n in names if (node := declared[n].default) is not None}
    return Snapshot(
        prompt.format,
        _numbered(list(_parts(prompt))),
        [_call(prompt, call) for call in prompt.calls],
        list(dict.fromkeys([*names, *used])),
        defaults,
        required,
        expected if complete or prompt.variables is not None else None,
        any(text.node.source is not prompt.node.source for text in prompt.texts),
    )


def same(old: Any, new: Any) -> bool:
    """Equality as in JSON, where `true` is not `1`."""
    if old != new:
        return False
    if isinstance(old, dict):
        return all(same(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return all(map(same, old, new))
    return isinstance(old, bool) == isinstance(new, bool)


def pair_calls(
    old: list[dict[str, Any]], new: list[dict[str, Any]]
) -> list[tuple[dict[str, Any], dict[str, Any]]]:
    """The calls that differ, side by side. Their order means nothing to any model."""
    if same(old, new):
        return []
    gone, come = (
        [call for call in calls if not any(same(call, other) for other in others)]
        for calls, others in ((old, new), (new, old))
    )
    pairs = []
    for call in list(come):
        earlier = next((c for c in gone if c.get("model") == call.get("model")), None)
        if earlier is not None:
            pairs.append((earlier, call))
            gone.remove(earlier)
            come.remove(call)
    gone += [{}] * (len(come) - len(gone))
    come += [{}] * (len(gone) - len(come))
    return pairs + list(zip(gone, come, strict=True))


def _call(prompt: Prompt, call: Call) -> dict[str, Any]:
    data: dict[str, Any] = {"model": call.model.value.strip()} if call.model else {}
    for name, (_, node) in call.parameters.items():
        unsent = name in _NOT_PARAMETERS or (prompt.runtime.own_format and name not in known_keys())
        if not unsent and not is_null(node):
            data[name] = node.data()
    return data


def _default(node: Node) -> Any:
    """A scalar is inserted as it is written, so quoting it changes nothing."""
    return node.value if isinstance(node, Scalar) else node.data()


def _parts(prompt: Prompt) -> Iterator[SentText]:
    """The conversation in order, then the texts that have a key but no place in it."""
    inserted = {inner for text in prompt.texts for tag, inner in text.includes if tag.inserts}
    loose = dict.fromkeys(text for text in prompt.texts if text not in inserted)
    # Without a list of turns, the order of keys in a team's own layout is only formatting.
    for message in prompt.conversation if prompt.runtime.known or prompt.turns else ():
        role = message.role or "text"
        if prompt.runtime.verbatim and (settings := message_settings(message.node)):
            data = {key: entry.value.data() for key, entry in settings.items()}
            yield SentText(f"{role} settings", role, json.dumps(data, sort_keys=True))
        for block in message.blocks:
            if block.text and block.text in loose:
                del loose[block.text]
                yield SentText(role, role, _canonical(block.text))
            if details := _details(block):
                text = json.dumps(details, ensure_ascii=False, sort_keys=True)
                yield SentText(f"{role} {block.type} block", role, text)
    # The search is bounded because thousands of prompts can share one mapping.
    keys = dict(islice(_keys(prompt.node), _MAX_KEYS_SEARCHED)) if loose else {}
    rest = [
        SentText(keys.get(text.node.site) or text.role or "text", text.role, _canonical(text))
        for text in loose
    ]
    yield from sorted(rest, key=lambda part: (part.role, part.label))


def _keys(node: Node, route: str = "") -> Iterator[tuple[Span, str]]:
    """Where each value under a mapping stands, with the keys that lead to it."""
    entries = entries_of(node).items()
    yield from ((value.site, route + key) for key, (_, value) in entries)
    for key, (_, value) in entries:
        yield from _keys(value, f"{route}{key}.")


def _details(block: Block) -> Any:
    """What a block holds besides its text."""
    if block.text is None:
        return block.node.data()
    entries = entries_of(block.node) if block.node.get("text") else {}
    return {k: e.value.data() for k, e in entries.items() if k not in ("type", "text")}


def _canonical(text: Text) -> str:
    """The template with the files that it includes in their places, and without the spaces inside
    its placeholders, which are never sent."""
    changes = [(*tag.tag, _canonical(inner)) for tag, inner in text.includes if tag.inserts]
    # An included text's own scan leaves out the names that the including one sets.
    scan = text.scan if text.value == text.node.value else templates.scan(text.language, text.value)
    for use in scan.placeholders:
        if bare := re.fullmatch(_BARE_PLACEHOLDER, text.value[use.start : use.end]):
            changes.append((use.start, use.end, f"{{{{{bare[1]}}}}}"))
    return spliced(text.value, (Cut(*change) for change in sorted(changes)))


def _numbered(parts: list[SentText]) -> list[SentText]:
    totals = Counter(part.label for part in parts)
    seen: Counter[str] = Counter()
    numbered = []
    for part in parts:
        seen[part.label] += 1
        number = f" {seen[part.label]}" if totals[part.label] > 1 else ""
        numbered.append(part._replace(label=part.label + number))
    return numbered
