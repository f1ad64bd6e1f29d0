"""Keeps a call that did not reason from reasoning on its new model.

Reasoning would cost time and tokens, and rule out the call's temperature and tools.
"""

from collections.abc import Iterator

from promptlint.catalog.hosts import CHAT, RESPONSES
from promptlint.fix.move.plan import Plan, Step, known_model
from promptlint.formats.calls import SAMPLING
from promptlint.lint.finding import Finding
from promptlint.rules import Problem, Request
from promptlint.rules.base import unsafe_fix
from promptlint.rules.fields import head
from promptlint.source.edits import AddKey, Edit
from promptlint.source.files import Files
from promptlint.source.tree import Mapping
from promptlint.syntax import PROGRAM_SUFFIXES
from promptlint.workspace.repository import repository_at

REASONING_OFF = "reasoning-off"
"""Stands for a rule's id in the findings made here, which `check` never reports."""
SAMPLING_RULE = "sampling-unsupported"
_EFFORTS = ("reasoning_effort", "reasoning", "output_config", "thinking")
_EFFORT_WORDS = ("reasoning_effort", "reasoningEffort", "effort")
_OPTION_FILES = (*PROGRAM_SUFFIXES, ".yaml", ".yml", ".toml", ".json")


def turn_reasoning_off(plan: Plan) -> Iterator[Finding]:
    for step in plan.steps.values():
        edit = _edit(plan, step) if starts_to_reason(plan, step) else None
        if isinstance(edit, AddKey) and not edit.node.shared:
            problem = Problem(head(edit.node), "Turn reasoning off", "", unsafe_fix(edit))
            yield Finding.of(problem, REASONING_OFF, "note")


def keeping_settings(plan: Plan, findings: list[Finding]) -> list[Finding]:
    """The findings, less those about a team's own settings that turning reasoning off would keep.

    Nothing shows where the effort goes in such a file, and its program may need each key.
    """
    steps = (step for step in plan.steps.values() if not step.written.prompt.runtime.known)
    calls = (step.written.call for step in steps if starts_to_reason(plan, step))
    keys = (entry.key.site for call in calls for entry in call.parameters.values())
    kept = {(key.source.path, key.line) for key in keys}
    return [f for f in findings if not (f.rule == SAMPLING_RULE and (f.path, f.line) in kept)]


def starts_to_reason(plan: Plan, step: Step) -> bool:
    """Whether a request reasons only because it was moved, and could be told not to."""
    old, new = known_model(step.origin), step.running()
    model = known_model(new)
    if model is None or model == old or new.prompt.runtime.by_name or new.call.is_option:
        return False
    if not (model.thinks_by_default and "none" in (model.effort or ())):
        return False
    if new.apis.isdisjoint((CHAT, RESPONSES)) or _sets_effort(new):
        return False
    if old:
        return old.thinks_by_default is False
    # The model is chosen elsewhere. `--from` may name it, or else the parameters may show its kind.
    asked_for = plan.linter.config.old_models
    if asked_for and asked_for.models:
        return not any(each.thinks_by_default for each in asked_for.models.values())
    return any(name in new.call.parameters for name in (*SAMPLING, "max_tokens"))


def _sets_effort(request: Request) -> bool:
    entries = filter(None, map(request.call.parameters.get, _EFFORTS))
    return any(entry.key.certainty != "one-of" for entry in entries)


def _edit(plan: Plan, step: Step) -> Edit | None:
    request = step.running()
    prompt, call = request.prompt, request.call
    if prompt.runtime.own_format and isinstance(prompt.node, Mapping):
        texts = (key for key in prompt.node.entries if key in ("system", "messages"))
        return AddKey(prompt.node, "reasoning_effort", "none", next(texts, None))
    is_certain = call.model is not None and call.model.node.certainty == "certain"
    if call.conditional or plan.other_models(step):
        return None  # A model that does not reason refuses any effort, even `none`.
    # For that reason the options that the old model took from elsewhere cannot hold one.
    is_absent = is_certain or (call.open and not _is_effort_named(plan))
    return call.adding("reasoning_effort", "none", is_absent)


def _is_effort_named(plan: Plan) -> bool:
    """Whether any code or settings of the repository name an effort, which a call may be passed."""
    files = Files(repository_at(plan.linted.loaded.file.root, plan.linter.config))
    return any(files.mentioning(word, _OPTION_FILES) for word in _EFFORT_WORDS)
