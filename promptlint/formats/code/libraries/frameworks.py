"""LiteLLM, the AI SDK, pydantic-ai, instructor and LlamaIndex."""

# promptlint: ignore-file[model] The rows record each library's default model, retired or not.

from promptlint.catalog.hosts import CHAT, GATEWAY, GENERATE, GOOGLE, MESSAGES, RESPONSES
from promptlint.formats.code.libraries.claude import PYTHON_SDK
from promptlint.formats.code.libraries.rows import (
    OLD_API_VERSION,
    REASONS,
    Keys,
    Library,
    Pass,
    Route,
    When,
    lacking,
    passes,
    runtime,
)

_CLAUDE, _GPT, _GEMINI = When("anthropic"), When("openai"), When("google")
_TAKES_SAMPLING = r"claude-(?:\w+-4[-.][0-6]|3)"

# LiteLLM raises for most of what a model refuses, unless `drop_params` is set.

_LITELLM_CLAUDE = (
    passes("temperature top_p top_k", When(model=_TAKES_SAMPLING))
    + passes("temperature top_p top_k", When(not_model=_TAKES_SAMPLING), "drop_params")
    + passes("max_tokens max_completion_tokens>max_tokens", unless_set="modify_params")
    + passes("stop>stop_sequences", unless_set="drop_params")
    + tuple(
        Pass("tool_choice", "tool_choice.type", When(given=given), "drop_params", becomes=kind)
        for given, kind in (("tool_choice=required", "any"), ("tool_choice.type=function", "tool"))
    )
    # It translates a type of thinking that the model lacks.
    + passes("thinking", When(model=_TAKES_SAMPLING, given="thinking.type=enabled"))
)
_LITELLM_CHAT = (
    passes("max_tokens", When(not_model=REASONS))
    + passes("max_tokens>max_completion_tokens", When(model=REASONS))
    + passes("max_completion_tokens response_format.type")
    + passes(
        "temperature top_p stop reasoning_effort frequency_penalty presence_penalty logprobs",
        unless_set="drop_params",
    )
    + passes("tools", reshaped=True)
)
_LITELLM_RESPONSES = passes(
    "max_tokens>max_output_tokens max_completion_tokens>max_output_tokens"
    " response_format.type>text.format.type"
) + passes("temperature top_p reasoning_effort>reasoning.effort", unless_set="drop_params")
_LITELLM_GEMINI = passes("max_tokens>max_output_tokens") + passes(
    "presence_penalty frequency_penalty", When(model=r"gemini-[12]"), "drop_params"
)
_NO_SAMPLING = Keys(
    lacking("temperature top_p"),
    raises=True,
    help="Remove it, since this model ignores it, or set `drop_params`.",
    when=When(
        model=r"^(?:gemini/|vertex_ai/)?gemini-3\.(?:5-flash-lite|[678]-flash)",
        not_set="drop_params",
    ),
)
_LITELLM = Library(
    runtime("litellm")._replace(trims_prefill=True),
    r"litellm\.a?completion",
    (
        # With this host, `anthropic/` is Anthropic's own prefix and not OpenRouter's.
        Route(MESSAGES, _LITELLM_CLAUDE, _CLAUDE, "litellm", OLD_API_VERSION),
        Route(RESPONSES, _LITELLM_RESPONSES, When("openai", r"-pro|codex|responses/")),
        Route(RESPONSES, _LITELLM_RESPONSES, When("openai", r"gpt-(?:5\.6|6)", given="tools")),
        Route(
            RESPONSES,
            _LITELLM_RESPONSES,
            When("openai", r"gpt-5\.[45]", given="tools reasoning_effort"),
        ),
        Route(CHAT, _LITELLM_CHAT, _GPT),
        Route(GENERATE, _LITELLM_GEMINI, When("google", not_model="/"), "vertex"),
        Route(GENERATE, _LITELLM_GEMINI, _GEMINI),
        Route(),
    ),
    "litellm",
    positional=("model", "messages"),
    messages=("messages",),
    keys=(_NO_SAMPLING,),
    settings_module="litellm",
)

# The AI SDK drops the sampling that a model refuses, and lowers the length.

