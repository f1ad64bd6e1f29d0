"""A team's own layout: prompts found by general signs, whose loader is unknown."""

from functools import lru_cache

from promptlint.formats.base import Hints, YamlFormat
from promptlint.formats.generic import lookalikes
from promptlint.formats.generic.assemble import RUNTIME, assemble
from promptlint.formats.generic.candidates import Candidates
from promptlint.formats.generic.models import assign_models
from promptlint.formats.generic.scoring import Scorer
from promptlint.formats.generic.selection import select
from promptlint.formats.names import PLAINLY_NAMED, has_own_suffix, path_weight
from promptlint.prompt import Prompt
from promptlint.source.tree import Node

# `read` follows `recognise` on the same root.
_candidates = lru_cache(maxsize=1)(Candidates)


def recognise(root: Node, hints: Hints) -> str | None:
    if lookalikes.kind_of(root, hints.path):
        return None
    path_score = _path_score(hints)
    candidates = _candidates(root, path_score > 0)
    return Scorer(candidates, hints.path, path_score, lookalikes.needs_strong_signs(root)).reason()


def read(root: Node, hints: Hints) -> list[Prompt]:
    named = _path_score(hints) > 0
    candidates = _candidates(root, named)
    fields = select(candidates.fields, named)
    if not fields and not candidates.chats and _is_claimed(hints):
        fields = [
            field
            for field in candidates.fields
            if field.text.node.is_text and not field.key.metadata
        ]
    prompts = assemble([*fields, *candidates.chats], hints.template_format)
    if prompts:
        assign_models(candidates.mappings, prompts)
    return [prompt for _, prompt in prompts]


def _is_claimed(hints: Hints) -> bool:
    return hints.included or has_own_suffix(hints.path)


def _path_score(hints: Hints) -> int:
    return PLAINLY_NAMED if _is_claimed(hints) else path_weight(hints.path)


FORMAT = YamlFormat(RUNTIME.name, recognise, read)
