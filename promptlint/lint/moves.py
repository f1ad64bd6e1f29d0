"""A move to the model given by `--model`: the ids to replace, and the fixes to hold back."""

from collections.abc import Iterator

from promptlint.lint.finding import Finding
from promptlint.lint.linter import MAX_FINDINGS_PER_RULE, Linted, Linter
from promptlint.rules import Problem
from promptlint.rules.base import unsafe_fix
from promptlint.source.tree import Node
from promptlint.workspace.config import Config
from promptlint.workspace.requests import requests_of

MIGRATION = "migration"
"""Stands for a rule's id in the findings made here, which `check` never reports."""
_ALIASED = "an alias repeats this id where it is not a model. Change it by hand"
_RETIRED = "the new model is retired. `promptlint models` lists the active ones"


def model_moves(linted: Linted, config: Config) -> Iterator[Finding]:
    """A finding for each model that is not the target yet. One with no fix says why in `help`."""
    target = config.migration
    if target is None:
        return
    context = config.settings_for(linted.loaded.file.path).context
    requests = [request for request in linted.requests if request.migrating]
    used_otherwise = _aliased(linted, besides={r.call.model.node for r in requests if r.call.model})
    for request in requests:
        text, provider = request.call.model, request.call.provider
        named = context.catalog.resolve(text.value.strip(), provider) if text else None
        # `claude-code` and the like name a program, not a model.
        if not (text and named and (named.model or any(map(str.isdigit, named.name)))):
            continue
        wanted = named.respell(target)
        if wanted != named.written:
            start = text.value.index(named.written)
            end = start + len(named.written)
            obstacle = ""
            if request.resolved and request.resolved.status(context.today) == "retired":
                obstacle = _RETIRED
            elif (text.node.source.path, text.node.start) in used_otherwise:
                obstacle = _ALIASED
            fix = None if obstacle else unsafe_fix(text.replace(start, end, wanted))
            problem = Problem(text.span(start, end), f"Move to `{wanted}`", obstacle, fix)
            yield Finding.of(problem, MIGRATION, "note")


def as_written(linter: Linter, linted: Linted, limit: int = MAX_FINDINGS_PER_RULE) -> Linted:
    """A file's lint without `--model`."""
    loaded = linted.loaded
    settings = linter.config.settings_for(loaded.file.path)
    requests = [r for prompt in loaded.prompts for r in requests_of(prompt, settings, None)]
    return linter.run_rules(loaded, requests, limit)


def fixable_only_in(linted: Linted, other: Linted) -> list[Finding]:
    """The findings with a fix that `other` lacks."""
    known = {finding.identity() for finding in other.findings}
    return [f for f in linted.findings if f.repair and f.identity() not in known]


def without_withheld_fixes(linter: Linter, linted: Linted) -> list[Finding]:
    """The findings, with no fix for the new model in a file that `fix` would not move to it."""
    config = linter.config
    if all_claude(linted, config) or any(move.repair for move in model_moves(linted, config)):
        return linted.findings
    withheld = {found.identity() for found in fixable_only_in(linted, as_written(linter, linted))}
    return [f.with_fix(None) if f.identity() in withheld else f for f in linted.findings]


def all_claude(linted: Linted, config: Config) -> bool:
    """Whether the prompts that name no model are known to be for Claude all the same.

    `check --model` judges the others too, but most runtimes would send them to another vendor.
    """
    return bool(config.settings_for(linted.loaded.file.path).model) or all(
        request.call.model or request.call.provider or request.prompt.runtime.verbatim
        for request in linted.requests
        if request.migrating
    )


def _aliased(linted: Linted, besides: set[Node]) -> set[tuple[str, int]]:
    """Where the values start that have an alias which is not among `besides`."""
    return {
        (node.source.path, node.start)
        for document in linted.loaded.documents
        for node in document.walk()
        if node.alias and node not in besides
    }
