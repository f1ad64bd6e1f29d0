"""Rendering Jinja, with no access to the file system or to Python's internals."""

from collections.abc import Mapping
from typing import NoReturn

from jinja2 import FunctionLoader, StrictUndefined, TemplateSyntaxError, UndefinedError
from jinja2.sandbox import SandboxedEnvironment
from jinja2.utils import missing

from promptlint.templates.base import MissingValueError, RenderError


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


def _refuse_file(name: str) -> NoReturn:
    raise RenderError(f"The template includes `{name}`, and only its own program can find that.")


def render(text: str, values: Mapping[str, object]) -> str:
    environment = SandboxedEnvironment(
        undefined=_Missing,
        keep_trailing_newline=True,
        newline_sequence="\r\n" if "\r\n" in text else "\n",
        loader=FunctionLoader(_refuse_file),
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
