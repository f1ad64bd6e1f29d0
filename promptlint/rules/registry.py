"""The modules that hold rules, and which files need each of them.

Most prompts have no tools, blocks or thinking. The rules about those are then neither imported nor
called, which is most of the time that checking a good prompt would take.
"""

from collections.abc import Iterable
from functools import cache
from importlib import import_module
from typing import TypeVar, cast

from promptlint.prompt import Prompt
from promptlint.rules.base import REGISTERED, AnyRule, Rule
from promptlint.source.tree import Sequence

_Subject = TypeVar("_Subject")

_ALWAYS = ()
# Each module, with the features of which a file needs one for its rules to find anything. A
# feature is one of `features_of`, one of `Syntax.languages`, or the name of a subject's class.
_MODULES: dict[str, tuple[str, ...]] = {
    "agents.arguments": ("markdown",),
    "agents.fields": ("markdown",),
    "agents.header": ("markdown",),
    "code": ("program",),
    "meta": ("SuppressionUse",),
    "model": _ALWAYS,
    "prompt_tools": ("blocks", "options", "other roles"),
    "references": ("missing files", "RenderCall"),
    "request.blocks": ("blocks",),
    "request.caching": ("blocks", "options"),
    "request.options": ("options",),
    "request.sampling": _ALWAYS,
    "request.schemas": ("options",),
    "request.server_tools": ("options",),
    "request.thinking": ("options",),
    "request.tool_calls": ("blocks",),
    "request.tools": ("options",),
    "request.turns": ("other roles",),
    "shape.keys": _ALWAYS,
    "shape.structure": _ALWAYS,
    "shape.values": _ALWAYS,
    "template.doubled": _ALWAYS,
    "template.placeholders": _ALWAYS,
    "template.syntax": _ALWAYS,
    "text.characters": _ALWAYS,
    "text.conflicts": _ALWAYS,
    "text.fences": _ALWAYS,
    "text.tags": _ALWAYS,
    "text.tool_names": ("options",),
    "version": ("PromptChange", "DuplicateName"),
    "yaml.duplicates": _ALWAYS,
    "yaml.escapes": _ALWAYS,
    "yaml.folding": _ALWAYS,
    "yaml.loading": _ALWAYS,
    "yaml.scalars": _ALWAYS,
}
_COMMON_KEYS = frozenset(
    {"name", "version", "description", "variables", "template_format"}
    | {"model", "max_tokens", "system", "messages", "temperature", "top_p", "top_k"}
)


def features_of(prompts: Iterable[Prompt]) -> set[str]:
    features = set()
    for prompt in prompts:
        if prompt.runtime.program:
            features.add("program")
        if prompt.missing_files:
            features.add("missing files")
        for call in prompt.calls:
            if not _COMMON_KEYS.issuperset(call.parameters):
                features.add("options")
        for message in prompt.messages:
            if message.role != "user":
                features.add("other roles")
        for message in prompt.conversation:
            if isinstance(message.content, Sequence):
                features.add("blocks")
    return features


def rules_for(subject: type[_Subject], features: frozenset[str]) -> list[Rule[_Subject]]:
    """The rules that can find something in this class of subject, in a file with these features."""
    present = features | {subject.__name__}
    skipped = set()
    for name, needed in _MODULES.items():
        if needed and present.isdisjoint(needed):
            skipped.add(f"{__package__}.{name}")
        else:
            _import(name)
    rules = [
        rule
        for rule in REGISTERED.values()
        if subject in rule.subjects and rule.check.__module__ not in skipped
        if rule.language is None or rule.language in features
    ]
    return cast(list[Rule[_Subject]], rules)


@cache
def all_rules() -> dict[str, AnyRule]:
    """Every rule, by its id."""
    for name in _MODULES:
        _import(name)
    return REGISTERED


def rules_named(name: str) -> set[str]:
    """The ids that a rule's id or a family's name stands for; none if it is neither."""
    return {rule.id for rule in all_rules().values() if name in (rule.id, rule.family)}


def rule_names() -> set[str]:
    return {name for rule in all_rules().values() for name in (rule.id, rule.family)}


@cache
def _import(name: str) -> None:
    import_module(f"{__package__}.{name}")
