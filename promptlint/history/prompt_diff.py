"""What changed for the model since a commit, in all the prompts under some paths."""

import os
from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

from promptlint.errors import PromptlintError
from promptlint.history.base_commit import empty_base, find_base
from promptlint.history.changes import BaseCommit, is_partial
from promptlint.history.differences import Passage, Setting, differences
from promptlint.history.pairing import SentPrompt, pair_prompts
from promptlint.history.snapshot import Snapshot
from promptlint.history.unread import unread_changes
from promptlint.prompt.places import Place, repeats
from promptlint.prompt.tokens import estimate_tokens
from promptlint.prompt.version import Version
from promptlint.source.file import SourceError
from promptlint.source.read import read_source
from promptlint.workspace.config import Config, relative_path
from promptlint.workspace.discovery import File
from promptlint.workspace.git import repository_root
from promptlint.workspace.loading import Loaded, load_file
from promptlint.workspace.requests import requests_of
from promptlint.workspace.selection import Selection

_NOTHING = Snapshot("", [], [], [], {}, set(), None)


class DiffEntry(NamedTuple):
    path: str
    status: Literal["changed", "added", "removed", "unreadable", "repaired"]
    """`unreadable` and `repaired` say that a file gives no prompts now, or gave none before."""
    name: str = ""
    old_path: str | None = None
    """Set if the file was renamed."""
    versions: tuple[str | None, str | None] = (None, None)
    tokens: tuple[int, int] = (0, 0)
    details: Sequence[Setting | Passage] = ()
    place: Place = Place()
    edited: frozenset[tuple[str, str]] = frozenset()
    """The texts that only one side has, each after the path of its file."""
    is_call: bool = False

    @property
    def unbumped(self) -> bool:
        old, new = (Version.parse(version or "") for version in self.versions)
        return old is not None and new is not None and new.same_as(old)


class PromptDiff(NamedTuple):
    base: str
    changes: list[DiffEntry]
    unread: Sequence[str] = ()
    """The changed files that look as if they hold a prompt, and could not be read."""


def diff_prompts(
    config: Config, ref: str, paths: Sequence[str], notify: Callable[[str], None]
) -> PromptDiff:
    root = repository_root(os.getcwd())
    if root is None:
        raise PromptlintError("`diff` compares with a commit, so run it in a git repository.")
    base = find_base(root, ref, notify) or empty_base(root)
    commit = BaseCommit(root, base, config)
    folders = tuple(f"{relative_path(path, root)}/".removeprefix("./") for path in paths)
    gone = [
        path
        for path in commit.renames.gone
        if f"{path}/".startswith(folders) and not config.excludes(commit.shown(path))
    ]
    # A path that is not there is a mistake, unless the base had prompts in it.
    present = [
        path
        for path, folder in zip(paths, folders, strict=True)
        if os.path.lexists(path) or not any(f"{name}/".startswith(folder) for name in gone)
    ]
    changes: list[DiffEntry] = []
    origins: set[str] = set()
    homes: list[Place] = []
    unread = list(unread_changes(commit, folders))
    for file in Selection(present, config, notify, related=True):
        if file.root != root:
            raise PromptlintError(f"{file.path} is not in this repository. Run `diff` in its own.")
        if not file.skip:
            new = load_file(file, config)
            places = (Place.of(prompt, file.path) for prompt in new.prompts)
            homes += (place for place in places if place.is_home)
            changes += _file_changes(new, commit, origins, notify)
            if new.notice and not _is_untouched(file, commit):
                unread.append(file.path)
    for old in (commit.load(path) for path in gone if path not in origins):
        changes += _prompt_changes(old, Loaded(old.file), config)
    changes = sorted(_each_once(changes, homes), key=lambda change: change.path)
    return PromptDiff(base.name, changes, sorted(unread))