_AI_SDK = runtime("ai-sdk")._replace(trims_prefill=True)
_THINKING = "providerOptions.anthropic.thinking"
_AI_CLAUDE = (
    passes("stopSequences>stop_sequences providerOptions.anthropic.effort>output_config.effort")
    + passes(f"{_THINKING}>thinking", When(given=f"{_THINKING}.type=adaptive"))
    + passes(
        f"{_THINKING}>thinking",
        When(
            model=r"-4-[78]|(?:opus|sonnet)-5$|sonnet-5-6",
            given=f"{_THINKING}.type=enabled",
            before="4",
        ),
    )
)
_EFFORT = "providerOptions.openai.reasoningEffort"
_AI_CHAT = (
    passes(f"stopSequences>stop {_EFFORT}>reasoning_effort")
    # It turns reasoning off for tools, if the model can do that and the call names no effort.
    + passes("tools", When(given=_EFFORT), reshaped=True)
    + passes("tools", When(model=r"gpt-6(?:\.\d)?-astra|gpt-6\.[12]-sol"), reshaped=True)
)
_AI_RESPONSES = (
    passes(f"{_EFFORT}>reasoning.effort", When(model=REASONS, not_model="gpt-6"))
    # Earlier releases drop an effort that GPT-6 lacks.
    + passes(f"{_EFFORT}>reasoning.effort", When(model="gpt-6", since="4"))
    + passes(f"{_EFFORT}>reasoning.effort", When(model="gpt-6", given=f"{_EFFORT}=none"))
)
_AI_OPENAI = Route(
    host="openai",
    strict=("schema", "output"),
    strict_when=When(since="3", not_given="providerOptions.openai.strictJsonSchema"),
)
_AI_GEMINI = passes(
    "temperature topP>top_p topK>top_k maxOutputTokens>max_output_tokens"
    " providerOptions.google.thinkingConfig.thinkingBudget>thinking_config.thinking_budget"
    " providerOptions.google.thinkingConfig.thinkingLevel>thinking_config.thinking_level"
)
_LANGUAGE_MODEL = r"(?:\.(?:chat|messages|languageModel))?"


def _provider(package: str, names: str, method: str, route: Route) -> Library:
    """A provider of the AI SDK: the one that its package exports, or one made with options."""
    callee = rf".*@ai-sdk/{package}\.(?:{names}|create\w+\(\)){method}"
    return Library(_AI_SDK, callee, (route,), f"@ai-sdk/{package}", positional=("model",))


# pydantic-ai drops the sampling that a model refuses, and lowers the length.

_PYDANTIC_CLAUDE = Route(
    MESSAGES,
    passes("anthropic_thinking>thinking anthropic_effort>output_config.effort"),
    new_version_from=PYTHON_SDK,
)
_PYDANTIC_CHAT = Route(CHAT, passes("stop_sequences>stop openai_reasoning_effort>reasoning_effort"))
_PYDANTIC_RESPONSES = Route(RESPONSES, passes("openai_reasoning_effort>reasoning.effort"))
_PYDANTIC_GEMINI = Route(
    GENERATE,
    passes(
        "google_thinking_config.thinking_budget>thinking_config.thinking_budget"
        " google_thinking_config.thinking_level>thinking_config.thinking_level"
    ),
)
_PYDANTIC_MODELS = {
    "Anthropic": _PYDANTIC_CLAUDE._replace(host="anthropic"),
    "OpenAI(?:Chat)?": _PYDANTIC_CHAT._replace(host="openai"),
    "OpenAIResponses": _PYDANTIC_RESPONSES._replace(host="openai"),
    "(?:Google|Gemini)": _PYDANTIC_GEMINI._replace(host=GOOGLE),
}

# instructor adds a tool or a message for the response's model, and passes the rest to an SDK.

_INSTRUCTOR_ROUTES = (
    Route(
        MESSAGES,
        passes("temperature top_p top_k max_tokens thinking"),
        _CLAUDE,
        new_version_from=PYTHON_SDK,
    ),
    Route(
        CHAT,
        passes("max_tokens max_completion_tokens reasoning_effort stop")
        # It turns reasoning off where its tool needs that.
        + passes("temperature top_p", When(not_model=r"gpt-(?:5\.6|6)"))
        + passes("temperature top_p", When(given="reasoning_effort")),
        _GPT,
    ),
    Route(),
)
_INSTRUCTOR = Library(runtime("instructor"), "", _INSTRUCTOR_ROUTES, "anthropic")

