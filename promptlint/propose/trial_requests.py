"""Makes the requests of `--try`: from a prompt file, a Prompty file or a GitHub Models file."""

from collections.abc import Mapping
from typing import Any, Protocol

from promptlint import templates
from promptlint.catalog import Model
from promptlint.catalog.hosts import CHAT
from promptlint.errors import PromptlintError
from promptlint.formats import prompty
from promptlint.prompt_file import PromptFile
from promptlint.propose.facts import output_settings, referenced, tool_settings
from promptlint.propose.target import Target
from promptlint.source.tree import Node, Scalar, entries_of, is_null, items_of

Data = dict[str, Any]

# For a prompt that leaves `max_tokens` to its caller.
_MAX_TOKENS = 4096
_MOST_SAMPLES = 5
# The API only asks for these tools to be run, or searches among them. It runs all others itself.
_HARMLESS_TOOLS = (
    *("custom", "function", "bash_", "text_editor_", "computer_", "memory_", "browser_toolset_"),
    *("wait_", "tool_search_"),
)
_PASSED = ("max_tokens", "temperature", "top_p", "stop_sequences", "thinking")


class Renderer(Protocol):
    """What `--try` needs of a prompt. `PromptFile` is one."""

    @property
    def left_out(self) -> list[str]: ...

    def value_of(self, node: Node) -> object: ...

    def render(self, /, **values: object) -> Any: ...


def renderer_for(target: Target, api: str) -> tuple[Renderer, list[Data]]:
    """A prompt's renderer and its own samples. Raises `PromptlintError` for any other format."""
    prompt = target.prompt
    if prompt.runtime.own_format and not prompt.runtime.one_text:
        file = PromptFile(prompt, api)
        return file, [file.examples]
    if prompt.format not in ("prompty", "github-models"):
        raise PromptlintError("only the program that loads it knows the request. Drop `--try`.")
    foreign = _ForeignFile(target, api)
    return foreign, foreign.samples()[:_MOST_SAMPLES] or [{}]


