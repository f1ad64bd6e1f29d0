"""Compiles prompt files into a module, as a change that is not written yet."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from promptlint.codegen.module import SUFFIXES, checksum, code_of, module_of
from promptlint.errors import PromptlintError
from promptlint.fix.changes import FileChange
from promptlint.formats.base import DATA_SUFFIXES
from promptlint.formats.compiled import Header, find_header, relative_source
from promptlint.formats.names import suffix_of
from promptlint.lint.linter import Linted, Linter
from promptlint.prompt import Prompt
from promptlint.prompt_file import PromptFile
from promptlint.rendering import renderable_prompts
from promptlint.source.file import Source, SourceError
from promptlint.source.files import Files
from promptlint.source.read import read_source
from promptlint.spelling import either
from promptlint.workspace.discovery import File, discover, virtual_file
from promptlint.workspace.repository import repository_at


def compile_files(
    linter: Linter,
    paths: Sequence[str],
    output: str,
    api: str | None,
    notify: Callable[[str], None],
) -> tuple[FileChange, int]:
    """The change that writes the module, and the number of its functions.

    With no `api`, a module that is there keeps its own.
    """
    file = virtual_file(output, linter.config)
    old, header = existing_module(file)
    api = api or (header or Header(())).api
    files = Files(repository_at(file.root, linter.config), origin=file.path)
    sources = list(_sources(linter, paths, notify))
    if not sources:
        raise PromptlintError(
            f"There is no prompt file in the `messages` or `text` format in {either(paths)}. "
            "`promptlint extract` makes such files from the prompts in a program."
        )
    count = 0
    for linted in sources:
        if isinstance(reason := files.open(linted.loaded.file.path), str):
            raise PromptlintError(
                f"{linted.loaded.file.path} cannot be a source of {file.path}: {reason}. Keep "
                "the module and its prompt files in one repository."
            )
        prompts = renderable_prompts(linted)
        count += len(prompts)
        for prompt in prompts:
            if keys := PromptFile(prompt, api).left_out:
                notify(
                    f"warning: {linted.loaded.file.path}: The request leaves out "
                    f"{either(keys, 'and')}, which `--api {api}` does not send."
                )
    commonjs = header.commonjs if header else _is_commonjs(files, file.path)
    change = module_change(file, old, Header((), api, commonjs), sources)
    for loss in _losses(change, files):
        notify(f"warning: {file.path}: {loss}")
    return change, count


def _losses(change: FileChange, files: Files) -> Iterator[str]:
    """What the old module had, and a program may miss in the new one."""
    old, new, path = find_header(change.old), find_header(change.new), change.file.path
    if old is None or new is None:
        return
    dropped = (files.beside(path, name) for name in old[0].sources if name not in new[0].sources)
    if names := list(filter(files.is_file, dropped)):
        yield (
            f"It no longer has the functions of {either(names, 'and')}. To keep them, compile "
            "again and name all of its prompt files."
        )
    if checksum(path, change.old.text[old[1].end :]) not in (old[0].checksum, new[0].checksum):
        yield "It was edited by hand, and those edits are gone."


def _is_commonjs(files: Files, path: str) -> bool:
    """Whether a module is best written with `module.exports`, going by its package."""
    if suffix_of(path) != ".js":
        return suffix_of(path) == ".cjs"
    return bool(nearest_text(files, path, "package.json")) and not is_module_package(files, path)


def nearest_text(files: Files, path: str, name: str) -> str:
    """The text of the nearest file of some name above a program, such as its `package.json`."""
    found = (files.read(files.join(folder, name)) for folder in files.folders_above(path))
    return next((source.text for source in found if source), "")


def is_module_package(files: Files, path: str) -> bool:
    return bool(re.search(r'"type"\s*+:\s*+"module"', nearest_text(files, path, "package.json")))


def existing_module(file: File) -> tuple[Source | None, Header | None]:
    """The module that is there now, if any. Raises `PromptlintError` for any other file."""
    if suffix_of(file.path) not in SUFFIXES or file.path.endswith(".d.ts"):
        raise PromptlintError(
            f"The name {file.path} does not say which language to write. End it in `.py`, `.ts`, "
            "`.js` or `.mjs`."
        )
    if not os.path.lexists(file.path):
        return None, None
    try:
        old = read_source(file.path)
    except SourceError as error:
        raise PromptlintError(f"{file.path}: {error.message}. Name another file.") from None
    found = find_header(old)
    if found is None and old.text.strip():
        raise PromptlintError(
            f"{file.path} exists, and promptlint did not write it. Name another file."
        )
    return old, found[0] if found else None


def module_change(
    file: File, old: Source | None, header: Header, sources: Iterable[Linted]
) -> FileChange:
    """The module for some prompt files, with the options of `header`."""
    named = {relative_source(each.loaded.file.path, file.path): each for each in sources}
    header = header._replace(sources=tuple(sorted(named)))
    prompts: list[Prompt] = [p for name in header.sources for p in renderable_prompts(named[name])]
    start = old or Source(file.path, "")
    new = module_of(start, header, code_of(file.path, header, prompts))
    return FileChange(file, start, new, is_new=old is None)


def _sources(
    linter: Linter, paths: Sequence[str], notify: Callable[[str], None]
) -> Iterable[Linted]:
    """The named files, and those files of a named folder that are in promptlint's own format."""
    for file in discover(paths, linter.config, notify):
        is_data = suffix_of(file.path) in DATA_SUFFIXES
        if not file.scanned:
            if not is_data:
                raise PromptlintError(f"{file.path} is no YAML or JSON file. Name prompt files.")
            yield linter.lint(file._replace(skip=None))
        elif is_data and not file.skip:
            linted = linter.lint(file)
            prompts = linted.loaded.prompts
            if linted.loaded.failures or any(prompt.runtime.own_format for prompt in prompts):
                yield linted
            elif any(not prompt.runtime.by_name for prompt in prompts):
                notify(f"{file.path}: not compiled: it is in the `{prompts[0].format}` format")
