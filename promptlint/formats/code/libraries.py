"""The libraries that call Claude: how each is called, and what it passes on to the API.

A comment names the version whose source a row was read from.
"""

from typing import NamedTuple

from promptlint.prompt import Runtime


class Library(NamedTuple):
    runtime: Runtime
    callee: str
    """A pattern for all of `Origin.path`."""
    provider: str = ""
    """`anthropic` if it calls nothing but Claude. Otherwise the model's id has to show that."""
    positional: tuple[str, ...] = ()
    """The names of its first arguments. In TypeScript, the next one holds all the others."""
    model: tuple[str, ...] = ("model",)
    """The arguments that may hold the id, or a model that another row makes."""
    passes: tuple[tuple[str, str], ...] = ()
    """Each argument that reaches the API as it is, with its name there. `a.b` is nested."""
    system: tuple[str, ...] = ()
    messages: tuple[str, ...] = ()
    """The arguments that may hold a list of messages, or the text of one from the user."""
    drops_with: str = ""
    """A setting that makes it drop the parameters in `Runtime.repairs`, where it would raise."""
    is_method: bool = False
    """Whether it is called on a model that another row makes."""


def _runtime(name: str, verbatim: bool = False) -> Runtime:
    schema, roles = ("prompt", ("user", "assistant", "system")) if verbatim else (None, None)
    return Runtime(name, verbatim=verbatim, schema=schema, roles=roles, program=True)


def _same(*names: str) -> tuple[tuple[str, str], ...]:
    return tuple((name, name) for name in names)


_SDK_METHOD = (
    r"\.messages(?:\.with_\w+_response)?"
    r"\.(?:create|stream|parse|count_tokens|countTokens|tool_runner|toolRunner)"
)
_CHAT_ANTHROPIC = r"@?langchain[\w./]*\.ChatAnthropic"
_INIT_CHAT_MODEL = r"langchain[\w./]*\.(?:init_chat_model|initChatModel)"
_LANGCHAIN = _runtime("langchain-call")
_LANGCHAIN_PASSES = (
    *_same("temperature", "top_p", "top_k", "max_tokens", "stop_sequences"),
    *_same("thinking", "output_config", "betas"),
    ("max_tokens_to_sample", "max_tokens"),
    ("stop", "stop_sequences"),
    ("topP", "top_p"),
    ("topK", "top_k"),
    ("maxTokens", "max_tokens"),
    ("stopSequences", "stop_sequences"),
    ("outputConfig", "output_config"),
)
_AI_SDK = _runtime("ai-sdk")
_PYDANTIC_AI = _runtime("pydantic-ai")
_AGENT_SDK = _runtime("agent-sdk")

# anthropic 2.25.0 and @anthropic-ai/sdk 1.25.0. A verbatim row passes on all its arguments.
SDK = Library(
    _runtime("anthropic-sdk", verbatim=True),
    rf"(?:anthropic\.|.*@anthropic-ai/).*{_SDK_METHOD}",
    "anthropic",
    system=("system",),
    messages=("messages",),
)
SDK_LOOKALIKE = SDK._replace(callee=rf".*{_SDK_METHOD}")
"""The same method on a client from elsewhere. Only its arguments can show that it is the SDK."""
HTTP = SDK._replace(runtime=_runtime("http", verbatim=True), callee="")

