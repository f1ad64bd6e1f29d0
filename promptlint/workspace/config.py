"""The settings of a run and of each file: the config, then its overrides, then the flags."""

import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cache
from typing import Any, TypeVar

from promptlint.catalog import Catalog, builtin_catalog
from promptlint.errors import PromptlintError
from promptlint.rules import (
    AnyRule,
    Context,
    Problem,
    Rule,
    Severity,
    all_checks,
    rule_names,
    rules_named,
)
from promptlint.rules.base import DEFAULT_API_VERSION
from promptlint.spelling import did_you_mean
from promptlint.workspace.config_file import ConfigFile, find_config, load_config
from promptlint.workspace.globs import Globs
from promptlint.workspace.move import Move, parse_old_models, parse_target

_Subject = TypeVar("_Subject")

Layer = Mapping[str, Any]
"""Config keys with their values."""


class Settings:
    """The settings for one file."""

    def __init__(self, layers: Sequence[Layer], today: date) -> None:
        values = {key: value for layer in layers for key, value in layer.items()}
        self.fail_on: str = values.get("fail-on", "error")
        self.model: str | None = values.get("model")
        self.format: str | None = values.get("format")
        self.template_format: str | None = values.get("template-format")
        self.retirement_error_days: int | None = values.get("retirement-error-days")
        self.context = Context(
            _catalog(layers),
            today,
            values.get("api-version", DEFAULT_API_VERSION),
            values.get("endpoint", "auto"),
            values.get("strict", False),
        )
        self._last_first = layers[::-1]
        self._rules: dict[object, list[Rule[Any]]] = {}

    def rules(
        self,
        subject: type[_Subject],
        languages: frozenset[str] = frozenset(),
        apis: frozenset[str] | None = None,
    ) -> list[Rule[_Subject]]:
        """The enabled rules for a class of subject, in a file with these syntaxes.

        With `apis`, only those that are true of one of these APIs, or of any request.
        """
        rules = self._rules.get((subject, languages, apis))
        if rules is None:
            rules = self._rules[subject, languages, apis] = [
                rule
                for rule in all_checks()
                if subject in rule.subjects and rule.language in (None, *languages)
                if apis is None or not rule.apis or rule.apis & apis
                if self.enables(rule)
            ]
        return rules

    def enables(self, rule: AnyRule) -> bool:
        """`select` starts afresh and `ignore` takes away. A rule's id beats its family."""
        if rule.family == "prompt-tools" and self.context.endpoint == "messages":
            return False
        for layer in self._last_first:
            for name in (rule.id, rule.family):
                if name in layer.get("ignore", ()):
                    return False
                if name in layer.get("select", ()):
                    return True
            if "select" in layer:
                return False
        return True

    def severity_of(self, rule: AnyRule, problem: Problem) -> Severity:
        for layer in self._last_first:
            levels: Mapping[str, Severity] = layer.get("severity", {})
            if level := levels.get(rule.id) or levels.get(rule.family):
                return level
        return problem.severity or rule.severity

    def fails(self, severity: Severity) -> bool:
        """Whether a finding of this level fails the run."""
        return self.fail_on != "never" and severity in ("error", self.fail_on)


class Config:
    """The settings for a run.

    `flags` has config keys, and wins over the file. `migrate_to` is the `--model` flag, which
    differs from the `model` key: it also replaces the models that prompts name. `migrate_from` is
    the `--from` flag.
    """

    def __init__(
        self,
        flags: Layer | None = None,
        *,
        path: str | None = None,
        today: date | None = None,
        migrate_to: str | None = None,
        migrate_from: str | Iterable[str] | None = None,
    ) -> None:
        self.file = load_config(path) if path else find_config()
        self.folder = os.path.dirname(os.path.abspath(self.file.path)) if self.file else os.getcwd()
        """What globs and the config's paths are relative to."""
        self.today = today or date.today()
        self._flags = {key: value for key, value in (flags or {}).items() if value is not None}
        self._table = self.file.table if self.file else {}
        overrides = self._table.get("overrides", {})
        for layer in (self._table, *overrides.values()):
            _check_rule_names(layer, self.file)
        _check_rule_names(self._flags, None)
        self._settings = cache(self._merge)
        try:
            self._overrides = [(Globs([glob]), layer) for glob, layer in overrides.items()]
            self._include = Globs(self._table.get("include", ()))
            self._exclude = Globs(self._table.get("exclude", ()))
            self._settings(tuple(range(len(overrides))))  # Fail now, not at some later file.
        except PromptlintError as error:
            raise (self.file.error(str(error)) if self.file else error) from None
        self.settings = self._settings(())
        """For files that no override matches."""
        catalog = self.settings.context.catalog
        self.old_models = None
        if migrate_from is not None:
            self.old_models = parse_old_models(split_names(migrate_from), catalog, self.today)
        self.move = Move(parse_target(migrate_to, catalog), self.old_models) if migrate_to else None

    def get(self, key: str, default: Any = None) -> Any:
        """The value of a key that holds for the whole run."""
        return self._flags.get(key, self._table.get(key, default))

    def require_target(self) -> None:
        """Refuse `--from` without `--model`, in the commands where it would mean nothing."""
        if self.old_models and not self.move:
            raise PromptlintError(
                "`--from` needs `--model`, which names the model to move to. `promptlint list "
                "--from` shows the prompts on a model."
            )

    def includes(self, path: str) -> bool:
        return "include" in self._table and self._include.match(self._relative(path))

    def excludes(self, path: str) -> bool:
        return "exclude" in self._table and self._exclude.match(self._relative(path))

    def settings_for(self, path: str) -> Settings:
        if not self._overrides:
            return self.settings
        relative = self._relative(path)
        matched = (i for i, (glob, _) in enumerate(self._overrides) if glob.match(relative))
        return self._settings(tuple(matched))

    def _merge(self, overrides: tuple[int, ...]) -> Settings:
        layers = [self._table, *(self._overrides[i][1] for i in overrides), self._flags]
        return Settings(layers, self.today)

    def _relative(self, path: str) -> str:
        return relative_path(path, self.folder)


def split_names(names: str | Iterable[str]) -> list[str]:
    """Names that are given one by one or with commas between them."""
    return (names if isinstance(names, str) else " ".join(names)).replace(",", " ").split()


def parse_day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise PromptlintError(f"`{text}` is not a date. Write it like 2027-01-31.") from None


def relative_path(path: str, folder: str) -> str:
    """`path` from an absolute folder, with `/`."""
    absolute = os.path.abspath(path)
    if absolute.startswith(folder + os.sep):
        return absolute[len(folder) + 1 :].replace(os.sep, "/")
    try:
        return os.path.relpath(absolute, folder).replace(os.sep, "/")
    except ValueError:  # It is on another drive.
        return absolute.replace(os.sep, "/")


def _catalog(layers: Sequence[Layer]) -> Catalog:
    catalog = builtin_catalog()
    for layer in layers:
        if "models" in layer:
            catalog = catalog.extended(layer["models"])
    return catalog


def _check_rule_names(layer: Layer, file: ConfigFile | None) -> None:
    for key in ("select", "ignore", "severity"):
        for name in layer.get(key, ()):
            if not rules_named(name):
                hint = did_you_mean(name, rule_names()) or " `promptlint rule` lists them."
                where = key if file else f"--{key}"
                message = f"`{name}` in `{where}` is not a rule or a family.{hint}"
                raise file.error(message, key, name) if file else PromptlintError(message)
