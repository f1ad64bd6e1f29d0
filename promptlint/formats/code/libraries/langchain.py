"""LangChain's chat models, and their methods."""

# promptlint: ignore-file[model] The rows record each library's default model, retired or not.

from promptlint.catalog.hosts import CHAT, GATEWAY, GENERATE, GOOGLE, MESSAGES, RESPONSES
from promptlint.formats.code.libraries.rows import (
    OLD_API_VERSION,
    REASONS,
    Keys,
    Library,
    Route,
    When,
    in_camel_case,
    lacking,
    passes,
    runtime,
)

_TOOLS = passes("tools", reshaped=True)

# Python. For what a model refuses, these classes either raise or send it.

_CLAUDE = Route(
    MESSAGES,
    passes(
        "temperature top_p top_k max_tokens max_tokens_to_sample>max_tokens stop_sequences"
        " stop>stop_sequences thinking output_config betas effort>output_config.effort"
        " reasoning_effort>output_config.effort"
    ),
    host="anthropic",
    version=OLD_API_VERSION,
)
_TEMPERATURE = (
    passes("temperature", When(not_model=r"gpt-5(?!.*chat)"))
    + passes("temperature", When(given="reasoning_effort=none"))
    + passes("temperature", When(given="reasoning.effort=none"))
)
_CHAT = Route(
    CHAT,
    passes(
        "max_tokens>max_completion_tokens max_completion_tokens top_p frequency_penalty"
        " presence_penalty stop stop_sequences>stop logprobs top_logprobs logit_bias n"
        " reasoning_effort response_format.type"
    )
    + _TEMPERATURE
    + _TOOLS,
    host="openai",
)
_RESPONSES = Route(
    RESPONSES,
    passes(
        "max_tokens>max_output_tokens max_completion_tokens>max_output_tokens top_p"
        " reasoning_effort>reasoning.effort reasoning response_format.type>text.format.type"
        " frequency_penalty presence_penalty"
    )
    + _TEMPERATURE
    + _TOOLS,
    host="openai",
)
_ONLY_ON_RESPONSES = ("reasoning", "include", "truncation", "context_management")
_OPENAI = (
    _CHAT._replace(when=When(given="use_responses_api=False")),
    *(
        _RESPONSES._replace(when=when)
        for when in (
            When(given="use_responses_api"),
            When(given="use_previous_response_id"),
            When(given="output_version=responses/v1"),
            *(When(given=name) for name in _ONLY_ON_RESPONSES),
            When(model=r"gpt-5[.\d]*-pro|gpt-5\.6-sol|codex"),
            When(model="gpt-6", given="tools"),
        )
    ),
    _CHAT,
)
_GEMINI = Route(
    GENERATE,
    passes(
        "max_tokens>max_output_tokens max_output_tokens presence_penalty frequency_penalty"
        " thinking_level>thinking_config.thinking_level"
    )
    + passes("thinking_budget>thinking_config.thinking_budget", When(not_given="thinking_level")),
    host=GOOGLE,
)

# JavaScript

_CLAUDE_JS = Route(
    MESSAGES,
    in_camel_case(
        passes("temperature top_p top_k max_tokens stop_sequences thinking output_config betas")
    ),
    host="anthropic",
    new_version_from=("@langchain/anthropic", "1.6.5"),
)
_CHAT_JS = Route(
    CHAT,
    in_camel_case(passes("temperature top_p frequency_penalty presence_penalty stop logprobs n"))
    + passes("maxTokens>max_tokens", When(not_model=REASONS))
    + passes(
        "maxTokens>max_completion_tokens reasoning.effort>reasoning_effort", When(model=REASONS)
    )
    + _TOOLS,
    host="openai",
)
_RESPONSES_JS = Route(
    RESPONSES,
    passes("temperature topP>top_p maxTokens>max_output_tokens")
    + passes("reasoning.effort", When(model=REASONS))
    + _TOOLS,
    host="openai",
)
_OPENAI_JS = (
    _RESPONSES_JS._replace(when=When(given="useResponsesApi", not_given="useResponsesApi=False")),
    _RESPONSES_JS._replace(when=When(given="reasoning.summary")),
    _RESPONSES_JS._replace(when=When(model=r"gpt-5\.\d-pro|gpt-5\.6|codex")),
    _CHAT_JS,
)
_GEMINI_JS = Route(
    GENERATE,
    in_camel_case(
        passes(
            "temperature top_p top_k max_output_tokens stop_sequences"
            " thinking_config.thinking_budget thinking_config.thinking_level"
        )
    ),
    host="gemini",
)

