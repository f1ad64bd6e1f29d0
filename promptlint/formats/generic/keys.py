"""What a key says of its value, in a layout that nobody here has seen."""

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
_DIRECTIONS = _set("instruction instructions instruct preamble persona")
_CARRIERS = _set("template templates tmpl message messages msg content text txt string body")
_OF_A_MODEL = _set("system sys llm ai gpt meta agent assistant judge rag human")
_FOR_PEOPLE = _set(
    "install installation setup usage payment shipping delivery cooking password login confirm "
    "confirmation"
)
_POSSIBLE = _CARRIERS | _set(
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
_ASIDE = _set(
    "schema properties variables vars inputs parameters params arguments metadata meta tools "
    "toolsets functions env annotations labels output outputs"
)


class Key(NamedTuple):
    weight: int = 0
    role: str = ""
    stem: tuple[str, ...] = ()
    """What is left without the words for a prompt and its role: `review` in `review_system`."""
    metadata: bool = False
    data: bool = False
    """Whether a list under this key holds samples."""
    aside: bool = False
    """Whether only the keys that name a prompt count below this one."""


@lru_cache(maxsize=4096)
def classify(key: str) -> Key:
    parts = words(key)
    if not parts:
        return Key()
    last = parts[-1]
    role = next((ROLES[word] for word in parts if word in ROLES), "")
    stem = tuple(word for word in parts if word not in ROLES and word not in _PROMPT | _CARRIERS)
    told = last == "description" and not {"task", "role", "system"}.isdisjoint(parts)
    metadata = last in _METADATA and not told
    weight = 0 if metadata else POSSIBLE if told else _weight(parts, role, stem)
    data = last in _DATA or parts in (("test", "data"), ("few", "shots"))
    return Key(weight, role if weight else "", stem, metadata, data, last in _ASIDE)


def _weight(parts: tuple[str, ...], role: str, stem: tuple[str, ...]) -> int:
    last = parts[-1]
    if not _FOR_PEOPLE.isdisjoint(parts) and "system" not in parts:
        return POSSIBLE if not (_PROMPT | _DIRECTIONS).isdisjoint(parts) else 0
    if last == "backstory":
        return LIKELY
    if parts == ("expected", "output"):
        return POSSIBLE
    if not _PROMPT.isdisjoint(parts):
        qualified = not _OF_A_MODEL.isdisjoint(parts) or "template" in parts or "templates" in parts
        return SURE if qualified else LIKELY
    if last in _DIRECTIONS or parts[0] == "instruction":
        return SURE if role == "system" else LIKELY
    if role == "system" and (not stem or last in ROLES or last in _CARRIERS):
        return LIKELY
    if role and not stem:
        return POSSIBLE
    return POSSIBLE if last in _POSSIBLE or last in ROLES or parts[0] == "system" else 0
