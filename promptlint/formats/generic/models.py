"""Works out which of a document's models each of its prompts runs on."""

from collections.abc import Iterator
from functools import cache

from promptlint.formats.declarations import default_model
from promptlint.formats.generic.candidates import Container
from promptlint.formats.generic.mentions import (
    ModelMention,
    find_mentions,
    is_model_key,
    unnamed_call,
)
from promptlint.formats.generic.wording import has_placeholder
from promptlint.formats.ids.hosts import Providers
from promptlint.prompt import Call, Message, Prompt

# Each prompt is judged on each of its models, so their product has to be bounded.
_MAX_SHARED = 20


def assign_models(mappings: list[Container], prompts: list[tuple[Container, Prompt]]) -> None:
    """Give each prompt the models that stand nearest to it, through any table that they name."""
    inside: dict[Container, list[Prompt]] = {}
    for container, prompt in prompts:
        for outer in container.ancestors():
            inside.setdefault(outer, []).append(prompt)
    providers = Providers(mappings)
    scopes: dict[Container, list[Call]] = {}
    for container, _, call in _follow_references(find_mentions(mappings, set(inside), providers)):
        scope = next(outer for outer in container.ancestors() if outer in inside)
        scopes.setdefault(scope, []).append(call)
    for scope in sorted(scopes, key=lambda container: -len(container.ancestors())):
        # A default that every prompt overrides is still judged, with the first of them.
        first, *others = [each for each in inside[scope] if not each.calls] or inside[scope][:1]
        first.calls += scopes[scope]
        for prompt in others:
            prompt.calls += scopes[scope][:_MAX_SHARED]
    unnamed = cache(unnamed_call)
    for container, prompt in prompts:
        whole = _ends_in_prefill(prompt) and prompt.node.get("model")
        prompt.calls = [
            call._replace(has_turns=True) if call.model and call.model.node is whole else call
            for call in prompt.calls or [unnamed(container, providers)]
        ]
        _use_default_models(prompt, providers, container)


def _use_default_models(prompt: Prompt, providers: Providers, container: Container) -> None:
    """Judge `model: "{{model}}"` by its variable's default, which then is no call of its own."""
    for call in list(prompt.calls):
        model = default_model(prompt, call.model)
        if model and model is not call.model:
            others = (c for c in prompt.calls if not (c.model and c.model.node is model.node))
            default = call._replace(model=model, provider=providers.of(container, model.value))
            prompt.calls = [default if other is call else other for other in others]


def _ends_in_prefill(prompt: Prompt) -> bool:
    """A last assistant turn is an example, unless the caller's input already stands before it."""
    if not prompt.turns or not prompt.prefill or len(prompt.messages) < 2:
        return False
    return _takes_input(prompt.messages[-2]) and not _takes_input(prompt.prefill)


def _takes_input(message: Message) -> bool:
    return any(has_placeholder(text.value) for text in message.texts)


def _follow_references(mentions: list[ModelMention]) -> Iterator[ModelMention]:
    """Put the entry `fast` of a table of models in the place of each `model: fast`."""
    table: dict[str, ModelMention] = {}
    for mention in mentions:
        if name := _name_in_table(mention):
            table.setdefault(name, mention)
    targets = [
        table.get(mention.call.model.value)
        if mention.call.model and not _name_in_table(mention)
        else None
        for mention in mentions
    ]
    referred = set(map(id, targets))
    for mention, target in zip(mentions, targets, strict=True):
        if target:
            yield mention._replace(call=target.call)
        elif id(mention) not in referred:
            yield mention


def _name_in_table(mention: ModelMention) -> str | None:
    """`fast` in `models: {fast: {model: x}}`, `models: [{name: fast}]` or `models: {fast: x}`."""
    container = mention.container
    listed_under, _, item = container.name.rpartition(".")
    if container.parent and is_model_key(container.parent.name):
        return container.name
    if is_model_key(listed_under):
        return item
    return mention.key if is_model_key(container.name) else None