# LlamaIndex drops the temperature that a model refuses.

_LLAMA_INDEX = passes("max_tokens") + passes("temperature", When(model=_TAKES_SAMPLING))
_LLAMA_INDEX_CHAT = passes("max_tokens temperature", When(not_model=REASONS)) + passes(
    "max_tokens>max_completion_tokens reasoning_effort", When(model=REASONS)
)

ROWS = (
    _LITELLM,
    _LITELLM._replace(
        callee=r"litellm\.a?(?:embedding|responses)",
        routes=(Route(when=When("google", not_model="/"), host="vertex"), Route()),
        positional=(),
        messages=(),
        keys=(),
    ),
    _provider(
        "anthropic",
        "anthropic",
        _LANGUAGE_MODEL,
        Route(MESSAGES, _AI_CLAUDE, host="anthropic", version=OLD_API_VERSION),
    ),
    _provider("openai", "openai", r"\.chat", _AI_OPENAI._replace(api=CHAT, passes=_AI_CHAT)),
    _provider(
        "openai",
        "openai",
        r"(?:\.responses|\.languageModel)?",
        _AI_OPENAI._replace(api=RESPONSES, passes=_AI_RESPONSES),
    ),
    _provider("openai", "openai", r"\.\w+", Route(host="openai")),
    _provider("google", "google", _LANGUAGE_MODEL, Route(GENERATE, _AI_GEMINI, host="gemini")),
    _provider("google", "google", r"\.\w+", Route(host="gemini")),
    # The package's name shows the host.
    _provider(r"[\w/-]+", r"(?!create)\w+", r"(?:\.\w+)?", Route(host=GATEWAY)),
    Library(
        _AI_SDK,
        r"(?:npm:)?ai\.(?:(?:generate|stream)(?:Text|Object)|ToolLoopAgent)",
        # An id with no provider around it goes to Vercel's gateway.
        (
            Route(MESSAGES, passes("stopSequences>stop_sequences"), _CLAUDE, GATEWAY),
            Route(host=GATEWAY),
        ),
        "ai",
        system=("system", "instructions"),
        messages=("messages", "prompt"),
        keys=(
            Keys(
                lacking("maxTokens>maxOutputTokens max_tokens>maxOutputTokens"),
                raises=False,
                since="5",
            ),
            Keys(lacking("top_p>topP top_k>topK"), raises=False),
        ),
    ),
    *(
        Library(
            runtime("pydantic-ai"),
            rf"pydantic_ai\.models\.\w+\.{name}Model",
            (route,),
            positional=("model_name",),
            model=("model_name",),
            options=("settings",),
        )
        for name, route in _PYDANTIC_MODELS.items()
    ),
    Library(
        runtime("pydantic-ai"),
        r"pydantic_ai(?:\.agent)?\.Agent\.?",
        (
            _PYDANTIC_CLAUDE._replace(when=_CLAUDE),
            _PYDANTIC_CHAT._replace(when=When("openai", "openai-chat:")),
            _PYDANTIC_RESPONSES._replace(when=_GPT),
            _PYDANTIC_GEMINI._replace(when=_GEMINI),
            Route(),
        ),
        positional=("model",),
        options=("model_settings",),
        system=("instructions", "system_prompt"),
    ),
    _INSTRUCTOR._replace(callee=r"instructor\.from_provider", positional=("model",)),
    _INSTRUCTOR._replace(
        callee=r"instructor\.(?:from_\w+|a?patch|Async\w+|Instructor)\(\)[\w.]*\.create\w*",
        messages=("messages",),
        adds_turns=True,
    ),
    Library(
        runtime("llama-index"),
        r"llama_index\.llms\.anthropic\.Anthropic",
        (Route(MESSAGES, _LLAMA_INDEX, host="anthropic", new_version_from=PYTHON_SDK),),
        "anthropic",
        positional=("model",),
    ),
    Library(
        runtime("llama-index"),
        r"llama_index\.llms\.openai\.OpenAI",
        (
            Route(when=When(model="-instruct"), host="openai"),
            Route(CHAT, _LLAMA_INDEX_CHAT, host="openai"),
        ),
        positional=("model",),
        default_model="gpt-3.5-turbo",
    ),
)
