"""Finds the old model's id in any text, and tells live code from comments, tests and prose."""

import re
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import islice

from promptlint.catalog import Catalog, Model
from promptlint.fix.move import topics
from promptlint.fix.move.search import TextFile
from promptlint.fix.move.topics import Reminder
from promptlint.syntax.code.expressions import Expr, key_of
from promptlint.values import Evaluator

_DATE = r"[-_@]\d{4}-?\d\d-?\d\d.*"
_COMMENT_START = r"(?:^|\s)(?:#|//|/\*|<!--)|^\s*+(?:\*|--|;)\s"
_WORDS_BEFORE = r"(?:[a-z]{2}[,:]? [A-Za-z]++|e\.g\.,?) [(`]?$"
_WORDS_AFTER = r"^[`),.]* [A-Za-z]++,? [a-z]"
_TEST_OF_ID = r"(?i)[=!]==?\s*+\W$|\b(?:case|startswith|includes|equals|contains)\W++$"
_TEST_OF_FAMILY = r"""(?i)(?:starts_?with|includes|contains|match|search|\.test)\(|["'] in \w"""
_TAKES_A_MODEL = r"(?i)for_?model|token_?counter"
_MAX_USES = 500
_MAX_CONTEXT = 200


class Mentions:
    """A search for some models, by their ids or as the SDKs' constants spell them."""

    def __init__(self, catalog: Catalog, old: Collection[Model], new: Collection[Model]) -> None:
        self._catalog = catalog
        self._old = {model.id for model in old}
        self._new = {model.id for model in new}
        # The usual tokenizers know OpenAI's models only.
        self._has_tokenizer = any(model.vendor == "openai" for model in new)

    @cached_property
    def signs(self) -> list[str]:
        """Patterns that git and Python both take. Each mention starts with a match of one."""
        stems = {re.split(r"[^a-z]", name)[0] for name in self._old} - {""}
        return sorted(stem if len(stem) > 2 else f"{stem}[0-9]" for stem in stems)

    def in_file(self, file: TextFile) -> Iterator[Reminder]:
        """A reminder for each line with a mention."""
        done = 0
        for match in re.finditer(rf"(?i)(?:{'|'.join(self.signs)})[\w.-]{{0,60}}+", file.text):
            written = match[0].rstrip(".-_")
            is_short = not written[:3].isalpha()  # Such as `o3`, which is also a variable's name.
            if match.start() < done or (is_short and file.text[match.start() - 1] not in "\"'=/"):
                continue
            is_old = self._id_of(written) in self._old
            if topic := self._topic(file, match) if is_old else self._test_of_family(file, match):
                done = file.source.line_bounds(match.start())[1]
                line = file.source.position(match.start())[0]
                yield Reminder(topic, file.path, line, re.sub(_DATE, "", written))

    def tokenizers_in(self, file: TextFile) -> Iterator[Reminder]:
        """The calls of a tokenizer that get a moved id, or may get one."""
        for call, ids in () if file.is_record or not self._new else file.tokenizers:
            is_moved = any(self._id_of(each.name.rpartition("/")[2]) in self._new for each in ids)
            takes_any = self._has_tokenizer and re.search(_TAKES_A_MODEL, call.parts[0].name)
            if is_moved or (takes_any and not ids):
                is_sure = is_moved and not _is_in_try(call)
                topic = topics.TOKENIZER if is_sure else topics.ANY_TOKENIZER
                yield Reminder(topic, file.path, call.span.line, call.parts[0].name)

    def lookups_from(self, file: TextFile) -> Iterator[Reminder]:
        """The places where a file's moved ids are looked up in a table that lacks them."""
        if not (values := file.values):
            return
        strings = values.program.strings("|".join(map(re.escape, self._new)))
        for string in (each for each in strings if each.name in self._new):
            for use in islice(values.flow(string), _MAX_USES):
                lookup = use.expr.parent
                if lookup and not use.route and self._fails(values, lookup, use.expr, string.name):
                    topic = topics.KEYED if _is_in_try(lookup) else topics.LOOKUP
                    place = lookup.span
                    yield Reminder(topic, place.source.path, place.line, lookup.parts[0].name)

    def _fails(self, values: Evaluator, lookup: Expr, index: Expr, new_id: str) -> bool:
        """Whether `table[index]` finds an old id, and not the new one."""
        if lookup.kind != "member" or lookup.is_target or index not in lookup.parts[1:]:
            return False
        table = values.follow(lookup.parts[0]).expr
        keys = [key_of(entry) for entry in table.parts] if table.kind == "mapping" else []
        return all(keys) and new_id not in keys and not self._old.isdisjoint(map(self._id_of, keys))

    def _id_of(self, written: str) -> str | None:
        """The catalogue's id for a word. It also reads `ClaudeOpus4_5` and `GPT_4O_PRICE`."""
        spelt = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z]{2})(?=\d)|_", "-", written).lower()
        is_constant = "-" not in written and not written.islower()
        names = [written, re.sub(_DATE, "", spelt if is_constant else written.lower())]
        while is_constant and re.search(r"-[a-z]++$", names[-1]):
            names.append(names[-1].rpartition("-")[0])
        for name in names:
            for form in (name, re.sub(r"(?<=\d)-(?=\d\b)", ".", name)):
                if (found := self._catalog.resolve(form)) and found.model:
                    return found.model.id
        return None

    def _test_of_family(self, file: TextFile, match: re.Match[str]) -> str | None:
        """Code that tests for a family, as `startswith("gpt-5")` does, may not know the new one."""
        start, end = file.source.line_bounds(match.start())
        if file.is_prose or file.is_record or end - start > _MAX_CONTEXT:
            return None
        line = file.text[start:end]
        if re.match(_COMMENT_START, line) or not re.search(_TEST_OF_FAMILY, line):
            return None
        parts = re.findall(rf"(?:{'|'.join(self.signs)})[-.][\w.*-]*?(?<=-)\d[\w.-]*+", line)
        is_known = any(part in new for part in parts for new in self._new)
        return topics.KEYED if parts and not is_known else None

    def _topic(self, file: TextFile, match: re.Match[str]) -> str | None:
        """What kind of place a mention of an old id is in; None if it is of no interest."""
        if file.is_prose:
            return topics.PROSE
        if file.is_record:
            return topics.TESTS
        start, end = file.source.line_bounds(match.start())
        before = file.text[max(start, match.start() - _MAX_CONTEXT) : match.start()]
        after = file.text[match.end() : min(end, match.end() + _MAX_CONTEXT)]
        expr = file.expression_at(match.start())
        if expr and expr.kind != "string":
            # A variable's name is not sent, and the string that it holds is found by itself.
            return None if expr.kind in ("name", "member", "key") else topics.COMMENTS
        if _is_docstring(expr) if expr else re.search(_COMMENT_START, before):
            return topics.COMMENTS
        is_label = "-" in match[0] and match[0][0].isupper()
        if is_label or re.search(_WORDS_BEFORE, before) or re.search(_WORDS_AFTER, after):
            return topics.PROSE
        if expr and any(expr in ids for _, ids in file.tokenizers):
            return None  # A tokenizer keeps working with an old id.
        if expr and self._stands_beside_new(expr):
            return topics.TESTS
        is_key = re.match(r"""["']\]?\s*+:|["']\s++(?:not )?in\b""", after) and "?" not in before
        return topics.KEYED if is_key or re.search(_TEST_OF_ID, before) else topics.MENTION

    def _stands_beside_new(self, string: Expr) -> bool:
        """Whether it is a key or an item of a collection that has the new model too."""
        entry = string.parent if string.parent and string.parent.parts[0] is string else None
        is_key = entry is not None and entry.kind == "pair"
        outer = entry.parent if entry and is_key else string.parent
        if outer is None or outer.kind not in ("mapping", "list"):
            return False
        names = (part.parts[0] if part.kind == "pair" else part for part in outer.parts)
        return any(name.name.rpartition("/")[2] in self._new for name in names)


def _is_docstring(string: Expr) -> bool:
    """Whether a string is a statement by itself."""
    statement = string.parent
    if statement and statement.kind == "other" and statement.text == string.text:
        statement = statement.parent
    return statement is not None and statement.kind == "block"


def _is_in_try(call: Expr) -> bool:
    statements = (outer for outer in call.ancestors() if outer.kind == "other")
    return any(re.match(r"try\b", statement.text) for statement in statements)