LIBRARIES = (
    SDK,
    # instructor wraps a client, and rewrites `messages` and `tools` for it.
    Library(
        _runtime("instructor"),
        r"instructor\.(?:from_anthropic|from_provider|patch|Async\w+|Instructor)\(\).*\.create\w*",
        passes=_same("temperature", "top_p", "top_k", "max_tokens", "thinking"),
    ),
    Library(_runtime("instructor"), r"instructor\.from_provider", positional=("model",)),
    SDK_LOOKALIKE,
    # langchain-anthropic 1.9.3 and @langchain/anthropic 1.6.6 send what a model refuses, or raise.
    Library(
        _LANGCHAIN,
        _CHAT_ANTHROPIC,
        "anthropic",
        model=("model", "model_name", "modelName"),
        passes=_LANGCHAIN_PASSES,
    ),
    Library(_LANGCHAIN, _INIT_CHAT_MODEL, positional=("model",), passes=_LANGCHAIN_PASSES),
    Library(
        _LANGCHAIN,
        rf"(?:{_CHAT_ANTHROPIC}|{_INIT_CHAT_MODEL})\(\)"
        r"(?:\.(?:bind_?[tT]ools|with_?(?:[sS]tructured_?[oO]utput|[cC]onfig|[rR]etry))\(\))*"
        r"\.a?(?:invoke|stream)",
        positional=("input",),
        messages=("input",),
        is_method=True,
    ),
    # LiteLLM 1.114.2 raises for what a model refuses, unless `drop_params` is set somewhere.
    Library(
        _runtime("litellm")._replace(repairs=("temperature", "top_p", "top_k", "thinking")),
        r"litellm\.a?completion",
        positional=("model", "messages"),
        passes=(
            *_same("temperature", "top_p", "top_k", "max_tokens", "thinking"),
            ("max_completion_tokens", "max_tokens"),
        ),
        messages=("messages",),
        drops_with="drop_params",
    ),
    # @ai-sdk/anthropic 3.0.146 drops the sampling that a model refuses, and lowers `max_tokens`.
    Library(
        _AI_SDK,
        r".*@ai-sdk/anthropic\.(?:anthropic|createAnthropic\(\))(?:\.(?:chat|messages|languageModel))?",
        "anthropic",
        positional=("model",),
    ),
    Library(
        _AI_SDK,
        r"(?:npm:)?ai\.(?:(?:generate|stream)(?:Text|Object)|ToolLoopAgent)",
        "gateway",  # An id with no provider around it goes to Vercel's gateway.
        passes=(("stopSequences", "stop_sequences"),),
        system=("system", "instructions"),
        messages=("messages", "prompt"),
    ),
    # pydantic-ai 2.82.0 drops the sampling that a model refuses.
    Library(
        _PYDANTIC_AI,
        r"pydantic_ai\.models\.anthropic\.AnthropicModel",
        "anthropic",
        positional=("model_name",),
        model=("model_name",),
        passes=(
            ("settings.max_tokens", "max_tokens"),
            ("settings.anthropic_thinking", "thinking"),
        ),
    ),
    Library(
        _PYDANTIC_AI,
        r"pydantic_ai(?:\.agent)?\.Agent\.?",
        positional=("model",),
        passes=(
            ("model_settings.max_tokens", "max_tokens"),
            ("model_settings.anthropic_thinking", "thinking"),
        ),
        system=("instructions", "system_prompt"),
    ),
    # claude-agent-sdk 0.2.205 and @anthropic-ai/claude-agent-sdk 0.3.358 start Claude Code, which
    # builds the request.
    Library(
        _AGENT_SDK,
        r"claude_(?:agent|code)_sdk(?:\.types)?\.Claude(?:Agent|Code)Options",
        "anthropic",
        system=("system_prompt",),
    ),
    Library(
        _AGENT_SDK,
        r"@anthropic-ai/claude-(?:agent-sdk|code)\.query",
        "anthropic",
        model=("options.model",),
        system=("options.systemPrompt",),
        messages=("prompt",),
    ),
    # llama-index-llms-anthropic 0.12.3 drops the sampling that a model refuses.
    Library(
        _runtime("llama-index"),
        r"llama_index\.llms\.anthropic\.Anthropic",
        "anthropic",
        positional=("model",),
        passes=_same("max_tokens"),
    ),
)

# The arguments that send a call somewhere else than to Anthropic.
URL_ARGUMENTS = ("base_url", "baseURL", "api_base", "anthropic_api_url", "anthropicApiUrl")
PROVIDER_ARGUMENTS = ("model_provider", "modelProvider", "custom_llm_provider")
# LangChain's and the OpenAI-like libraries' names for a role, and its classes for a message.
ROLES = {
    "human": "user",
    "HumanMessage": "user",
    "ai": "assistant",
    "AIMessage": "assistant",
    "SystemMessage": "system",
    "developer": "system",
}
