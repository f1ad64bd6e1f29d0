"""A rule's manual, read from its docstring."""

import inspect
import re
import textwrap
from typing import NamedTuple

from promptlint.rules.base import AnyRule
from promptlint.rules.registry import all_rules

DEFAULT_FILE = "triage.prompt.yaml"
FAMILIES = {
    "yaml": "The file does not load, or does not load as it was written.",
    "shape": "Keys, roles and values that the file's format does not allow.",
    "prompt-tools": "The input rules of the vendor's templatize and improve endpoints, which "
    "`--backend prompt-tools` speaks to. promptlint's other back ends do not need them.",
    "code": "A program puts together other text than its author meant.",
    "model": "Model ids that do not work, or soon will not.",
    "request": "What a vendor's API refuses, or takes and wastes, on the prompt's model.",
    "template": "Placeholders that will not be filled as their author expects.",
    "text": "Faults in the words themselves that a reviewer is unlikely to see.",
    "agents": "Skills, subagents and commands that do not load as they were written.",
    "version": "A prompt's `version` against its git history.",
    "meta": "promptlint's own comments.",
}


class Manual(NamedTuple):
    summary: str
    details: str
    bad: str
    good: str
    base: str
    """The committed file, for a rule that compares with one."""
    prompt: str
    """The prompt file that the examples load, for a rule about its callers."""
    file: str
    """The path that the examples stand for, from a line such as `File: app.py` above them."""


def manual(rule: AnyRule) -> Manual:
    prose, *rest = re.split(r"(?m)^(Base|Prompt|Bad|Good):$", inspect.getdoc(rule.check) or "")
    prose, _, file = prose.partition("\nFile: ")
    summary, _, details = prose.strip().partition("\n\n")
    examples = {
        heading: textwrap.dedent(body).strip("\n") + "\n"
        for heading, body in zip(rest[::2], rest[1::2], strict=True)
    }
    bad, good, base, prompt = (examples.get(name, "") for name in ("Bad", "Good", "Base", "Prompt"))
    return Manual(summary, details, bad, good, base, prompt, file.strip() or DEFAULT_FILE)


def rules_by_family() -> dict[str, list[AnyRule]]:
    return {
        family: sorted(
            (rule for rule in all_rules().values() if rule.family == family), key=lambda r: r.id
        )
        for family in FAMILIES
    }