_PACKAGE = r"@?langchain[\w./-]*\."
_PYTHON = Library(
    runtime("langchain-call")._replace(trims_prefill=True),
    "",
    language="python",
    model=("model", "model_name", "model_id"),
    options=("", "model_kwargs"),
)
_ID_ONLY = Library(runtime("langchain-call"), "", model=(*_PYTHON.model, "modelName"))
_JS = _ID_ONLY._replace(language="typescript", positional=("model",))


def _by_vendor(*routes: tuple[str, tuple[Route, ...]]) -> tuple[Route, ...]:
    """The routes of `init_chat_model`, which picks a class by the id and takes its host from it."""
    chosen = (
        route._replace(when=route.when._replace(vendor=vendor), host="")
        for vendor, own in routes
        for route in own
    )
    return (*chosen, Route())


_MODELS = (
    _PYTHON._replace(callee=f"{_PACKAGE}ChatAnthropic", routes=(_CLAUDE,)),
    _JS._replace(
        callee=f"{_PACKAGE}ChatAnthropic",
        routes=(_CLAUDE_JS,),
        default_model="claude-sonnet-4-5-20250929",
    ),
    _PYTHON._replace(
        callee=f"{_PACKAGE}(?:Azure)?ChatOpenAI", routes=_OPENAI, default_model="gpt-3.5-turbo"
    ),
    _JS._replace(
        callee=f"{_PACKAGE}(?:Azure)?ChatOpenAI", routes=_OPENAI_JS, default_model="gpt-3.5-turbo"
    ),
    _PYTHON._replace(callee=f"{_PACKAGE}ChatGoogleGenerativeAI", routes=(_GEMINI,)),
    _JS._replace(callee=f"{_PACKAGE}ChatGoogleGenerativeAI", routes=(_GEMINI_JS,)),
    _PYTHON._replace(
        callee=f"{_PACKAGE}init_chat_model",
        routes=_by_vendor(("anthropic", (_CLAUDE,)), ("openai", _OPENAI), ("google", (_GEMINI,))),
        positional=("model",),
    ),
    _JS._replace(
        callee=f"{_PACKAGE}initChatModel",
        routes=_by_vendor(
            ("anthropic", (_CLAUDE_JS,)), ("openai", _OPENAI_JS), ("google", (_GEMINI_JS,))
        ),
    ),
    _PYTHON._replace(
        callee=r"langchain_ollama[\w.]*\.(?:ChatOllama|OllamaLLM)",
        routes=(Route(host="ollama"),),
        package="langchain-ollama",
        keys=(Keys(lacking("max_tokens>num_predict max_new_tokens>num_predict"), raises=False),),
    ),
    _ID_ONLY._replace(
        callee=f"{_PACKAGE}OpenAI",
        routes=(Route(host="openai"),),
        default_model="gpt-3.5-turbo-instruct",
    ),
    # The class's name shows the host.
    _ID_ONLY._replace(
        callee=rf"{_PACKAGE}Chat(?:Ollama|Groq|(?:Anthropic)?Vertex\w*|Bedrock\w*|MistralAI|XAI)",
        routes=(Route(host=GATEWAY),),
    ),
)
_MODEL = "(?:" + "|".join(dict.fromkeys(row.callee for row in _MODELS)) + r")\(\)"
_BOUND = (
    rf"{_MODEL}(?:\.(?:bind|bind_?[tT]ools|with_?(?:[sS]tructured_?[oO]utput|[cC]onfig|[rR]etry))"
    r"\(\))*"
)

ROWS = (
    *_MODELS,
    _ID_ONLY._replace(callee=rf"{_BOUND}\.bind_?[tT]ools", positional=("tools",)),
    _ID_ONLY._replace(callee=rf"{_BOUND}\.bind"),
    _ID_ONLY._replace(
        callee=rf"{_BOUND}\.a?(?:invoke|stream)", positional=("input",), messages=("input",)
    ),
    _ID_ONLY._replace(
        callee=f"{_PACKAGE}(?:Azure)?OpenAIEmbeddings",
        routes=(Route(host="openai"),),
    ),
    _ID_ONLY._replace(
        callee=f"{_PACKAGE}(?:GoogleGenerativeAI|VertexAI)Embeddings", routes=(Route(host=GOOGLE),)
    ),
)
