"""A team's own layout: prompts found by general signs, for a loader that nobody here knows."""

from functools import lru_cache

from promptlint.formats.base import Hints, YamlFormat
from promptlint.formats.generic import lookalikes
from promptlint.formats.generic.assemble import RUNTIME, assemble
from promptlint.formats.generic.evidence import Evidence
from promptlint.formats.generic.models import assign_models
from promptlint.formats.generic.selection import select
from promptlint.formats.generic.survey import Survey
from promptlint.formats.names import PLAINLY_NAMED, has_own_suffix, path_weight
from promptlint.prompt import Prompt
from promptlint.source.tree import Node

# `read` follows `recognise` on the same root.
_survey = lru_cache(maxsize=1)(Survey)


def recognise(root: Node, hints: Hints) -> str | None:
    if lookalikes.kind_of(root, hints.path):
        return None
    named = _named(hints)
    survey = _survey(root, named > 0)
    return Evidence(survey, hints.path, named, lookalikes.needs_plain_signs(root)).reason()


def read(root: Node, hints: Hints) -> list[Prompt]:
    named = _named(hints) > 0
    survey = _survey(root, named)
    slots = select(survey.slots, named)
    if not slots and not survey.chats and _is_claimed(hints):
        slots = [slot for slot in survey.slots if slot.text.node.is_text and not slot.key.metadata]
    prompts = assemble([*slots, *survey.chats], hints.template_format)
    if prompts:
        assign_models(survey.mappings, prompts)
    return [prompt for _, prompt in prompts]


def _is_claimed(hints: Hints) -> bool:
    return hints.included or has_own_suffix(hints.path)


def _named(hints: Hints) -> int:
    return PLAINLY_NAMED if _is_claimed(hints) else path_weight(hints.path)


FORMAT = YamlFormat(RUNTIME.name, recognise, read)
