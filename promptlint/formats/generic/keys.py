"""What a key's name says about its value, in an unknown layout."""

from functools import lru_cache
from typing import NamedTuple

from promptlint.formats.names import words

# How strongly a key says that its text is for a model. `SURE` is enough by itself.
SURE, LIKELY, POSSIBLE = 4, 2, 1

ROLES = {
    **dict.fromkeys(("system", "sys", "developer"), "system"),
    **dict.fromkeys(("user", "human"), "user"),
    **dict.fromkeys(("assistant", "prefill"), "assistant"),
}


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_PROMPT = _set("prompt prompts")
_INSTRUCTIONS = _set("instruction instructions instruct preamble persona")
_TEXT_WORDS = _set("template templates tmpl message messages msg content text txt string body")
_MODEL_WORDS = _set("system sys llm ai gpt meta agent assistant judge rag human")
_FOR_PEOPLE = _set(
    "install installation setup usage payment shipping delivery cooking password login confirm "
    "confirmation"
)
# After `prompt`, these name a subject or a feature, as in `prompt_caching`.
_TOPICS = _set("caching cache engineering injection injections")
_POSSIBLE = _TEXT_WORDS | _set(
    "task goal role context query question input rules guidelines constraints rubric criteria "
    "jinja prefix suffix personality"
)
# About the prompt, or settings and code, rather than for the model.
_METADATA = _set(
    "name id title label description desc help hint placeholder tooltip author authors owner "
    "license tags category categories version changelog note notes comment comments reference "
    "source url link path file dir type format model provider date pattern regex run script "
    "command cmd code sql expression condition when if args env error warning reason temperature "
    "tokens timeout"
)
# Samples, schemas and records: the prompts in them are data.
_DATA = _set(
    "tests testdata cases testcases expect expected assert asserts assertions evals fixtures "
    "dataset datasets changelog history versions"
)
_AUXILIARY = _set(
    "schema properties variables vars inputs parameters params arguments metadata meta tools "
    "toolsets functions env annotations labels output outputs"
)
_FRAGMENTS = _set(
    "prefix suffix header footer head tail start end begin open close opening closing part partial "
    "fragment snippet section intro outro prefill"
)


class KeyMeaning(NamedTuple):
    weight: int = 0
    role: str = ""
    stem: tuple[str, ...] = ()
    """What is left without the words for a prompt and its role: `review` in `review_system`."""
    metadata: bool = False
    """Whether the value is about the prompt, and is not sent."""
    data: bool = False
    """Whether a list under this key holds samples."""
    auxiliary: bool = False
    """Whether only the keys that name a prompt count below this one."""


@lru_cache(maxsize=4096)
def classify(key: str) -> KeyMeaning:
    parts = words(key)
    if not parts:
        return KeyMeaning()
    last = parts[-1]
    role = next((ROLES[word] for word in parts if word in ROLES), "")
    stem = tuple(word for word in parts if word not in ROLES and word not in _PROMPT | _TEXT_WORDS)
    describes_task = last == "description" and not {"task", "role", "system"}.isdisjoint(parts)
    metadata = last in _METADATA and not describes_task
    weight = 0 if metadata else POSSIBLE if describes_task else _weight(parts, role, stem)
    data = last in _DATA or parts in (("test", "data"), ("few", "shots"))
    return KeyMeaning(weight, role if weight else "", stem, metadata, data, last in _AUXILIARY)


def names_a_fragment(name: str) -> bool:
    """Whether a name says that its text is one part of a prompt, as `PROMPT_HEADER` does."""
    return not _FRAGMENTS.isdisjoint(words(name))


def _weight(parts: tuple[str, ...], role: str, stem: tuple[str, ...]) -> int:
    last = parts[-1]
    if not _FOR_PEOPLE.isdisjoint(parts) and "system" not in parts:
        return POSSIBLE if not (_PROMPT | _INSTRUCTIONS).isdisjoint(parts) else 0
    if last == "backstory":
        return LIKELY
    if parts == ("expected", "output"):
        return POSSIBLE
    if len(parts) > 1 and parts[-2] in _PROMPT and last in _TOPICS:
        return POSSIBLE
    if not _PROMPT.isdisjoint(parts):
        qualified = (
            not _MODEL_WORDS.isdisjoint(parts) or "template" in parts or "templates" in parts
        )
        return SURE if qualified else LIKELY
    if last in _INSTRUCTIONS or parts[0] == "instruction":
        return SURE if role == "system" else LIKELY
    if role == "system" and (not stem or last in ROLES or last in _TEXT_WORDS):
        return LIKELY
    if role and not stem:
        return POSSIBLE
    return POSSIBLE if last in _POSSIBLE or last in ROLES or parts[0] == "system" else 0
