"""Groups a document's texts into prompts."""

from collections import Counter
from functools import cache, lru_cache

from promptlint import templates
from promptlint.formats.declarations import read_version
from promptlint.formats.generic.declared import declared_variables, stated_language
from promptlint.formats.generic.keys import classify
from promptlint.formats.generic.survey import Chat, Place, Slot
from promptlint.formats.names import words
from promptlint.formats.turns import whole_message
from promptlint.prompt import Prompt, Runtime
from promptlint.source.tree import Mapping, Node, Scalar, entries_of

# A caller may well pass more than the file lists.
RUNTIME = Runtime("generic", known=False, undeclared="warning")

Part = Slot | Chat


def assemble(parts: list[Part], language: str | None) -> list[tuple[Place, Prompt]]:
    by_owner: dict[Place, list[Part]] = {}
    owner_of = cache(_owner)
    for part in sorted(parts, key=_start):
        by_owner.setdefault(owner_of(part.place), []).append(part)
    prompts = []
    for place, owned in by_owner.items():
        groups = {"": owned} if _is_one_prompt(place, owned) else _divide(owned)
        route, stated = place.route, stated_language(place) or language
        for name, group in groups.items():
            prompt = Prompt(RUNTIME, place.node, ".".join(filter(None, (route, name))))
            _fill(prompt, group)
            if len(groups) == 1:
                _describe(prompt, holds_text=any(part.place is place for part in group))
            _set_languages(prompt, stated)
            prompts.append((place, prompt))
    return prompts


def _start(part: Part) -> int:
    return part.text.node.site.start if isinstance(part, Slot) else part.messages[0].node.site.start


def _owner(place: Place) -> Place:
    """The mapping that is the prompt: in `prompt: {system: ...}`, the one around `prompt`."""
    while place.parent and isinstance(place.parent.node, Mapping):
        key = classify(place.name)
        if not key.weight or key.stem or "." in place.name or _describes_itself(place.node):
            break
        is_table = words(place.name)[-1].endswith("s") and not _has_one_system(place.node)
        if is_table:
            break
        place = place.parent
    return place


def _describes_itself(node: Node) -> bool:
    named = any(isinstance(node.get(key), Scalar) for key in ("name", "id", "version", "model"))
    return named or any(map(node.get, ("variables", "input_variables", "backstory", "agent")))


@lru_cache(maxsize=1)  # The entries of a table all ask this of it in turn.
def _has_one_system(node: Node) -> bool:
    keys = [key for key in map(classify, entries_of(node)) if key.role == "system"]
    return len(keys) == 1 and not keys[0].stem


def _is_one_prompt(place: Place, parts: list[Part]) -> bool:
    """Whether a mapping's texts make up one prompt, rather than a table of several."""
    slots = [part for part in parts if isinstance(part, Slot)]
    chats = len(parts) - len(slots)
    if chats > 1 or any(words(slot.name)[-1:] == ("prompts",) for slot in slots):
        return False
    if len({slot.name for slot in slots if slot.key.role == "system" and slot.place is place}) > 1:
        return False
    unnamed = any(slot.key.weight and not slot.key.stem for slot in slots)
    return chats == 1 or unnamed or _describes_itself(place.node)


def _divide(parts: list[Part]) -> dict[str, list[Part]]:
    """A prompt for each key, except that `review_system` and `review_user` make one."""
    stems = Counter(part.key.stem for part in parts if isinstance(part, Slot) and part.key.role)
    groups: dict[str, list[Part]] = {}
    for part in parts:
        if isinstance(part, Chat):
            name = part.entry.key.value if part.entry else str(len(groups))
        elif not part.name or words(part.name)[-1:] == ("prompts",):
            name = f"{part.name}.{len(groups)}".lstrip(".")
        elif part.key.role and stems[part.key.stem] == 2:
            name = "_".join(part.key.stem)
        else:
            name = part.name
        groups.setdefault(name, []).append(part)
    return groups


def _fill(prompt: Prompt, parts: list[Part]) -> None:
    """Texts become messages only where their order and roles are plain."""
    slots = [part for part in parts if isinstance(part, Slot)]
    systems = [slot for slot in slots if slot.key.role == "system"]
    for part in parts:
        if isinstance(part, Chat):
            prompt.turns = part.entry
            prompt.messages += part.messages
            prompt.texts += [text for message in part.messages for text in message.texts]
            continue
        key, text = part.key, part.text
        text.role = key.role
        prompt.texts.append(text)
        if key.role == "system":
            prompt.system = whole_message(text, "system") if len(systems) == 1 else None
        elif len(slots) == len(parts) and (
            len(slots) == len(systems) + 1 or (key.role and not key.stem)
        ):
            prompt.messages.append(whole_message(text, key.role or "user"))


def _describe(prompt: Prompt, holds_text: bool) -> None:
    node = prompt.node
    prompt.name = node.string("name") or node.string("id")
    # Away from the text, `version` is usually that of the file's schema.
    prompt.version = read_version(node) if holds_text else None
    prompt.variables = declared_variables(prompt)


def _set_languages(prompt: Prompt, stated: str | None) -> None:
    """Text by text, since one file can mix `{x}` and `{{ x }}`."""
    for text in prompt.texts:
        if stated:
            text.language = stated
        else:
            text.language, text.certain = templates.infer([text.value], prompt.variables)
