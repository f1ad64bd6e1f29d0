"""Finds the arguments that a library raises for or ignores, and the methods that are gone."""

import re
from collections.abc import Callable, Iterator

from promptlint.formats.code.arguments import Link
from promptlint.formats.code.libraries.rows import Keys
from promptlint.formats.code.requirements import Requirement
from promptlint.prompt import Misuse
from promptlint.source.edits import ReplaceText
from promptlint.source.tree import Entry, Mapping, Node, entries_of, is_null, items_of
from promptlint.spelling import near_miss, quote

_Installed = Callable[[str], Requirement | None]


def misuses_of(link: Link, installed: _Installed) -> Iterator[Misuse]:
    """`installed` gives the repository's requirement for a package."""
    for keys in link.library.keys:
        if not re.search(f"{keys.callee}$", link.origin.path):
            continue
        wrong = [
            (entry, instead)
            for holder in _holders(link.fields, keys.inside)
            for entry, instead in _wrong_keys(holder, keys)
        ]
        needed = installed(link.library.package) if wrong and keys.since else None
        is_sure = needed.reaches(keys.since) if needed else None if keys.since else True
        if is_sure or (is_sure is None and needed and keys.raises):
            for entry, instead in wrong:
                yield _misuse(link.library.package, keys, entry, instead, bool(is_sure))


def removal_of(link: Link, installed: _Installed, is_at_home: bool) -> Iterator[Misuse]:
    """`is_at_home` says that the call is sure to go to the vendor's own API."""
    removed, callee = link.library.removed, link.call.parts[0].span
    needed = installed(link.library.package) if removed and removed.since else None
    if removed and needed and (is_sure := needed.reaches(removed.since)) is not False:
        allows = "asks for such a version" if is_sure else "does not rule those versions out"
        message = f"{removed.message}, and {needed.file} {allows}"
        yield Misuse("removed", callee, message, removed.help, bool(is_sure))
    elif removed and not removed.since and is_at_home:
        yield Misuse("removed", callee, removed.message, removed.help)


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


def _wrong_keys(holder: Mapping, keys: Keys) -> Iterator[tuple[Entry, str]]:
    """Each entry that the library does not take, with the key to write instead, if that is free."""
    for key, entry in holder.entries.items():
        if is_null(entry.value) and not keys.raises:
            continue
        if key in keys.lacks or (keys.takes and key not in keys.takes):
            instead = keys.lacks.get(key) or near_miss(key, keys.takes) or ""
            yield entry, "" if instead in holder.entries else instead
        elif f"{key}[]" in keys.lacks and items_of(entry.value):
            yield entry, ""


def _misuse(package: str, keys: Keys, entry: Entry, instead: str, is_sure: bool) -> Misuse:
    key = entry.key
    subject = f"From version {keys.since} on, `{package}`" if keys.since else f"`{package}`"
    holder = keys.inside.removesuffix(".**").rpartition(".")[2]
    what = f"a list as {quote(key.value)}" if f"{key.value}[]" in keys.lacks else quote(key.value)
    effect = "raises an error for" if keys.raises else "ignores"
    message = f"{subject} {effect} {what} " + (f"in `{holder}`" if holder else "in this call")
    help = f"Write `{instead}`." if instead else keys.help or "Remove it."
    edit = ReplaceText(key, 0, len(key.value), instead) if instead else None
    return Misuse("refused" if keys.raises else "ignored", key.site, message, help, is_sure, edit)
