"""The reasons for which a move leaves an id or a setting as it is written."""

import os
import re
from functools import cached_property

from promptlint.catalog import Resolved
from promptlint.catalog.hosts import GATEWAY
from promptlint.fix.move.callers import set_ids
from promptlint.formats.ids import is_id, live_sources
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted
from promptlint.rules import Request
from promptlint.source.edits import RemoveKey, ReplaceText
from promptlint.source.file import Span
from promptlint.source.files import Files
from promptlint.source.tree import Node, Scalar
from promptlint.syntax import MODULE_SUFFIXES
from promptlint.workspace.config import Config
from promptlint.workspace.repository import repository_at

_ALIASED = "an alias repeats this id where it is not a model. Change it by hand"
_NO_MODEL = "the call names no model, and takes options from elsewhere. Name it by hand"
_RETIRED = "the new model is retired. `promptlint models` lists the active ones"
_OWN_NAME = "this may be a gateway's or a deployment's own name. Look up its name for the new model"

_NAME_BEFORE = r"([\w.-]++)(?:: \w++(?= =))?(\W*+)$"
# An entry whose key is an id, and whose value names that id as its model.
_TABLE_ROW = r"""(?m)(?:^|[{,])\s*+["']ID["']\s*+:[^\]}]{0,300}?(?i:model)\w*+\W{2,5}ID"""


class Obstacles:
    """Judges the ids of one file."""

    def __init__(self, config: Config, linted: Linted) -> None:
        self._config, self._linted = config, linted

    def to(self, written: Request, moved: Request) -> str:
        """Why a request cannot be given its new id; empty if it can."""
        text, named = written.call.model, written.resolved
        assert named
        if moved.resolved and moved.resolved.status(self._config.today) == "retired":
            return _RETIRED
        if _is_own_name(written, named):
            return _OWN_NAME
        if text is None:
            return "" if written.call.adding("model", "") else _NO_MODEL
        if self._config.excludes(text.node.source.path):
            return "the config's `exclude` matches this file. Change it by hand"
        if name := _version_name(text.span(), named.name):
            return f"the name `{name}` stands for this very model. Pick another where it is used"
        if written.prompt.runtime.by_name and (table := self._table_with(text.value)):
            return f"it may be a key of the table in {table}, which says what model it stands for"
        if reason := self._replaced_by_setting(text.node, moved):
            return reason
        return _ALIASED if (text.node.source.path, text.node.start) in self._aliased else ""

    def _replaced_by_setting(self, default: Node, moved: Request) -> str:
        """The calls of a moved id get an effort, which a model that takes its place may refuse."""
        old, catalog = self._config.old_models, self._config.settings.context.catalog
        if not (old and moved.model and "none" in (moved.model.effort or ())):
            return ""
        for path, written in set_ids(default, self._files):
            named = catalog.resolve(written)
            stays = named and named.vendor == moved.vendor and not old.has(named)
            if stays and named and named.model and named.model.effort == ():
                return f"{path} sets `{written}` in its place. Add that to `--from`, to move both"
        return ""

    def to_fix(self, finding: Finding) -> str:
        """Why a key must stay, for code that is not followed; empty if it need not."""
        prompts = self._linted.loaded.prompts
        is_own_layout = not any(each.runtime.known or each.runtime.program for each in prompts)
        for edit in finding.repair.edits if finding.repair else ():
            if not isinstance(edit, RemoveKey | ReplaceText):
                continue
            key = edit.node
            if reader := self._reader_of(key.value) if is_own_layout else self._importer_of(key):
                return f"{reader} reads `{key.value}`, and may fail without it. Change both by hand"
        return ""

    def _importer_of(self, key: Scalar) -> str | None:
        """A notebook or a component that imports a program's module, and names its key."""
        call = key.sent_at
        if call is None or key.span.starts_in(call):
            return None
        stem, suffix = os.path.splitext(os.path.basename(key.source.path))
        imports = rf"\b(?:import|from)\b.*\b{re.escape(stem)}\b"
        suffixes = (".ipynb",) if suffix == ".py" else (".vue", ".svelte", ".astro")
        sources = live_sources(self._files, key.value, suffixes)
        others = (source for source in sources if source.path != call.source.path)
        return next((each.path for each in others if re.search(imports, each.text)), None)

    def _reader_of(self, key: str) -> str | None:
        """A Python program that takes the key with `[]`, or names this file and takes it by `.`."""
        name = os.path.basename(self._linted.loaded.file.path)
        subscript = rf"""[\w\])]\[["']{re.escape(key)}["']\](?!\s*+=[^=])"""
        for source in live_sources(self._files, key, (".py",)):
            is_attribute = name in source.text and f".{key}" in source.text
            if is_attribute or re.search(subscript, source.text):
                return source.path
        return None

    @cached_property
    def _files(self) -> Files:
        return Files(repository_at(self._linted.loaded.file.root, self._config))

    @cached_property
    def _aliased(self) -> set[tuple[str, int]]:
        """Where the values start that have an alias which is not the model of a moving request."""
        models = {r.call.model.node for r in self._linted.requests if r.migrating and r.call.model}
        aliases = (node for each in self._linted.loaded.documents for node in each.aliases())
        return {(node.source.path, node.start) for node in aliases if node not in models}

    def _table_with(self, name: str) -> str | None:
        """Another file in which the application uses an id as its own name for a model."""
        own = self._linted.loaded.file
        row = _TABLE_ROW.replace("ID", re.escape(name))

        def find_tables() -> list[str]:
            sources = live_sources(self._files, name, MODULE_SUFFIXES)
            return [source.path for source in sources if re.search(row, source.text)]

        tables = self._files.remember((Obstacles, name), find_tables)
        return tables[0] if tables and own.path not in tables else None


def _is_own_name(request: Request, named: Resolved) -> bool:
    """Whether somebody else chose this name, so that theirs for the new model cannot be told."""
    if "application-inference-profile/" in named.prefix or named.platform == "azure":
        return True
    if not request.prompt.runtime.by_name:
        return False
    # Nothing shows who reads a setting, so only a spelling that we know is replaced there.
    if named.platform == "openrouter" and "openrouter" not in named.prefix:
        return named.respell(named) != named.written  # It writes `4.5` for `4-5`, for one.
    is_deployment = "deployment" in request.prompt.route.lower()
    return is_deployment or named.platform == GATEWAY or not named.exact


def _version_name(written: Span, model: str) -> str | None:
    """The name before an id, if it spells out the id's family and version, as `OPUS_4_6` does."""
    source, start, _ = written
    before = source.text[max(source.line_bounds(start)[0], start - 200) : start]
    name = re.search(_NAME_BEFORE, before.removesuffix('\\"'))
    if name and is_id(name[1]) and ("?" in before or ":" not in name[2]):
        return None  # It is another branch or another item, and not a key.
    parts = re.findall(r"[a-z]++|\d++", re.sub(r"-\d{4}-?\d\d-?\d\d|-\d{4}$", "", model))
    digits = "".join(filter(str.isdigit, parts)).rstrip("0")
    if name is None or not digits:
        return None
    spelt = re.sub(r"[\W_]", "", name[1].lower())
    has_family = any(len(part) > 2 and part in spelt for part in parts if part.isalpha())
    return name[1] if (has_family and digits in spelt) or "".join(parts) in spelt else None
