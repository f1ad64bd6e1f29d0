"""Finds the loads of a prompt from a file, a key or a row that is not there."""

import posixpath
from collections.abc import Iterable, Iterator

from promptlint.formats.code.elsewhere import locate
from promptlint.formats.code.fills.neighbours import is_optional
from promptlint.formats.code.fills.stored import Stored, referred_to, root_of, stored_at
from promptlint.prompt.fills import MissingTemplate
from promptlint.source.files import Files
from promptlint.source.tree import Mapping
from promptlint.syntax.code.expressions import Expr
from promptlint.values import Evaluator, FilePath, Value
from promptlint.values.base import Changes
from promptlint.values.containers import entries


def missing_for(values: Evaluator, call: Expr) -> Iterator[MissingTemplate]:
    """What a call reads a prompt from, itself or through a loader, if that is not there."""
    if place := referred_to(values, call):
        is_there = locate(values.files, place.path, values.program) is not None
        yield from missing_among(values, [place], call, is_there)
        return
    is_loader = "prompt" in call.parts[0].text.lower()
    for piece in values.sources(call):
        value = piece.value
        if value.expr.kind not in ("call", "member") or is_optional(value.expr, value.frame):
            continue
        if place := stored_at(values, value):
            site = call if value.frame else call.module.root
            yield from missing_among(values, [place], site, is_loader)
        elif is_loader and (row := _missing_row(values, value, call)):
            yield row


def missing_among(
    values: Evaluator, places: Iterable[Stored], site: Expr, are_prompts: bool
) -> Iterator[MissingTemplate]:
    """Unless the places are known to be those of prompts, their paths have to say so."""
    for place in places:
        is_prompt = are_prompts or "prompt" in posixpath.normpath(place.path.text).lower()
        if is_prompt and (missing := _missing_at(values, place, site)):
            yield missing


def _missing_at(values: Evaluator, stored: Stored, site: Expr) -> MissingTemplate | None:
    """The file or the key that a load at `site` names, if it is not there."""
    files, wanted = values.files, stored.path
    path = locate(files, wanted, values.program)
    if path is None:
        named = [name for name in wanted.names if site.contains(name)]
        return _missing_file(files, wanted, named[-1]) if named else None
    node = None if stored.is_optional else root_of(files, path) if stored.keys else None
    for key, written in stored.keys:
        if not isinstance(node, Mapping) or node.dynamic or node.open:
            break
        if key not in node.entries:
            if not site.contains(written):
                return None
            with values.thoroughly():
                added = values.changes(stored.load) if stored.load else Changes({})
            is_certain = wanted.is_certain and not added.anything
            missing = MissingTemplate(written.span, key, path, node.entries, is_certain)
            return None if key in added.keys else missing
        node = node.get(key)
    return None


def _missing_file(files: Files, wanted: FilePath, written: Expr) -> MissingTemplate | None:
    """Where the working folder matters, the file's folder has to show which one is meant."""
    text = posixpath.normpath(wanted.text)
    if wanted.module:
        places = [files.beside(wanted.module.source.path, text)]
    elif wanted.is_ending or text.startswith(("/", "~", "..")) or "/" not in text:
        return None
    else:
        places = [
            files.join(each, text) for each in files.folders_above(written.module.source.path)
        ]
        places = [place for place in places if files.is_folder(posixpath.dirname(place))]
    if (
        not places
        or files.exists(places[0]) is not False
        or (not wanted.module and files.ending_in(text))
    ):
        return None
    others = files.glob(posixpath.dirname(places[0]) or ".", "*")
    is_certain = wanted.is_certain and wanted.module is not None
    if wanted.module and not wanted.module.dialect.is_python:  # A build may put it beside the file.
        is_certain = is_certain and not files.ending_in(text.lstrip("./"))
    return MissingTemplate(written.span, places[0], "", others, is_certain)


def _missing_row(values: Evaluator, value: Value, site: Expr) -> MissingTemplate | None:
    """The key that a load at `site` takes from a mapping of the program, if it is not there."""
    member = value.expr
    if member.kind != "member" or not member.text.endswith("]") or member.is_target:
        return None
    key = values.pick(member.parts[1], value.frame) if len(member.parts) == 2 else None
    name, written = (key.string, key.expr) if key else (member.name, member)
    owner = values.pick(member.parts[0], value.frame)
    if not name or not site.contains(written) or owner.expr.kind != "mapping":
        return None
    with values.thoroughly():
        owner = values.pick(member.parts[0], value.frame)
        table = entries(values, owner) if owner.choice == "certain" else None
    if table is None or table.open or not table.slots or name in table.slots:
        return None
    return MissingTemplate(written.span, name, f"`{member.parts[0].text}`", table.slots, True)
