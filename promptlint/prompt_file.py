"""From a prompt in promptlint's own format, and its values, to a request or a text."""

from collections.abc import Callable, Iterable
from typing import Any

from promptlint import templates
from promptlint.catalog.hosts import CHAT, MESSAGES
from promptlint.formats.messages import NEWER_KEYS, OWN_KEYS, known_keys, message_settings
from promptlint.prompt import Prompt, Text
from promptlint.prompt.chat_request import (
    CHAT_KEYS,
    CHAT_MESSAGE_KEYS,
    COMMON_KEYS,
    chat_request,
    length_key,
)
from promptlint.redact import mask
from promptlint.source.file import Span
from promptlint.source.tree import Mapping, Node, Scalar, Sequence, entries_of, is_null
from promptlint.spelling import did_you_mean, either
from promptlint.templates import IncludedTemplate, MissingValueError, RenderError

# These compute with values, where the other languages only insert them.
_TYPED_LANGUAGES = ("jinja", "handlebars", "format")
_MESSAGE_KEYS = CHAT_MESSAGE_KEYS | {"clear_at", "output_config"}


class PromptFile:
    """A prompt that is ready to be rendered, any number of times."""

    def __init__(self, prompt: Prompt, api: str = MESSAGES) -> None:
        if api not in (MESSAGES, CHAT):
            raise RenderError(f"There is no `api` named `{api}`. Use `{MESSAGES}` or `{CHAT}`.")
        self.path: str = prompt.node.source.path
        self.name: str | None = prompt.name
        self.version: str | None = prompt.version.value if prompt.version else None
        self.variables: tuple[str, ...] = tuple(prompt.variable_names())
        """The declared variables, then any others that the texts use."""
        self._prompt = prompt
        self._api = api
        self._keys = COMMON_KEYS | CHAT_KEYS if api == CHAT else known_keys() - OWN_KEYS
        self._declared = prompt.variables or {}
        self._language = prompt.texts[0].language if prompt.texts else "simple"
        self._texts = {text.node.span: text for text in prompt.texts}
        self._messages = {message.node.span for message in prompt.messages}
        self._known = {keys.node.span for keys in prompt.known_keys}

    def render(self, /, **values: object) -> Any:
        """The request as a dict, or the text of a `text:` file. Each value is inserted once.

        Raises `PromptlintError` for a missing or unknown value, or a template that fails.
        """
        self._check_names(values)
        values = self.defaults | values
        return self.build(lambda text: _fill(text, values))

    def build(self, fill: Callable[[Text], str]) -> Any:
        """What `render` gives, with the result of `fill` in the place of each template."""
        if self._prompt.runtime.one_text:
            return self._build(entries_of(self._prompt.node)["text"].value, fill)
        request = {
            key: self._build(node, fill)
            for key, (_, node) in self._prompt.calls[0].parameters.items()
            if key in self._keys and not is_null(node)
            # With a tag, as in `thread: !env THREAD`, a beta key is left to the team's own code.
            if not (key in NEWER_KEYS and any(part.dynamic for part in node.walk()))
        }
        if self._api != CHAT:
            return request
        length = length_key(self._prompt.node.string("model") or "{")
        try:
            return chat_request(request, length)
        except RenderError as error:
            raise RenderError(mask(f"{self.path}: {error}")) from None

    @property
    def left_out(self) -> list[str]:
        """The file's keys that the request lacks because only the other API has them."""
        calls = () if self._prompt.runtime.one_text else self._prompt.calls
        others = (known_keys() - OWN_KEYS | CHAT_KEYS) - self._keys
        entries = [entry for call in calls for entry in call.parameters.values()]
        keys = [key.value for key, value in entries if key.value in others and not is_null(value)]
        for message in self._prompt.messages:
            written = filter(_MESSAGE_KEYS.__contains__, entries_of(message.node))
            keys += (key for key in written if not self._is_sent(message.node, key))
        return list(dict.fromkeys(keys))

    @property
    def defaults(self) -> dict[str, object]:
        """The `default` of each variable that has one."""
        return {
            name: self.value_of(variable.default)
            for name, variable in self._declared.items()
            if variable.default is not None
        }

    @property
    def examples(self) -> dict[str, object]:
        """The `example` of each variable that has one."""
        declared = entries_of(self._prompt.node.get("variables"))
        nodes = {name: entry.value.get("example") for name, entry in declared.items()}
        return {
            name: self.value_of(node)
            for name, node in nodes.items()
            if node is not None and not is_null(node)
        }

    def value_of(self, node: Node) -> object:
        """A value from YAML. Where it is only inserted, `1.10` and `no` stay as written."""
        _refuse_tags(node.walk())
        if isinstance(node, Scalar) and self._language not in _TYPED_LANGUAGES:
            return "" if is_null(node) else node.value
        return node.data()

    def _check_names(self, values: dict[str, object]) -> None:
        if self._prompt.accepted_names() is not None:
            for name in values:
                if name not in self.variables:
                    hint = did_you_mean(name, self.variables) or (
                        f" It takes {either(self.variables, 'and') or 'none'}."
                    )
                    raise RenderError(f"{self.path} has no variable `{name}`.{hint}")
        missing = [
            name
            for name, variable in self._declared.items()
            if variable.required and name not in values
        ]
        if missing:
            message = f"{self.path} needs a value for {either(missing, 'and')}."
            raise MissingValueError(missing[0], message)

    def _build(self, node: Node, fill: Callable[[Text], str]) -> object:
        _refuse_tags([node])
        if isinstance(node, Mapping):
            return {
                key: self._build(value, fill)
                for key, (_, value) in node.entries.items()
                if self._is_sent(node, key)
            }
        if isinstance(node, Sequence):
            return [self._build(item, fill) for item in node.items]
        text = self._template_in(node)
        return node.data() if text is None else fill(text)

    def _is_sent(self, node: Node, key: str) -> bool:
        if node.span in self._messages:
            others = CHAT_MESSAGE_KEYS if self._api == CHAT else message_settings(node)
            return key in ("role", "content") or key in others
        return not (node.span in self._known and key.startswith("x-"))

    def _template_in(self, node: Node) -> Text | None:
        """A text block, or any other string that uses a declared variable, such as a URL."""
        if node.span in self._texts:
            return self._texts[node.span]
        if not isinstance(node, Scalar) or not node.is_text:
            return None
        text = Text(node)
        text.language = self._language
        return text if any(use.name in self._declared for use in text.scan.placeholders) else None


def place(span: Span) -> str:
    line, column = span.source.position(span.start)
    return f"{span.source.path}:{line}:{column}"


def _files_of(text: Text) -> dict[str, IncludedTemplate | None]:
    files: dict[str, IncludedTemplate | None] = dict.fromkeys(
        tag.name for tag in text.scan.includes if tag.optional
    )
    for tag, inner in text.includes:
        files[tag.name] = IncludedTemplate(inner.value, _files_of(inner))
    return files


def _fill(text: Text, values: dict[str, object]) -> str:
    try:
        return templates.render(text.language, text.value, values, _files_of(text))
    except MissingValueError as error:
        uses = (use for use in text.scan.placeholders if use.name == error.name)
        start = next((use.start for use in uses), 0)
        raise MissingValueError(error.name, f"{place(text.span(start))}: {error}") from None
    except RenderError as error:
        raise RenderError(mask(f"{place(text.node.span)}: {error}")) from None


def _refuse_tags(nodes: Iterable[Node]) -> None:
    for node in nodes:
        if node.tag is not None:
            raise RenderError(
                f"{place(node.span)}: Only the program that defines the tag `{node.tag}` knows "
                "this value. Write the value out, or make it a variable."
            )
