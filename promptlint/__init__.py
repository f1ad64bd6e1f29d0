"""A linter for prompts kept in git.

`check(paths)` returns findings, and `load(path).render(**values)` returns the keyword arguments
of a Messages call, or the text of a `text:` file. These names are the stable API; the submodules
are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"

# Imported on first use, so that each command loads only what it needs.
_HOMES = {
    "check": "api",
    "Finding": "lint.finding",
    "load": "rendering",
    "PromptFile": "prompt_file",
    "PromptlintError": "errors",
    "MissingValueError": "templates",
    "RenderError": "templates",
}
__all__ = [
    "Finding",
    "MissingValueError",
    "PromptFile",
    "PromptlintError",
    "RenderError",
    "__version__",
    "check",
    "load",
]

if TYPE_CHECKING:
    from promptlint.api import check
    from promptlint.errors import PromptlintError
    from promptlint.lint.finding import Finding
    from promptlint.prompt_file import PromptFile
    from promptlint.rendering import load
    from promptlint.templates import MissingValueError, RenderError
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
