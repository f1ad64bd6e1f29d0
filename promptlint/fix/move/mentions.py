"""Finds the old model's id in any text, and tells live code from comments, tests and prose."""

import re
from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import islice

from promptlint.catalog import Catalog, Model
from promptlint.fix.move import topics
from promptlint.fix.move.search import TextFile
from promptlint.fix.move.topics import Reminder, at
from promptlint.syntax.code.expressions import Expr, key_of

_DATE = r"[-_@]\d{4}-?\d\d-?\d\d.*"
_COMMENT_START = r"(?:^|\s)(?:#|//|/\*|<!--)|^\s*+(?:\*|--|;)\s"
_WORDS_BEFORE = r"(?:[a-z]{2}[,:]? [A-Za-z]++|e\.g\.,?) [(`]?$"
_WORDS_AFTER = r"^[`),.]* [A-Za-z]++,? [a-z]"
_TEST_OF_ID = r"(?i)[=!]==?\s*+\W$|\b(?:case|startswith|includes|equals|contains)\W++$"
_TEST_OF_FAMILY = r"""(?i)(?:starts_?with|includes|contains|match|search|\.test)\(|["'] in \w"""
_TAKES_A_MODEL = r"(?i)for_?model|token_?counter"
_TYPE = r"""Literal\[[^\]]*+\]|(?:["'][\w./:-]++["']\s*+\|\s*+)++["'][\w./:-]++["']"""
_UNIQUE = r"@(?:enum\.)?unique\s++class\s++$"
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
        """The places where a file's moved ids meet a table that lacks them, or meet each other."""
        if not (values := file.values):
            return
        strings = values.program.strings("|".join(map(re.escape, self._new)))
        first_in: dict[tuple[Expr, str], Expr] = {}
        for string in (each for each in strings if each.name in self._new):
            enum = _enum_around(string)
            if enum and first_in.setdefault((enum, string.name), string) is not string:
                is_unique = re.search(
                    _UNIQUE, values.program.code.text[: enum.parts[0].start][-99:]
                )
                yield at(topics.REPEATED if is_unique else topics.MERGED, string.span)
            for use in islice(values.flow(string), _MAX_USES):
                if use.route or use.steps:
                    continue
                keyed = _mapping_keyed_by(use.expr)
                if keyed and first_in.setdefault((keyed, string.name), string) is not string:
                    yield at(topics.MERGED, use.expr.span)
                table = _searched_for(use.expr)
                if table and self._lacks(values.follow(table).expr, string.name):
                    is_sure = not _is_in_try(table) and _must_be_found(use.expr)
                    yield at(topics.LOOKUP if is_sure else topics.KEYED, table.span, table.name)

    def _lacks(self, table: Expr, new_id: str) -> bool:
        """Whether a mapping or a list has an old id, and not the new one."""
        keys = _keys(table)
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
        if expr and self._limits_new_id(file, match, expr):
            return topics.NOT_ALLOWED
        if expr and expr.kind != "string" and _is_in_a_type(before, after):
            return topics.MENTION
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

    def _limits_new_id(self, file: TextFile, match: re.Match[str], expr: Expr) -> bool:
        """Whether an old id is in the type of a value that now has a new one, or in its choices."""
        new = f"""["'](?:{"|".join(map(re.escape, self._new))})["']"""
        if expr.kind == "string":
            choices = expr.parent if expr.parent and expr.parent.kind == "list" else None
            calls = (outer for outer in islice(expr.ancestors(), 6) if outer.kind == "call")
            if choices is None or re.search(new, choices.text):
                return False
            return any(re.search(rf"default\W{{1,3}}?{new}", call.text[:2000]) for call in calls)
        start = max(0, match.start() - 2000)
        around = re.finditer(_TYPE, file.text[start : match.end() + 2000])
        own = next((t for t in around if t.start() <= match.start() - start < t.end()), None)
        if own is None or re.search(new, own[0]):
            return False
        alias = re.search(r"(\w++)(?:: \w++)?\s*+=[\s|]*+$", own.string[: own.start()][-99:])
        is_given = re.match(rf"[^=\n]*+=[^\n]*?{new}", own.string[own.end() :])
        return bool(is_given or (alias and re.search(rf":\s*+{alias[1]}\b.*{new}", file.text)))

    def _stands_beside_new(self, string: Expr) -> bool:
        """Whether it is a key or an item of a collection that has the new model too."""
        outer = _mapping_keyed_by(string) or string.parent
        keys = _keys(outer) if outer else []
        return any(key.rpartition("/")[2] in self._new for key in keys)


def _keys(table: Expr) -> list[str]:
    """The keys of a mapping, or the items of a list. One that is computed is empty."""
    if table.kind == "list":
        return [item.name if item.kind == "string" else "" for item in table.parts]
    return [key_of(entry) for entry in table.parts] if table.kind == "mapping" else []


def _mapping_keyed_by(key: Expr) -> Expr | None:
    while key.parent and key.parent.kind == "other" and key.parent.text == f"[{key.text}]":
        key = key.parent  # JavaScript's computed key.
    entry = key.parent
    is_key = entry is not None and entry.kind == "pair" and entry.parts[0] is key
    return entry.parent if entry and is_key else None


def _searched_for(value: Expr) -> Expr | None:
    """The `table` of `table[value]`, `value in table` or `table.index(value)`."""
    outer = value.parent
    if outer and outer.kind == "member" and not outer.is_target and value in outer.parts[1:]:
        return outer.parts[0]
    if outer and outer.operator in ("in", "not in") and outer.parts[0] is value:
        return outer.parts[-1]
    method = outer.parent.parts[0] if outer and outer.kind == "arguments" and outer.parent else None
    is_search = method and method.kind == "member" and method.name in ("index", "includes")
    return method.parts[0] if method and is_search else None


def _must_be_found(value: Expr) -> bool:
    """Whether a search for it fails with an error, and does not just choose a branch."""
    if value.decides:
        return re.search(r"\b(?:raise|throw|assert)\b", value.decides.text[:300]) is not None
    return not (value.parent and value.parent.operator in ("in", "not in"))


def _enum_around(string: Expr) -> Expr | None:
    """The Python enum of which a string is a member's value."""
    owner = string.scope.owner if string.scope.kind == "class" else None
    is_value = string.parent is not None and string.parent.kind == "assignment"
    return owner if owner and is_value and re.match(r"class .*Enum\b", owner.text) else None


def _is_in_a_type(before: str, after: str) -> bool:
    is_union = re.search(r"""\|\s*+["']$""", before) or re.match(r"""["']\s*+\|""", after)
    return bool(is_union or "Literal[" in before) and not re.search(_COMMENT_START, before)


def _is_docstring(string: Expr) -> bool:
    """Whether a string is a statement by itself."""
    statement = string.parent
    if statement and statement.kind == "other" and statement.text == string.text:
        statement = statement.parent
    return statement is not None and statement.kind == "block"


def _is_in_try(call: Expr) -> bool:
    statements = (outer for outer in call.ancestors() if outer.kind == "other")
    return any(re.match(r"try\b", statement.text) for statement in statements)
