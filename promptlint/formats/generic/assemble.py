"""Groups a document's texts into prompts, each with its name, version and variables."""

import re

from promptlint import templates
from promptlint.formats.declarations import read_variables
from promptlint.formats.generic.keys import classify
from promptlint.formats.generic.survey import Chat, Place, Slot
from promptlint.formats.names import words
from promptlint.prompt import Block, Message, Prompt, Runtime, Variable
from promptlint.source.tree import Mapping, Node, Scalar, entries_of

# A caller may well pass more than the file lists.
RUNTIME = Runtime("generic", known=False, undeclared="warning")

_OWN_KEYS = ("version", "name", "id", "model", "variables", "input_variables")
_DECLARING = frozenset({"variables", "placeholders"})
# These hold variables only where the text uses one of their names.
_MAYBE_DECLARING = frozenset({"inputs", "arguments", "args", "parameters", "params", "vars"})
_LANGUAGE_KEYS = ("template_format", "templateFormat", "template_engine", "template_type")
_LANGUAGES = {
    **{name: name for name in (*templates.LANGUAGES, "mustache", "liquid", "nunjucks")},
    "jinja2": "jinja",
    "f-string": "format",
    "fstring": "format",
}

Part = Slot | Chat


def assemble(parts: list[Part], language: str | None) -> list[tuple[Place, Prompt]]:
    by_owner: dict[Place, list[Part]] = {}
    for part in sorted(parts, key=_start):
        by_owner.setdefault(_owner(part.place), []).append(part)
    prompts = []
    for place, owned in by_owner.items():
        groups = _divide(place, owned)
        for name, group in groups.items():
            route = place.route if len(groups) == 1 else ".".join(filter(None, (place.route, name)))
            prompt = Prompt(RUNTIME, place.node, route)
            _fill(prompt, group)
            if len(groups) == 1:
                _describe(prompt, any(part.place is place for part in group))
            _set_languages(prompt, _stated_language(place) or language)
            prompts.append((place, prompt))
    return prompts


def _start(part: Part) -> int:
    return part.text.node.site.start if isinstance(part, Slot) else part.messages[0].node.site.start


def _owner(place: Place) -> Place:
    """The mapping that is the prompt: in `prompt: {system: ...}`, the one around `prompt`."""
    while place.parent and isinstance(place.parent.node, Mapping):
        key = classify(place.name)
        if not key.weight or key.stem or "." in place.name or _stands_alone(place.node):
            break
        if words(place.name)[-1].endswith("s") and not _has_one_system(place.node):
            break
        place = place.parent
    return place


def _stands_alone(node: Node) -> bool:
    return any(isinstance(node.get(key), Scalar) for key in _OWN_KEYS) or bool(
        node.get("variables")
    )


def _has_one_system(node: Node) -> bool:
    keys = [key for key in map(classify, entries_of(node)) if key.role == "system"]
    return len(keys) == 1 and not keys[0].stem


def _divide(place: Place, parts: list[Part]) -> dict[str, list[Part]]:
    """One prompt, unless the mapping is a table of several."""
    node = place.node
    slots = [part for part in parts if isinstance(part, Slot)]
    chats = len(parts) - len(slots)
    systems = sum(slot.key.role == "system" and slot.place is place for slot in slots)
    listed = any(words(slot.name)[-1:] == ("prompts",) for slot in slots)
    single = any(not slot.key.stem and slot.key.weight for slot in slots) or node.get("backstory")
    if chats < 2 and (
        _has_one_system(node)
        or (systems < 2 and not listed and (chats or single or _stands_alone(node)))
    ):
        return {"": parts}
    groups: dict[str, list[Part]] = {}
    for part in parts:
        if isinstance(part, Chat):
            name = part.entry.key.value if part.entry else str(len(groups))
        elif part.name and not listed:
            paired = part.key.role and part.key.stem
            name = "_".join(part.key.stem) if paired else part.name
        else:
            name = f"{part.name}.{len(groups)}".lstrip(".")
        groups.setdefault(name, []).append(part)
    return groups


def _fill(prompt: Prompt, parts: list[Part]) -> None:
    slots = [part for part in parts if isinstance(part, Slot)]
    systems = [slot for slot in slots if slot.key.role == "system"]
    others = [slot for slot in slots if slot.key.role != "system"]
    for part in parts:
        if isinstance(part, Chat):
            prompt.turns = part.entry
            prompt.messages += part.messages
            prompt.texts += [b.text for message in part.messages for b in message.blocks if b.text]
            continue
        text = part.text
        text.role = part.key.role
        prompt.texts.append(text)
        node = text.unquoted or text.node
        if len(systems) == 1 and part is systems[0]:
            prompt.system = Message("system", node, [Block("text", node, text)], None, node)
        elif len(slots) == len(parts) and part.key.role != "system":
            if len(others) == 1 or (text.role and not part.key.stem):
                text.role = text.role or "user"
                prompt.messages.append(
                    Message(text.role, node, [Block("text", node, text)], None, node)
                )


def _describe(prompt: Prompt, holds_text: bool) -> None:
    node = prompt.node
    prompt.name = node.string("name") or node.string("id")
    version = node.get("version")
    if (
        holds_text
        and isinstance(version, Scalar)
        and version.tag is None
        and version.kind != "null"
    ):
        prompt.version = version
    prompt.variables = _declared(prompt)


def _declared(prompt: Prompt) -> dict[str, Variable] | None:
    variables: dict[str, Variable] = {}
    for name, (_, value) in entries_of(prompt.node).items():
        parts = words(name)
        if not parts or "output" in parts or "env" in parts or "environment" in parts:
            continue
        plain = parts[-1] in _DECLARING
        if plain or parts[-1] in _MAYBE_DECLARING:
            found = _read_declarations(value)
            if found is None and plain and value.data():
                return None
            if found and (
                parts in (("variables",), ("input", "variables")) or _uses_any(prompt, found)
            ):
                variables |= found
    return variables or None


def _read_declarations(node: Node) -> dict[str, Variable] | None:
    """As `read_variables`, or from a JSON Schema, or divided into `required` and `optional`."""
    if isinstance(node.get("properties"), Mapping):
        return read_variables(node.get("properties"))
    entries = entries_of(node)
    if not entries or not entries.keys() <= {"required", "optional"}:
        found = read_variables(node)
    else:
        found = {}
        for name, entry in entries.items():
            for variable in (read_variables(entry.value) or {}).values():
                found[variable.name] = variable._replace(required=name == "required")
    return found if found and all(re.fullmatch(r"[\w.-]++", name) for name in found) else None


def _uses_any(prompt: Prompt, variables: dict[str, Variable]) -> bool:
    used = (re.findall(r"[{$] *+([\w-]++)", text.value) for text in prompt.texts)
    return any(not variables.keys().isdisjoint(names) for names in used)


def _stated_language(place: Place) -> str | None:
    for outer in place.lineage():
        for key in _LANGUAGE_KEYS:
            if language := _LANGUAGES.get((outer.node.string(key) or "").lower()):
                return language
    return None


def _set_languages(prompt: Prompt, stated: str | None) -> None:
    """Text by text, since one file can mix `{x}` and `{{ x }}`."""
    for text in prompt.texts:
        if stated:
            text.language = stated
        else:
            text.language, text.certain = templates.infer([text.value], prompt.variables)