class _ForeignFile:
    """A Prompty or GitHub Models file, rendered as its own runner would."""

    def __init__(self, target: Target, api: str) -> None:
        self._prompt, self._file, self._api = target.prompt, target.file, api
        self.left_out: list[str] = []

    def samples(self) -> list[Data]:
        root = self._prompt.node
        if self._prompt.format == "github-models":
            return [self._values(row) for row in items_of(root.get("testData"))]
        declared = self._prompt.variables or {}
        values = {name: self.value_of(v.default) for name, v in declared.items() if v.default}
        inputs = root.at(["inputs", "properties"]) or root.get("inputs")
        listed = {item.string("name") or "": item for item in items_of(inputs)}
        for name, node in (listed | {n: e.value for n, e in entries_of(inputs).items()}).items():
            if example := node.get("example") or node.get("sample"):
                values[name] = self.value_of(example)
        sample = root.get("sample")
        if isinstance(sample, Scalar) and not is_null(sample):
            sample = referenced(self._file, sample.value)
        rows: list[Node | None] = [*items_of(sample)] or [sample]
        return [values | self._values(row) for row in rows]

    def _values(self, node: Node | None) -> Data:
        return {name: self.value_of(entry.value) for name, entry in entries_of(node).items()}

    def value_of(self, node: Node) -> object:
        if not isinstance(node, Scalar):
            return node.data()
        if self._prompt.format == "github-models":
            return node.value
        is_reference = node.value.startswith("${file:")
        return ((is_reference and referenced(self._file, node.value)) or node).data()

    def render(self, /, **values: object) -> Data:
        call = self._prompt.calls[0]
        given = {key: entry.value for key, entry in call.parameters.items()}
        request = {
            key: given[key].data()
            for key in _PASSED
            if key in given and not is_null(given[key]) and "${" not in given[key].span.text
        }
        if call.model and "${" not in call.model.value:
            request["model"] = call.model.value
        if effort := given.get("reasoning_effort"):
            request["output_config"] = {"effort": effort.data()}
        turns = self._turns(values)
        system = [text for role, text in turns if role in ("system", "developer")]
        if self._api != CHAT and len(system) < len(turns):  # Messages keeps those texts apart.
            request |= {"system": "\n\n".join(system)} if system else {}
            turns = [turn for turn in turns if turn[0] not in ("system", "developer")]
        elif self._api != CHAT:
            turns = [("user", "\n\n".join(system))]
        request["messages"] = [{"role": role, "content": text} for role, text in turns]
        self.left_out = []
        self._add_tools(request)
        self._add_format(request)
        return request

    def _turns(self, values: Mapping[str, object]) -> list[tuple[str, str]]:
        texts = self._prompt.texts
        filled = [templates.render(text.language, text.value, values) for text in texts]
        if self._prompt.format == "prompty":  # A loop may write role markers.
            return prompty.turns_in("".join(filled))
        return [(text.role.lower(), value) for text, value in zip(texts, filled, strict=True)]

    def _add_tools(self, request: Data) -> None:
        for key, node in tool_settings(self._prompt, self._file).items():
            for tool in items_of(node):
                function = tool.get("function") or tool
                name, schema = function.string("name"), function.get("parameters")
                if name and schema and schema.string("type") == "object":
                    described = {"name": name, "description": function.string("description") or ""}
                    request.setdefault("tools", []).append(
                        described | {"input_schema": schema.data()}
                    )
                else:
                    self.left_out.append(name or key)

    def _add_format(self, request: Data) -> None:
        for key, node in output_settings(self._prompt, self._file).items():
            wanted = node.get("json_schema") or node
            schema = wanted.get("schema")
            if schema and self._api == CHAT:
                request["response_format"] = {"type": "json_schema", "json_schema": wanted.data()}
            elif schema:
                output = {"format": {"type": "json_schema", "schema": schema.data()}}
                request["output_config"] = request.get("output_config", {}) | output
            elif node.data() in ("json_object", {"type": "json_object"}) and self._api == CHAT:
                request["response_format"] = {"type": "json_object"}
            elif node.data() not in ("text", "json_schema", {"type": "text"}):
                self.left_out.append(key)


def set_length(request: Data, model: Model | None) -> None:
    """Give the request a `max_tokens`, with room for a reply after its thinking budget."""
    stated = request.pop("max_completion_tokens", None) or request.get("max_tokens")
    thinking = request.get("thinking")
    budget = thinking.get("budget_tokens") if isinstance(thinking, dict) else None
    length = _MAX_TOKENS + (budget if isinstance(budget, int) else 0)
    request["max_tokens"] = stated or min(length, (model and model.max_output) or length)


def remove_server_tools(request: Data) -> list[str]:
    """Take out what the API would run itself, and what depends on that. Returns the names."""
    tools = [tool for tool in request.pop("tools", ()) if isinstance(tool, dict)]
    kept = [tool for tool in tools if str(tool.get("type") or "custom").startswith(_HARMLESS_TOOLS)]
    if all(str(tool.get("type")).startswith("tool_search_") for tool in kept):
        kept = []  # There is nothing left to search for.
    removed = [str(tool.get("name") or tool["type"]) for tool in tools if tool not in kept]
    # The API refuses a tool that only removed code may call, and tools that are all deferred.
    dropped = {"allowed_callers"} if removed else set()
    dropped |= {"defer_loading"} if all(tool.get("defer_loading") for tool in kept) else set()
    if kept:
        request["tools"] = [{k: v for k, v in tool.items() if k not in dropped} for tool in kept]
    choice = request.get("tool_choice")
    if removed and isinstance(choice, dict) and (not kept or choice.get("name") in removed):
        del request["tool_choice"]
    others = [key for key in ("mcp_servers", "container", "web_search_options") if key in request]
    for key in others:
        del request[key]
    return removed + others