def _each_once(changes: list[DiffEntry], homes: list[Place]) -> Iterator[DiffEntry]:
    """A text's own file shows its changes, and not each program that uses it too."""
    repeated = repeats([*homes, *(change.place for change in changes)])[len(homes) :]
    kept = [change for change, is_repeat in zip(changes, repeated, strict=True) if not is_repeat]
    shown = {text for change in kept if not change.is_call for text in change.edited}
    for change in kept:
        is_edited_call = change.is_call and change.status == "changed" and change.edited
        if not (is_edited_call and change.edited <= shown):
            yield change
        elif settings := [each for each in change.details if not _is_of_the_text(each)]:
            yield change._replace(details=settings)


def _is_of_the_text(detail: Setting | Passage) -> bool:
    if isinstance(detail, Setting):
        return detail.name.startswith("variable ")
    return detail.label.partition(" ")[0] in ("system", "developer", "user", "assistant", "text")


def _file_changes(
    new: Loaded, commit: BaseCommit, origins: set[str], notify: Callable[[str], None]
) -> Iterator[DiffEntry]:
    """Adds the file's earlier path to `origins`."""
    file = new.file
    if file.related_to and file.related_to.isdisjoint(new.dependencies):
        return
    if new.documents:
        origin = commit.origin(new, taken=origins)
        origins.add(origin or "")
        if origin and commit.is_unchanged(new, origin) and not is_partial(new):
            return
        if origin and (filtered := commit.filter_notice(new)):
            notify(filtered)
            return
    elif _is_untouched(file, commit):
        return
    else:
        origin = file.repo_path
    old = commit.load(origin, file.scanned) if origin else Loaded(file)
    if new.notice and not new.prompts:  # What it held is not known to be gone.
        return
    if new.failures:
        yield DiffEntry(file.path, "unreadable")
    elif old.failures and not old.prompts and new.prompts:
        yield DiffEntry(file.path, "repaired")
    else:
        yield from _prompt_changes(old, new, commit.config)


def _is_untouched(file: File, commit: BaseCommit) -> bool:
    try:
        source = read_source(file.path)
    except SourceError as error:
        earlier = commit.load(file.repo_path, file.scanned).failures
        return any(failure.span.source.text == error.span.source.text for failure in earlier)
    return commit.holds(commit.path_of(source), source)


def _prompt_changes(old: Loaded, new: Loaded, config: Config) -> Iterator[DiffEntry]:
    path = new.file.path
    renamed = os.path.realpath(old.file.path) != os.path.realpath(path)
    pairs = []
    for by_name in (False, True):  # An id that is known by its name is never paired with a prompt.
        sides = ([p for p in side.prompts if p.runtime.by_name == by_name] for side in (old, new))
        pairs += pair_prompts(*sides)
    several = max(len(old.prompts), len(new.prompts)) > 1
    for number, (was, now) in enumerate(pairs, 1):
        if was and now and not now.sent.changes_from(was.sent):
            continue
        prompt = next(side.prompt for side in (now, was) if side)
        is_string = prompt.runtime.program and prompt.runtime.loose
        is_file = prompt.runtime.loose and not prompt.route and not is_string
        is_named = (several and not is_file) or prompt.runtime.by_name or is_string
        is_call = prompt.runtime.program and not is_string
        place = Place() if is_call else Place.of(prompt, path if now else old.file.path)
        yield DiffEntry(
            path if place.is_home else prompt.node.source.path,
            "changed" if was and now else "added" if now else "removed",
            prompt.name or ((prompt.route or f"prompt {number}") if is_named else ""),
            old.file.path if renamed and place.is_home else None,
            (was.version if was else None, now.version if now else None),
            (_tokens(was, path, config), _tokens(now, path, config)),
            list(differences(was.sent if was else _NOTHING, now.sent)) if now else (),
            place,
            _texts(was) ^ _texts(now),
            is_call,
        )


def _texts(side: SentPrompt | None) -> frozenset[tuple[str, str]]:
    texts = side.prompt.texts if side else ()
    return frozenset((text.node.source.path, text.value) for text in texts)


def _tokens(side: SentPrompt | None, path: str, config: Config) -> int:
    if side is None:
        return 0
    requests = requests_of(side.prompt, config.settings_for(path), None)
    return estimate_tokens(side.prompt, requests[0].model if requests else None)
