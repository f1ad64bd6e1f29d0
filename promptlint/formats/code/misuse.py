"""Finds the arguments that a library raises for or ignores, and the methods that are gone."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from promptlint.formats.code.arguments import Arguments
from promptlint.formats.code.libraries.rows import ALWAYS, Keys
from promptlint.formats.code.links import Link
from promptlint.formats.code.requirements import Installed
from promptlint.prompt import Misuse
from promptlint.source.edits import ReplaceText
from promptlint.source.tree import Mapping, Node, Scalar, entries_of, is_null, items_of
from promptlint.spelling import near_miss, quote


class _Wrong(NamedTuple):
    node: Scalar
    description: str
    instead: str
    """What to write in its place; empty if nothing can stand there."""
    is_sure: bool = True
    """Whether the call is sure to be given it."""


def misuses_of(
    link: Link, installed: Installed, arguments: Arguments, model: str, goes_to_openai: bool
) -> Iterator[Misuse]:
    for keys in link.library.keys:
        is_refused = goes_to_openai or not keys.by_openai
        if not (is_refused and re.search(f"{keys.callee}$", link.origin.path)):
            continue
        holders = _holders(link.fields, keys.inside)
        wrong = [each for holder in holders for each in _wrong_keys(holder, keys)]
        if not wrong or not arguments.holds(keys.when, model):
            continue
        needed = installed.requirement(link.library.package) if keys.since else None
        is_reached = needed.reaches(keys.since) if needed else not keys.since
        # Where the range of releases is open, only an error is worth a warning.
        if is_reached or (is_reached is None and keys.raises):
            is_sure = bool(is_reached) and keys.when is ALWAYS
            yield from (_misuse(link.library.package, keys, each, is_sure) for each in wrong)


def removal_of(link: Link, installed: Installed, goes_to_openai: bool) -> Iterator[Misuse]:
    """The fault of calling a method that is gone. Only OpenAI's own server has ended an API."""
    removed, callee = link.library.removed, link.call.parts[0].span
    assert removed
    if not removed.since:
        if goes_to_openai:
            yield Misuse("removed", callee, removed.message, removed.help, not removed.argument)
        return
    # A program that also has the new client, or asks for the version, picks what fits.
    if re.search(r"OpenAI\(|__version__", link.call.module.code.text):
        return
    needed = installed.requirement(link.library.package)
    if needed and (is_sure := needed.reaches(removed.since)) is not False:
        allows = "asks for such a version" if is_sure else "does not rule those versions out"
        message = f"{removed.message}, and {needed.file} {allows}"
        yield Misuse("removed", callee, message, removed.help, bool(is_sure))


def _holders(node: Node | None, path: str) -> Iterator[Mapping]:
    """The mappings at a path. A list stands for its items, and `**` for a schema and its parts."""
    key, _, rest = path.partition(".")
    for each in (node, *items_of(node)):
        if not isinstance(each, Mapping):
            continue
        if key not in ("", "**"):
            yield from _holders(each.get(key), rest)
            continue
        yield each
        if key:
            inner = [entry.value for entry in entries_of(each.get("properties")).values()]
            for part in (*inner, each.get("items"), each.get("anyOf")):
                yield from _holders(part, path)


def _wrong_keys(holder: Mapping, keys: Keys) -> Iterator[_Wrong]:
    for key, entry in holder.entries.items():
        word = holder.string(key)
        if is_null(entry.value) and (keys.by_openai or not keys.raises):
            continue
        is_optional = entry.key.certainty == "one-of"
        if is_optional and entry.key.shared:  # Its condition may also choose another call.
            continue
        if key in keys.lacks or (keys.takes and key not in keys.takes):
            instead = keys.lacks.get(key) or near_miss(key, keys.takes) or ""
            instead = "" if instead in holder.entries else instead
            # JavaScript leaves out a key whose value turns out to be `undefined`.
            is_optional |= keys.by_openai and entry.value.dynamic
            yield _Wrong(entry.key, quote(key), instead, not is_optional)
        elif f"{key}[]" in keys.lacks and items_of(entry.value):
            yield _Wrong(entry.key, f"a list as `{key}`", "")
        elif isinstance(entry.value, Scalar) and f"{key}={word}" in keys.lacks:
            yield _Wrong(entry.value, f"the {key} `{word}`", keys.lacks[f"{key}={word}"])


def _misuse(package: str, keys: Keys, wrong: _Wrong, is_sure: bool) -> Misuse:
    node, what, instead, _ = wrong
    subject = f"From version {keys.since} on, `{package}`" if keys.since else f"`{package}`"
    holder = keys.inside.removesuffix(".**").rpartition(".")[2]
    effect = "raises an error for" if keys.raises else "ignores"
    if keys.by_openai:
        subject, effect = "OpenAI", "refuses"
    message = f"{subject} {effect} {what} " + (f"in `{holder}`" if holder else "in this call")
    help = f"Write `{instead}`." if instead else keys.help or "Remove it."
    edit = ReplaceText(node, 0, len(node.value), instead) if instead else None
    is_sure &= wrong.is_sure
    return Misuse("refused" if keys.raises else "ignored", node.site, message, help, is_sure, edit)
