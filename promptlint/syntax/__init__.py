"""One folder or module per language, each behind the `Syntax` interface."""

from importlib import import_module

from promptlint.syntax.base import Document, Extents, Syntax

__all__ = ["Document", "Extents", "Syntax", "by_suffix"]

TYPESCRIPT_SUFFIXES = (".ts", ".tsx", ".mts", ".cts", ".js", ".jsx", ".mjs", ".cjs")
MODULE_SUFFIXES = (".py", *TYPESCRIPT_SUFFIXES)
"""The programs that others can import, which a notebook is not."""
PROGRAM_SUFFIXES = (".py", ".ipynb", *TYPESCRIPT_SUFFIXES)
# The modules whose `SYNTAX` knows the routes in files with these suffixes.
_MODULES = {
    ".py": "python",
    ".ipynb": "notebook",
    **dict.fromkeys(TYPESCRIPT_SUFFIXES, "typescript"),
    ".yaml": "yaml",
    ".yml": "yaml",
}


def by_suffix(path: str) -> Syntax | None:
    """The syntax that gives the routes in a file, for when its document is no longer at hand."""
    name = _MODULES.get(path[path.rfind(".") :])
    syntax: Syntax | None = import_module(f"{__name__}.{name}").SYNTAX if name else None
    return syntax
