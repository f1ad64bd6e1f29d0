"""Groups a document's texts into prompts."""

from collections import Counter
from functools import cache, lru_cache

from promptlint import templates
from promptlint.formats.chat import whole_message
from promptlint.formats.declarations import read_version
from promptlint.formats.generic.candidates import ChatField, Container, TextField
from promptlint.formats.generic.declared import declared_variables, stated_language
from promptlint.formats.generic.keys import classify
from promptlint.formats.names import words
from promptlint.prompt import Prompt, Runtime
from promptlint.source.tree import Mapping, Node, Scalar, entries_of

# A caller may well pass more than the file lists.
RUNTIME = Runtime("generic", known=False, undeclared="warning")

PromptField = TextField | ChatField


def assemble(parts: list[PromptField], language: str | None) -> list[tuple[Container, Prompt]]:
    by_owner: dict[Container, list[PromptField]] = {}
    owner_of = cache(_owner)
    for part in sorted(parts, key=_start):
        by_owner.setdefault(owner_of(part.container), []).append(part)
    prompts = []
    for container, owned in by_owner.items():
        groups = {"": owned} if _is_one_prompt(container, owned) else _divide(owned)
        route, stated = container.route, stated_language(container) or language
        for name, group in groups.items():
            prompt = Prompt(RUNTIME, container.node, ".".join(filter(None, (route, name))))
            _fill(prompt, group)
            if len(groups) == 1:
                _describe(prompt, holds_text=any(part.container is container for part in group))
            _set_languages(prompt, stated)
            prompts.append((container, prompt))
    return prompts


def _start(part: PromptField) -> int:
    return (
        part.text.node.site.start
        if isinstance(part, TextField)
        else part.messages[0].node.site.start
    )


def _owner(container: Container) -> Container:
    """The mapping that is the prompt: in `prompt: {system: ...}`, the one around `prompt`."""
    while container.parent and isinstance(container.parent.node, Mapping):
        key = classify(container.name)
        if not key.weight or key.stem or "." in container.name or _describes_itself(container.node):
            break
        is_table = words(container.name)[-1].endswith("s") and not _has_one_system(container.node)
        if is_table:
            break
        container = container.parent
    return container


def _describes_itself(node: Node) -> bool:
    named = any(isinstance(node.get(key), Scalar) for key in ("name", "id", "version", "model"))
    return named or any(map(node.get, ("variables", "input_variables", "backstory", "agent")))


@lru_cache(maxsize=1)  # It is called with the same table for each of its entries.
def _has_one_system(node: Node) -> bool:
    keys = [key for key in map(classify, entries_of(node)) if key.role == "system"]
    return len(keys) == 1 and not keys[0].stem


def _is_one_prompt(container: Container, parts: list[PromptField]) -> bool:
    """Whether a mapping's texts make up one prompt, rather than a table of several."""
    fields = [part for part in parts if isinstance(part, TextField)]
    chats = len(parts) - len(fields)
    if chats > 1 or any(words(field.name)[-1:] == ("prompts",) for field in fields):
        return False
    own = (field for field in fields if field.container is container)
    if len({field.name for field in own if field.key.role == "system"}) > 1:
        return False
    unnamed = any(field.key.weight and not field.key.stem for field in fields)
    return chats == 1 or unnamed or _describes_itself(container.node)


def _divide(parts: list[PromptField]) -> dict[str, list[PromptField]]:
    """A prompt for each key, except that `review_system` and `review_user` make one."""
    stems = Counter(
        part.key.stem for part in parts if isinstance(part, TextField) and part.key.role
    )
    groups: dict[str, list[PromptField]] = {}
    for part in parts:
        if isinstance(part, ChatField):
            name = part.entry.key.value if part.entry else str(len(groups))
        elif not part.name or words(part.name)[-1:] == ("prompts",):
            name = f"{part.name}.{len(groups)}".lstrip(".")
        elif part.key.role and stems[part.key.stem] == 2:
            name = "_".join(part.key.stem)
        else:
            name = part.name
        groups.setdefault(name, []).append(part)
    return groups


def _fill(prompt: Prompt, parts: list[PromptField]) -> None:
    """Texts become messages only where their order and roles are plain."""
    fields = [part for part in parts if isinstance(part, TextField)]
    systems = [field for field in fields if field.key.role == "system"]
    for part in parts:
        if isinstance(part, ChatField):
            prompt.turns = part.entry
            prompt.messages += part.messages
            prompt.texts += [text for message in part.messages for text in message.texts]
            continue
        key, text = part.key, part.text
        text.role = key.role
        prompt.texts.append(text)
        if key.role == "system":
            prompt.system = whole_message(text, "system") if len(systems) == 1 else None
        elif len(fields) == len(parts) and (
            len(fields) == len(systems) + 1 or (key.role and not key.stem)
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
