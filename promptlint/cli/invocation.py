"""What the shared flags come to: a linter, its inputs, and how much to print."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from promptlint.cli.output import notice, stdout_encoding, use_colour
from promptlint.lint.checked import unchecked_notice
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted, Linter, is_warning
from promptlint.lint.outcome import Outcome
from promptlint.lint.run import Inputs
from promptlint.report import ReportOptions
from promptlint.report.plain import plural
from promptlint.system import named_paths, shell_word
from promptlint.workspace.config import Config, split_names


class Invocation(NamedTuple):
    """The linter and the output settings that the shared flags ask for."""

    linter: Linter
    verbose: bool
    quiet: bool
    printed: set[str]
    """The notices so far."""

    @classmethod
    def of(cls, **flags: Any) -> "Invocation":
        """An invocation with these flags. Any but the shared ones is named like a config key."""
        verbose, quiet = flags.get("verbose", False), flags.pop("quiet", False)
        names = ("config", "as_of", "model", "old_models")
        path, today, model, old_models = (flags.pop(name, None) or None for name in names)
        for key in ("select", "ignore"):
            flags[key] = split_names(flags.get(key, ()))
        flags["as_scan"] = flags.get("as_scan") or flags.get("hook")
        layer = {key.replace("_", "-"): value for key, value in flags.items() if value}
        config = Config(layer, path=path, today=today, migrate_to=model, migrate_from=old_models)
        return cls(Linter(config), verbose, quiet, set())

    def notify(self, message: str) -> None:
        """Print a notice once. Under `--quiet`, only a warning is printed."""
        if message not in self.printed and (is_warning(message) or not self.quiet):
            self.printed.add(message)
            notice(message)

    def explain(self, linted: Linted) -> None:
        """Print a file's notices and, with `--verbose`, why it was taken or skipped."""
        for message in linted.notices:
            self.notify(message)
        if not self.verbose:
            return
        loaded = linted.loaded
        verdict = "taken" if loaded.is_prompt_file else "skipped"
        if loaded.prompts:
            verdict += f" as {loaded.prompts[0].format}, {plural(len(loaded.prompts), 'prompt')}"
        notice(f"{loaded.file.path}: {verdict}: {loaded.reason}")
        self.printed.add(unchecked_notice(loaded))  # It would say the same.

    def as_shown(self, outcome: Outcome, unfixable: Iterable[Finding] = ()) -> Outcome:
        """The outcome without notes under `--quiet`, and without fixes that would not be made."""
        refused = {finding.identity() for finding in unfixable}
        findings = [
            found.with_fix(None) if found.identity() in refused else found
            for found in outcome.findings
            if not (self.quiet and found.severity == "note")
        ]
        return outcome._replace(findings=findings)

    def report_options(self, to_file: bool = False) -> ReportOptions:
        flags = ""
        if move := self.linter.config.move:
            old = f" --from {shell_word(','.join(move.old.written))}" if move.old else ""
            flags = f"{old} --model {shell_word(move.target.written)}"
        endpoint = self.linter.config.settings.context.endpoint
        options = ReportOptions(quiet=self.quiet, fix_flags=flags, endpoint=endpoint)
        if to_file:
            return options
        return options._replace(colour=use_colour(), encoding=stdout_encoding())


def inputs_of(paths: Sequence[str], stdin_filename: str | None = None) -> Inputs:
    stdin = sys.stdin.buffer if "-" in paths or stdin_filename else None
    return Inputs(
        named_paths(paths) or ["-" if stdin_filename else "."],
        stdin,
        stdin_filename,
        not (paths or stdin),
    )
