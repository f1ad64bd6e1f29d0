"""A file as it would be after some edits, held in memory and linted."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property

from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted, Linter
from promptlint.prompt import Text
from promptlint.propose.errors import RejectedError
from promptlint.redact import find_credentials
from promptlint.rules import Request, all_rules
from promptlint.source.edits import Edit
from promptlint.source.file import Source
from promptlint.source.tree import Node
from promptlint.syntax.editing import EditError, apply_edits, repair


class EditedFile:
    """What is known about the whole file is worked out once, since it may hold many prompts."""

    def __init__(self, linter: Linter, linted: Linted) -> None:
        self.linter = linter
        self.linted = linted
        self.document = linted.loaded.documents[0]
        self.prompts = linted.loaded.prompts

    def edited(self, edits: Iterable[Edit]) -> "EditedFile":
        """Raises `RejectedError` unless the result parses and holds the same prompts."""
        return self._with(lambda: apply_edits(self.document, edits).document.source)

    def spliced(self, splices: Iterable[Edit]) -> "EditedFile":
        """Replace the file's characters directly. The caller must verify the result."""
        return self._with(lambda: repair(self.document.source, splices))

    def _with(self, write: Callable[[], Source]) -> "EditedFile":
        try:
            source = write()
        except EditError as error:
            raise RejectedError(f"it cannot be written into the file: {error}.") from None
        linted = self.linter.lint(self.linted.loaded.file, source)
        if _outline(linted) != _outline(self.linted):
            raise RejectedError("the file would no longer be read as the same prompts.")
        if find_credentials(source.text):
            raise RejectedError("it holds what looks like a credential.")
        return EditedFile(self.linter, linted)

    def new_findings(self, before: "EditedFile") -> dict[int | None, RejectedError]:
        """An error for each prompt, by index, that gained a finding. None is the rest of the file.

        Findings are counted by rule, since an edit moves them and changes what they quote.
        """
        errors = {}
        for index, findings in self.findings.items():
            old = before.findings.get(index, [])
            grown = Counter(found.rule for found in findings) - Counter(found.rule for found in old)
            # The version is raised last, so until then it is bound to look stale.
            added = [
                f for f in findings if f.rule in grown and all_rules()[f.rule].family != "version"
            ]
            if added:
                known = {found.message for found in old}
                found = min(added, key=lambda found: found.message in known)
                message = f"it would add a `{found.rule}` finding: {found.message}."
                errors[index] = RejectedError(message)
        return errors

    @cached_property
    def findings(self) -> dict[int | None, list[Finding]]:
        """The findings by their prompt's index; under None if they are not in exactly one."""
        texts = _NodeIndex((t.node, i) for i, p in enumerate(self.prompts) for t in p.texts)
        prompts = _NodeIndex((prompt.node, index) for index, prompt in enumerate(self.prompts))
        grouped = defaultdict(list)
        for found in self.linted.findings:
            grouped[next(iter(texts.owner(found) or prompts.owner(found)), None)].append(found)
        return dict(grouped)

    @cached_property
    def requests(self) -> list[list[Request]]:
        """For each prompt, its requests."""
        grouped: dict[int, list[Request]] = {id(prompt): [] for prompt in self.prompts}
        for request in self.linted.requests:
            grouped[id(request.prompt)].append(request)
        return list(grouped.values())

    @cached_property
    def first_uses(self) -> dict[int, Text]:
        """For the start of each text in this file, the first of the `Text`s that stand for it."""
        texts = [text for prompt in self.prompts for text in prompt.texts]
        return {t.node.start: t for t in reversed(texts) if t.node.source is self.document.source}

    @cached_property
    def parents(self) -> dict[int, Node]:
        """Each node's parent, by the node's `id`."""
        return {id(child): node for node in self.document.walk() for child in node.children()}


class _NodeIndex:
    """Finds the prompt whose node a finding stands in."""

    def __init__(self, nodes: Iterable[tuple[Node, int]]) -> None:
        owners = defaultdict(set)
        for node, index in nodes:
            owners[node.source.path, node.start, node.end].add(index)
        self._owners = {place: found for place, found in owners.items() if len(found) == 1}
        self._places = sorted(self._owners)

    def owner(self, finding: Finding) -> set[int]:
        """The index of that prompt; empty if there is none, or if several share the node."""
        source, start, _ = finding.span
        after = bisect_right(self._places, (source.path, start), key=lambda place: place[:2])
        path, _, end = self._places[after - 1] if after else ("", 0, -1)
        is_inside = path == source.path and start <= end
        return self._owners[self._places[after - 1]] if is_inside else set()


def _outline(linted: Linted) -> list[tuple[str, str]]:
    return [(prompt.format, prompt.route) for prompt in linted.loaded.prompts]
