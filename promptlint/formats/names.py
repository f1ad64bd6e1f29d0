"""What the names of files and keys say."""

import re
from functools import lru_cache

_PROMPT = frozenset({"prompt", "prompts", "prompting", "preprompts"})
# Words that may stand beside `prompts` in a name without changing what it says.
_NEUTRAL = _PROMPT | {"template", "templates", "system", "llm", "ai", "library", "default"}
_NEGATIONS = frozenset({"no", "non", "not", "without"})
_AGENT_FOLDERS = frozenset(
    {"agents", "subagents", "assistants", "bots", "characters", "personas", "skills"}
)

_DOCUMENTATION = (
    r"(?i)(?:^|/)(?:docs?|documentation|blog|wiki|man|issue_template)/"
    r"|(?:^|/)(?:readme|change(?:log|s)|licen[cs]e|contributing|code.of.conduct|notice|authors"
    r"|requirements(?=[-_.](?:txt|dev|test))|robots|llms(?:-full)?(?=\.txt)|cmakelists"
    r"|pull_request_template|(?-i:AGENTS|CLAUDE|GEMINI|SECURITY|TODO))(?![a-z])[^/]*$"
)

TEMPLATE_LANGUAGES = {
    **dict.fromkeys((".j2", ".jinja", ".jinja2"), "jinja"),
    **dict.fromkeys((".hbs", ".handlebars"), "handlebars"),
    ".mustache": "mustache",
    ".liquid": "liquid",
    ".njk": "nunjucks",
    **dict.fromkeys((".tmpl", ".tpl", ".template"), ""),
}
"""The suffixes of template files, each with the language that it states, if any."""
TEXT_SUFFIXES = (".txt", ".md", ".markdown", *TEMPLATE_LANGUAGES)

PLAINLY_NAMED = 4
PARTLY_NAMED = 2


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """`systemPrompt`, `SYSTEM_PROMPT_2` and `system-prompt.v2` all give `system`, `prompt`."""
    found = re.findall(r"[A-Z]?[a-z]++|[A-Z]+(?![a-z])", name[:200])
    return tuple(word.lower() for word in found if word not in ("v", "V"))


def is_promptfoo_config(path: str) -> bool:
    return "promptfooconfig" in path.rpartition("/")[2].lower()


def is_among_agents(path: str) -> bool:
    """Whether a file is in a folder such as `personas/`, or in one of its own just below."""
    return not _AGENT_FOLDERS.isdisjoint(path.lower().split("/")[-3:-1])


def path_weight(path: str) -> int:
    """How strongly a path says that its file holds prompts; 0 if it does not."""
    if "prompt" not in path.lower():
        return 0
    *folders, name = path.split("/")
    near = [words(name.rpartition(".")[0] or name), *map(words, folders[-1:])]
    # `prompts/` may be divided by task and by language.
    if any(map(_is_plain, [near[0], *map(words, folders[-3:])])):
        return PLAINLY_NAMED
    if any(map(_is_partial, near)) or any(_is_plain(words(folder)) for folder in folders):
        return PARTLY_NAMED
    return 0


def below_prompts_folder(path: str) -> str:
    """What follows the first folder such as `prompts/` or `agent_prompts/`; empty if none does."""
    parts = path.split("/")
    for depth, name in enumerate(map(words, parts[:-1])):
        if _is_plain(name) or (_is_partial(name) and "prompts" in name):
            return "/".join(parts[depth + 1 :])
    return ""


def without_subject(path: str) -> str:
    """The part of a path that may say "test" or "results" of the file, and not of its subject.

    `prompts/reports/plan.txt` and `write_changelog_prompt.txt` are neither reports nor a changelog.
    """
    folder, _, name = path.rpartition("/")
    said = words(name.partition(".")[0])
    is_named = said[:1] != ("test",) and (said[:1] == ("template",) or _PROMPT & set(said[-1:]))
    below = below_prompts_folder(path)
    return path.removesuffix(below) if below else f"{folder}/" if is_named else path


def is_documentation(path: str) -> bool:
    """Whether a text file is for people or for tools. Under `prompts/`, `docs/` is a subject."""
    below = below_prompts_folder(path)
    outside = path.removesuffix(below) + below.rpartition("/")[2]
    return re.search(_DOCUMENTATION, outside) is not None


def _is_plain(name: tuple[str, ...]) -> bool:
    return _NEUTRAL.issuperset(name) and not _PROMPT.isdisjoint(name)


def _is_partial(name: tuple[str, ...]) -> bool:
    return not _PROMPT.isdisjoint(name) and _NEGATIONS.isdisjoint(name)


def has_own_suffix(path: str) -> bool:
    return path.lower().endswith((".prompt.yaml", ".prompt.yml"))


def suffix_of(path: str) -> str:
    """In lower case. Without a stem there is no suffix: `.prompt` alone is a shell's."""
    stem, dot, suffix = path.rpartition("/")[2].rpartition(".")
    return dot + suffix.lower() if stem else ""
