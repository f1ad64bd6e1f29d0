"""A file as it would be after some edits, held in memory and linted."""

from collections import Counter
from collections.abc import Iterable

from promptlint.lint.linter import Linted, Linter
from promptlint.propose.errors import RejectedError
from promptlint.redact import find_credentials
from promptlint.rules import RULES
from promptlint.source.edits import Edit
from promptlint.source.file import Source
from promptlint.syntax.editing import EditError, apply_edits, repair


class EditedFile:
    def __init__(self, linter: Linter, linted: Linted) -> None:
        self.linter = linter
        self.linted = linted
        self.document = linted.loaded.documents[0]
        self.prompts = linted.loaded.prompts

    def edited(self, edits: Iterable[Edit]) -> "EditedFile":
        """Raises `RejectedError` unless the result parses and holds the same prompts."""
        try:
            source = apply_edits(self.document, edits).document.source
        except EditError as error:
            raise RejectedError(f"it cannot be written into the file: {error}.") from None
        return self._with(source)

    def spliced(self, splices: Iterable[Edit]) -> "EditedFile":
        """Replace the file's characters directly. The caller must verify the result."""
        return self._with(repair(self.document.source, splices))

    def _with(self, source: Source) -> "EditedFile":
        linted = self.linter.lint(self.linted.loaded.file, source)
        if _outline(linted) != _outline(self.linted):
            raise RejectedError("the file would no longer be read as the same prompts.")
        return EditedFile(self.linter, linted)

    def require_nothing_new(self, before: "EditedFile") -> None:
        """Findings are counted by rule, since an edit moves them and changes what they quote."""
        old, new = (
            # The version is raised last, so until then it is bound to look stale.
            [found for found in linted.findings if RULES[found.rule].family != "version"]
            for linted in (before.linted, self.linted)
        )
        if find_credentials(self.document.source.text):
            raise RejectedError("it holds what looks like a credential.")
        grown = Counter(found.rule for found in new) - Counter(found.rule for found in old)
        known = {found.message for found in old}
        added = [found for found in new if found.rule in grown]
        if added:
            found = min(added, key=lambda found: found.message in known)
            raise RejectedError(f"it would add a `{found.rule}` finding: {found.message}.")


def _outline(linted: Linted) -> list[tuple[str, str]]:
    return [(prompt.format, prompt.route) for prompt in linted.loaded.prompts]
