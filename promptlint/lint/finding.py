"""A finding: a rule's problem with its id, severity and location."""

from typing import Literal, NamedTuple

from promptlint.redact import mask_excerpt
from promptlint.rules import Problem, Severity
from promptlint.source.edits import Fix
from promptlint.source.file import Span


class Finding(NamedTuple):
    """The fields up to `fix` are those of the JSON report, and are stable.

    Lines and columns start at 1 and count code points; the end is exclusive.
    """

    path: str
    line: int
    column: int
    end_line: int
    end_column: int
    rule: str
    severity: Severity
    message: str
    help: str
    fix: Literal["safe", "unsafe"] | None
    span: Span
    repair: Fix | None
    urgent: bool = False
    """Whether a deadline is so near that no baseline hides it."""

    @classmethod
    def of(cls, problem: Problem, rule: str, severity: Severity) -> "Finding":
        source, start, end = problem.span
        repair = problem.fix
        return cls(
            source.path,
            *source.position(start),
            *source.position(max(start, end)),
            rule,
            severity,
            mask_excerpt(problem.message, source.text),
            mask_excerpt(problem.help, source.text),
            _safety(repair),
            problem.span,
            repair,
        )

    def with_fix(self, repair: Fix | None) -> "Finding":
        return self._replace(fix=_safety(repair), repair=repair)

    def order(self) -> tuple[str, int, int, str, str]:
        return self.path, self.line, self.column, self.rule, self.message

    def identity(self) -> tuple[str, int, int, str]:
        """Equal for one fault that is reached twice, by an alias, a reference or two models."""
        return self.path, self.line, self.column, self.rule

    def to_json(self) -> dict[str, object]:
        public = self._fields.index("fix") + 1
        return dict(zip(self._fields[:public], self, strict=False))

    def __repr__(self) -> str:
        return f"<Finding {self.path}:{self.line}:{self.column} {self.rule}: {self.message}>"


def _safety(repair: Fix | None) -> Literal["safe", "unsafe"] | None:
    return None if repair is None else "safe" if repair.safe else "unsafe"
