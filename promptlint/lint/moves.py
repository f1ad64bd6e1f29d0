"""One file in a move to another model: the ids to replace, and what the move breaks."""

import re
from collections.abc import Iterator
from functools import cached_property

from promptlint.catalog import Resolved
from promptlint.catalog.spellings import family_and_version
from promptlint.lint.finding import Finding
from promptlint.lint.linter import MAX_FINDINGS_PER_RULE, Linted, Linter
from promptlint.rules import Problem, Request, all_rules
from promptlint.rules.base import unsafe_fix
from promptlint.source.file import Span
from promptlint.workspace.move import Move, has_unknown_model, is_for_claude
from promptlint.workspace.requests import on_new_model, requests_of

MIGRATION = "migration"
"""Stands for a rule's id in the findings made here, which `check` never reports."""
_ALIASED = "an alias repeats this id where it is not a model. Change it by hand"
_RETIRED = "the new model is retired. `promptlint models` lists the active ones"
_OWN_NAME = "this may be a gateway's or a deployment's own name. Look up its name for the new model"


class FileMove:
    """Each list of requests here has one for each of `linted.requests`, in the same order."""

    def __init__(
        self, linter: Linter, move: Move, linted: Linted, limit: int = MAX_FINDINGS_PER_RULE
    ) -> None:
        self._linter, self._move, self._linted, self._limit = linter, move, linted, limit
        self._settings = settings = linter.config.settings_for(linted.loaded.file.path)
        prompts = linted.loaded.prompts
        self.as_written = [r for prompt in prompts for r in requests_of(prompt, settings, None)]
        """The requests on the models that the file names."""

    @cached_property
    def id_changes(self) -> dict[int, Finding]:
        """By request, the ids to replace. A finding with no fix says why in `help`."""
        changes = {}
        for index, (new, old) in enumerate(self._pairs()):
            text, named = old.call.model, old.resolved
            if not (new.migrating and text and named and _names_a_model(old)):
                continue
            wanted = named.respell(self._move.target)
            if wanted != named.written:
                start = text.value.index(named.written)
                end = start + len(named.written)
                obstacle = self._obstacle(new, old)
                fix = None if obstacle else unsafe_fix(text.replace(start, end, wanted))
                problem = Problem(text.span(start, end), f"Move to `{wanted}`", obstacle, fix)
                changes[index] = Finding.of(problem, MIGRATION, "note")
        return changes

    def requests_moved(self, ids_replaced: bool) -> list[Request]:
        """Each request on the model that it runs on: now, or once the ids have been replaced."""
        requests = []
        for index, (new, old) in enumerate(self._pairs()):
            if change := self.id_changes.get(index):
                moved = ids_replaced and change.repair is not None
            else:
                moved = _names_a_model(old) or is_for_claude(old)
            requests.append(new if moved else old)
        return requests

    def findings_on(self, requests: list[Request]) -> list[Finding]:
        """The file's findings, with its calls judged by the models of these requests."""
        if requests == self._linted.requests:
            return self._linted.findings
        return self._linter.run_rules(self._linted.loaded, requests, self._limit).findings

    def caused(self, after: list[Finding], before: list[Request]) -> list[Finding]:
        """Those of the findings that the file does not have on the models of `before`."""
        known = {(found.identity(), found.message) for found in self.findings_on(before)}
        fresh = (found for found in after if (found.identity(), found.message) not in known)
        # The user chose the new model, so a finding about its id is no reason to move on again.
        return [found for found in fresh if all_rules()[found.rule].family != "model"]

    def offered_findings(self) -> list[Finding]:
        """The findings for `check`, with only the fixes that `fix` makes under the same flags."""
        fixed = self.findings_on(self.requests_moved(ids_replaced=True))
        if self._move.old:
            fixed = self.caused(fixed, self.as_written)
        offered = {found.identity() for found in fixed}
        return [f if f.identity() in offered else f.with_fix(None) for f in self._linted.findings]

    def doubtful_findings(self) -> list[Finding]:
        """What would break in the calls that `--from` leaves out because their model is unknown."""
        judged = self._linted.requests
        if_moved = [
            on_new_model(r, self._settings, self._move) if has_unknown_model(r) else r
            for r in judged
        ]
        return self.caused(self.findings_on(if_moved), judged)

    def _pairs(self) -> Iterator[tuple[Request, Request]]:
        return zip(self._linted.requests, self.as_written, strict=True)

    def _obstacle(self, new: Request, old: Request) -> str:
        assert old.call.model
        assert old.resolved
        node = old.call.model.node
        if new.resolved and new.resolved.status(self._settings.context.today) == "retired":
            return _RETIRED
        if _is_own_name(old, old.resolved):
            return _OWN_NAME
        if name := _version_name(old.call.model.span(), old.resolved.name):
            return f"the name `{name}` stands for this very model. Pick another where it is used"
        return _ALIASED if (node.source.path, node.start) in self._used_otherwise else ""

    @cached_property
    def _used_otherwise(self) -> set[tuple[str, int]]:
        """Where the values start that have an alias which is not the model of a moving request."""
        models = {r.call.model.node for r in self._linted.requests if r.migrating and r.call.model}
        return {
            (node.source.path, node.start)
            for document in self._linted.loaded.documents
            for node in document.walk()
            if node.alias and node not in models
        }


def _is_own_name(request: Request, named: Resolved) -> bool:
    """Whether somebody else chose this name, so that theirs for the new model cannot be told."""
    if "application-inference-profile/" in named.prefix:
        return True
    if not request.prompt.runtime.by_name:
        return False
    # Nothing shows who reads a setting, so only a spelling that we know is replaced there.
    if named.platform == "openrouter" and "openrouter" not in named.prefix:
        return re.search(r"\d-\d|-latest", named.name) is not None  # OpenRouter writes `4.5`.
    is_deployment = "deployment" in request.prompt.route.lower()
    return is_deployment or named.platform == "gateway" or not named.exact


def _version_name(written: Span, model: str) -> str | None:
    """The name before an id, if it spells out the id's family and version, as `OPUS_4_6` does."""
    source, start, _ = written
    before = source.text[max(source.line_bounds(start)[0], start - 200) : start]
    name = re.search(r"([\w.-]++)\W*+$", before.removesuffix('\\"'))
    family, version = family_and_version(model)
    if name is None or not version:
        return None
    spelt = re.sub(r"[\W_]", "", name[1].lower())
    digits = "".join(map(str, version))
    return name[1] if digits in spelt and (family or "claude") in spelt else None


def _names_a_model(request: Request) -> bool:
    """`claude-code` and the like name a program, not a model."""
    named = request.resolved if request.call.model else None
    return named is not None and bool(named.model or any(map(str.isdigit, named.name)))
