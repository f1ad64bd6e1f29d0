"""Loads a prompt file for rendering, and refuses one that does not say what its author meant."""

import os
from typing import Literal

from promptlint.errors import PromptlintError
from promptlint.lint.linter import Linted, Linter
from promptlint.prompt import Prompt
from promptlint.prompt_file import PromptFile, place
from promptlint.redact import mask
from promptlint.source.files import OUTSIDE
from promptlint.spelling import either
from promptlint.templates import RenderError
from promptlint.workspace.config import Config
from promptlint.workspace.discovery import virtual_file

# With one of these, the file does not say what its author meant to send.
_BLOCKING_RULES = (
    "coerced-scalar",
    "duplicate-key",
    "input-limit",
    "invalid-field",
    "mangled-placeholder",
    "missing-file",
    "no-messages",
    "template-syntax",
    "unquoted-placeholder",
    "yaml-syntax",
)
_WIDER_ROOT = "In a deployed program, give `load` a `root` folder that holds both files."


def load(
    path: str | os.PathLike[str],
    name: str | None = None,
    *,
    config: str | None = None,
    root: str | os.PathLike[str] | None = None,
    api: Literal["messages", "chat"] = "messages",
) -> PromptFile:
    """Read a prompt file as `check` does. `name` chooses among several prompts in it.

    The files that it includes must be inside the folder `root`, which is by default the repository.
    With `api="chat"`, it renders requests for Chat Completions.
    Raises `PromptlintError` if the file cannot be rendered faithfully.
    """
    path = os.fspath(path)
    if not os.path.isfile(path):
        raise PromptlintError(
            f"{path} {'is no file' if os.path.exists(path) else 'does not exist'}."
        )
    # A deployed program has no use for git history, and often no history.
    linter = Linter(Config({"base": "none"}, path=config))
    file = virtual_file(path, linter.config)._replace(skip=None)
    linted = linter.lint(file._replace(root=os.path.abspath(root)) if root else file)
    prompt = _choose(linted, name)
    _refuse_errors(linted, prompt)
    return PromptFile(prompt, api)


def renderable_prompts(linted: Linted) -> list[Prompt]:
    """All the prompts of a file that `load` can choose from. Raises `RenderError` as it does."""
    prompts = _own_prompts(linted)
    for prompt in prompts:
        _refuse_errors(linted, prompt)
    return prompts


def _refuse_errors(linted: Linted, prompt: Prompt) -> None:
    nodes = (*prompt.node.walk(), *(text.node for text in prompt.texts))
    included = {node.source for node in nodes} - {prompt.node.source}
    for finding in linted.findings:
        source, start, _ = finding.span
        is_own = source is prompt.node.source and prompt.node.start <= start <= prompt.node.end
        inside = is_own or source in included
        in_version = is_own and prompt.version is not None and start == prompt.version.start
        harmless = finding.rule == "duplicate-key" and finding.severity != "error"
        if finding.rule in _BLOCKING_RULES and inside and not in_version and not harmless:
            help = _WIDER_ROOT if finding.message.endswith(OUTSIDE) else finding.help
            raise RenderError(f"{place(finding.span)}: {finding.message}. {help}")


def _own_prompts(linted: Linted) -> list[Prompt]:
    for failure in linted.loaded.failures:
        raise RenderError(mask(f"{place(failure.span)}: {failure.message}. {failure.help}"))
    path, prompts = linted.loaded.file.path, linted.loaded.prompts
    if not prompts:
        raise RenderError(f"{path} holds no prompt: {linted.loaded.reason}.")
    own = [prompt for prompt in prompts if prompt.runtime.own_format]
    if not own and prompts[0].node.get("text") and not prompts[0].node.get("template_format"):
        raise RenderError(
            f"{path} has a `text`, but does not say how its placeholders are written. Add "
            "`template_format`, such as `simple` for `{{name}}`."
        )
    if not own:
        raise RenderError(
            f"{path} is in the `{prompts[0].format}` format, and only the program that loads it "
            "knows what request it becomes. Files in the `messages` or `text` format can be "
            "rendered."
        )
    return own


def _choose(linted: Linted, name: str | None) -> Prompt:
    path, own = linted.loaded.file.path, _own_prompts(linted)
    chosen = [prompt for prompt in own if name is None or prompt.name == name]
    if len(chosen) == 1:
        return chosen[0]
    names = list(dict.fromkeys(prompt.name for prompt in own if prompt.name))
    advice = f"Choose one by name: {either(names)}."
    if not names or (name is not None and chosen):
        advice = "Give each prompt a `name` of its own."
    count = f"{len(chosen)} prompts" if chosen else "no prompt"
    raise RenderError(f"{path} holds {count}{'' if name is None else f' named `{name}`'}. {advice}")
