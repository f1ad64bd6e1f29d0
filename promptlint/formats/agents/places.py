"""Tells from a file's place which loader reads it."""

import re
from typing import NamedTuple

from promptlint.formats.agents import loaders, plugins
from promptlint.formats.agents.loaders import Loader
from promptlint.formats.base import Hints
from promptlint.formats.names import words

_FOLDERS = ("agents", "commands", "skills")
_FIXTURES = r"(?i)(?:^|[/_.-])(?:fixtures?|testdata|snapshots|golden|test[_-]?cases)[_-]*+/"
_TESTS = r"(?i)(?:^|/)_*+tests?_*+/"
_SET_ASIDE = r"(?i)[_.]|archive|backup|deprecated|disabled|draft|example|old$|template"
_DOCUMENT_NAMES = frozenset(
    {"changelog", "contributing", "conventions", "guide", "guidelines", "index", "license", "notes"}
    | {"overview", "plan", "readme", "reference", "report", "summary", "template", "usage"}
)
_DOCUMENT_FOLDERS = frozenset(
    {"assets", "common", "context", "docs", "examples", "includes", "knowledge", "lib", "memory"}
    | {"partials", "reference", "references", "reports", "resources", "shared", "templates"}
)


class Placement(NamedTuple):
    loader: Loader
    reason: str
    in_claude_code: bool = False
    misplaced: str | None = None


def placement_of(hints: Hints) -> Placement | None:
    *folders, name = hints.path.split("/")
    if name.lower().endswith(".mdc"):
        return Placement(loaders.CURSOR, "it is named as a Cursor rule")
    if name == "SKILL.md":
        is_claudes = ".claude" in folders or plugins.is_in_plugin(hints)
        return Placement(loaders.SKILL, "it is named as a skill", is_claudes, _too_deep(hints))
    for depth, folder in enumerate(folders):
        if folder in _FOLDERS and depth and folders[depth - 1] == ".claude":
            return _in_folder(hints, folders[depth:], loaders.PROJECT_SUBAGENT, "under `.claude/`")
    if loader := _copilot_loader(hints.path):
        return Placement(loader, "it is named or placed as one of Copilot's files")
    if name.lower() == "skill.md" and (folders[-2:-1] == ["skills"] or plugins.is_at_top(hints)):
        return _misnamed_skill(hints)
    if inside := plugins.folders_in_plugin(hints):
        return _in_folder(hints, inside, loaders.PLUGIN_SUBAGENT, "in a plugin")
    return None


def _in_folder(hints: Hints, folders: list[str], agent: Loader, where: str) -> Placement | None:
    """`folders` lead to the file, and start with `agents`, `commands` or `skills`."""
    name = hints.path.rpartition("/")[2]
    if folders[0] != "skills":
        loader = agent if folders[0] == "agents" else loaders.COMMAND
        return Placement(loader, f"it is a {loader.format} {where}", True)
    if len(folders) == 2 and name.lower() == "skill.md":
        return _misnamed_skill(hints)
    if len(folders) > 1 or hints.references.exists("SKILL.md"):  # It is bundled with a skill.
        return None
    return Placement(loaders.SKILL, f"it is a skill {where}", True, f"{name[:-3]}/SKILL.md")


def _too_deep(hints: Hints) -> str | None:
    """Where a skill belongs that is more than one folder below `.claude/skills/`.

    A skill or a plugin may bundle other skills, and a link may put this one in its place. A
    folder such as `archive/` is there to keep skills from loading.
    """
    folders = f"/{hints.path}".rpartition("/.claude/skills/")[2].split("/")[:-1]
    if "/.claude/skills/" not in f"/{hints.path}" or len(folders) < 2:
        return None
    if re.match(_SET_ASIDE, folders[0]):
        return None
    wanted = f"{'../' * len(folders)}{folders[-1]}/SKILL.md"
    around = [f"{'../' * depth}SKILL.md" for depth in range(1, len(folders))]
    is_used = plugins.is_in_plugin(hints) or any(map(hints.references.exists, [wanted, *around]))
    return None if is_used else wanted


def _misnamed_skill(hints: Hints) -> Placement | None:
    if hints.references.exists("SKILL.md"):
        return None
    return Placement(loaders.SKILL, "it is nearly named as a skill", misplaced="SKILL.md")


def _copilot_loader(path: str) -> Loader | None:
    path = "/" + path
    if path.endswith((".instructions.md", "/.github/copilot-instructions.md")):
        return loaders.COPILOT_INSTRUCTIONS
    if path.endswith(".prompt.md"):  # Elsewhere, these are often logs of a chat.
        return loaders.COPILOT_PROMPT if "/.github/prompts/" in path else None
    if path.endswith((".agent.md", ".chatmode.md")) or re.search(r"/\.github/agents/[^/]++$", path):
        return loaders.COPILOT_AGENT
    return None


def is_test_data(path: str) -> bool:
    """Whether a file is a test's input, which may be broken on purpose.

    Below `agents/`, `commands/` or `skills/`, and as a skill's name, `tests` is only a subject.
    """
    above = re.split(rf"(?<![^/])(?:(?:{'|'.join(_FOLDERS)})/|[^/]*+/SKILL\.md$)", path)[0]
    return bool(re.search(_TESTS, above) or re.search(_FIXTURES, path.rpartition("/")[0]))


def is_documentation(path: str, text: str, loader: Loader) -> bool:
    """Whether a file that does not describe itself in a header is there only to be read."""
    *folders, name = re.split(r"(?<![^/])(?:agents|skills)/", path)[-1].split("/")
    stem = name.rpartition(".")[0]
    if words(stem)[:1] == ("readme",):
        return True
    if not loader.needs_description or stem.upper() == "SKILL" or "You are" in text[:500]:
        return False
    return (
        stem.isupper()
        or stem.startswith("_")
        or not _DOCUMENT_NAMES.isdisjoint(words(stem)[-1:])
        or any(folder in _DOCUMENT_FOLDERS or folder.startswith(("_", ".")) for folder in folders)
    )
