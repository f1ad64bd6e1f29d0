"""Rendering Jinja, with no access to the file system or to Python's internals."""

from collections.abc import Mapping
from functools import partial
from typing import NoReturn

from jinja2 import FunctionLoader, StrictUndefined, TemplateSyntaxError, UndefinedError
from jinja2.sandbox import SandboxedEnvironment
from jinja2.utils import missing

from promptlint.templates.base import IncludedTemplate, MissingValueError, RenderError


class _Missing(StrictUndefined):
    """False in a condition, as `{% if notes %}` expects, and an error anywhere else."""

    __slots__ = ()

    def __init__(
        self,
        hint: str | None = None,
        obj: object = missing,
        name: str | None = None,
        exc: type[Exception] = UndefinedError,
    ) -> None:
        if hint is None and obj is missing and name is not None:
            hint, exc = name, MissingValueError
        super().__init__(hint, obj, name, exc)  # type: ignore[arg-type]

    def __bool__(self) -> bool:  # type: ignore[override]
        return False

    def __repr__(self) -> NoReturn:
        """Inside a list it would otherwise reach the model as the word `Undefined`."""
        self._fail_with_undefined_error()


class _Environment(SandboxedEnvironment):
    def join_path(self, template: str, parent: str) -> str:
        """A name depends on the file that it stands in, so it keeps the names that led there."""
        return f"{parent}\0{template}"


def _load(files: Mapping[str, IncludedTemplate | None], names: str) -> str | None:
    *parents, name = names.split("\0")
    for parent in parents:
        outer = files[parent]
        files = outer.files if outer else {}
    if name not in files:
        raise RenderError(
            f"The template includes `{name}`, and only its own program can find that."
        )
    file = files[name]
    return file.text if file else None


def render(
    text: str, values: Mapping[str, object], files: Mapping[str, IncludedTemplate | None]
) -> str:
    environment = _Environment(
        undefined=_Missing,
        keep_trailing_newline=True,
        newline_sequence="\r\n" if "\r\n" in text else "\n",
        loader=FunctionLoader(partial(_load, files)),
        extensions=("jinja2.ext.do", "jinja2.ext.loopcontrols"),
    )
    try:
        return environment.from_string(text).render(values)
    except RenderError:
        raise
    except TemplateSyntaxError as error:
        raise RenderError(f"The template needs more than plain Jinja: {error.message}") from error
    except Exception as error:  # An expression can raise whatever Python can.
        raise RenderError(f"Jinja cannot render this text: {error}") from error
