"""The vendors' own SDKs, and plain HTTP."""

from promptlint.catalog.hosts import CHAT, GATEWAY, GENERATE, GOOGLE, MESSAGES, RESPONSES
from promptlint.formats.code.libraries.rows import (
    Keys,
    Library,
    Pass,
    Removal,
    Route,
    When,
    camel,
    in_camel_case,
    lacking,
    passes,
    runtime,
)

_RAW = r"(?:\.with_\w+_response)?"

# Anthropic

PYTHON_SDK = ("anthropic", "2.0")
"""The first release that sends the new version of the API."""
_MESSAGES = (
    rf"\.messages{_RAW}\.(?:create|stream|parse|count_tokens|countTokens|tool_runner|toolRunner)"
)
_NO_OUTPUT_FORMAT = Keys(
    lacking("output_format"), raises=True, help="Give it as `format` in `output_config`."
)
_ANTHROPIC = Library(
    runtime("anthropic-sdk", verbatim=True),
    rf"anthropic\..*{_MESSAGES}",
    (Route(MESSAGES, host="anthropic", new_version_from=PYTHON_SDK),),
    "anthropic",
    "python",
    system=("system",),
    messages=("messages",),
    as_written=True,
    keys=(
        Keys(
            lacking("betas"),
            raises=True,
            help="Call `beta.messages`, which takes it.",
            callee=rf"\(\)\.messages{_RAW}\.(?:create|stream)",
        ),
        _NO_OUTPUT_FORMAT._replace(callee=r"\(\)\.messages\.create"),
        _NO_OUTPUT_FORMAT._replace(callee=r"beta\.messages\.create", since="1.0"),
    ),
)
_ANTHROPIC_JS = _ANTHROPIC._replace(
    callee=rf".*@anthropic-ai/.*{_MESSAGES}",
    routes=(Route(MESSAGES, host="anthropic", new_version_from=("@anthropic-ai/sdk", "1.0")),),
    package="@anthropic-ai/sdk",
    language="typescript",
    keys=(),
)
_CONVERSE_PASSES = passes(
    "temperature topP>top_p maxTokens>max_tokens stopSequences>stop_sequences"
    " top_k thinking output_config anthropic_beta"
) + tuple(
    Pass("toolChoice", "tool_choice.type", When(given=f"toolChoice.{kind}"), becomes=kind)
    for kind in ("any", "tool")
)
_CONVERSE = Library(
    runtime("bedrock-converse"),
    r".*\.converse(?:_stream)?|@aws-sdk/client-bedrock-runtime\.Converse(?:Stream)?Command",
    (
        Route(MESSAGES, _CONVERSE_PASSES, When(vendor="anthropic"), "bedrock"),
        Route(host="bedrock"),
    ),
    model=("modelId",),
    options=("inferenceConfig", "additionalModelRequestFields", "toolConfig"),
    system=("system",),
    messages=("messages",),
    is_lookalike=True,
)
_INVOKE_PASSES = passes(
    "temperature top_p top_k max_tokens stop_sequences thinking output_config tool_choice"
    " anthropic_beta"
)
_INVOKE_MODEL = _CONVERSE._replace(
    runtime=runtime("bedrock-invoke"),
    callee=r".*\.invoke_model\w*|@aws-sdk/client-bedrock-runtime\.InvokeModel\w*Command",
    routes=(_CONVERSE.routes[0]._replace(passes=_INVOKE_PASSES), Route(host="bedrock")),
    options=("body",),
    serialized="body",
    system=("body.system",),
    messages=("body.messages",),
)
# These start Claude Code, which builds the request.
_AGENT_SDK = Library(
    runtime("agent-sdk"),
    r"claude_(?:agent|code)_sdk(?:\.types)?\.Claude(?:Agent|Code)Options",
    (Route(MESSAGES, host="anthropic"),),
    system=("system_prompt",),
)

# OpenAI

_OPENAI_CLIENT = r"(?:npm:|jsr:@openai/|https://\S+/)?openai\b.*"
_CHAT_METHOD = rf"\.chat\.completions{_RAW}\.(?:create|parse|stream|runTools)"
_RESPONSES_METHOD = rf"\.responses{_RAW}\.(?:create|parse|stream)"
_OTHER_METHOD = (
    r"\.(?:(?:embeddings|completions|moderations|audio\.\w+)\.create|images\.(?:generate|edit))"
)
_TO_CHAT = Route(CHAT, host="openai", strict=("response_format",))
_TO_RESPONSES = Route(RESPONSES, host="openai", strict=("text_format", "text.format"))
_CHAT = Library(
    runtime("openai-sdk"),
    _OPENAI_CLIENT + _CHAT_METHOD,
    (_TO_CHAT,),
    "openai",
    messages=("messages",),
    as_written=True,
    settings_module="openai",
)
_RESPONSES = _CHAT._replace(
    callee=_OPENAI_CLIENT + _RESPONSES_METHOD,
    routes=(_TO_RESPONSES,),
    system=("instructions",),
    messages=("input",),
    removed=Removal(
        "OpenAI's stored prompts were to end on 2026-11-30, so this call may fail",
        "Keep the prompt in the repository, and send it as `instructions`.",
        argument="prompt",
    ),
)
_OTHER = _CHAT._replace(
    callee=_OPENAI_CLIENT + _OTHER_METHOD, routes=(Route(host="openai"),), messages=()
)
_OLD_CLASSES = Removal(
    "From version 1.0 on, `openai` raises an error for this class",
    "Make a client with `OpenAI()`, and call its method.",
    since="1.0",
)
_NOT_ON_CHAT = lacking(
    "max_output_tokens>max_completion_tokens stop_sequences>stop input>messages"
    " reasoning text instructions system top_k thinking"
)
_NOT_ON_RESPONSES = lacking(
    "max_tokens>max_output_tokens max_completion_tokens>max_output_tokens messages>input"
    " system>instructions response_format reasoning_effort stop seed n top_k"
    " frequency_penalty presence_penalty logit_bias"
)

# Google

GEMINI_PASSES = passes(
    "temperature top_p top_k max_output_tokens candidate_count stop_sequences presence_penalty"
    " frequency_penalty response_mime_type response_json_schema cached_content tools tool_config"
    " thinking_config.thinking_budget thinking_config.thinking_level"
)
_EITHER_CASE = (
    GEMINI_PASSES
    + in_camel_case(GEMINI_PASSES)
    + passes(
        "thinkingConfig.thinking_budget>thinking_config.thinking_budget"
        " thinkingConfig.thinking_level>thinking_config.thinking_level"
    )
)
_NOT_IN_CONFIG = lacking(
    "max_tokens>max_output_tokens max_completion_tokens>max_output_tokens stop>stop_sequences"
    " n>candidate_count system>system_instruction system_prompt>system_instruction"
    " thinking_budget thinking_level reasoning_effort response_format generation_config"
)
_BESIDE_CONFIG = lacking(
    "generation_config>config messages>contents prompt>contents system_instruction"
    " safety_settings tools temperature max_output_tokens max_tokens"
)
_GENAI_CLIENT = r"(?:google\.genai\.|(?:npm:)?@google/genai\.).*"
_GENERATE_METHOD = r"\.models\.generate_?[cC]ontent(?:_?[sS]tream)?"
_IN_CONFIG = "Move it into `config`."
_USE_PARTS = 'Write `"parts": [{"text": ...}]`.'
_GENAI_KEYS = (
    Keys(_BESIDE_CONFIG, raises=True, help=_IN_CONFIG),
    Keys(_NOT_IN_CONFIG, raises=True, inside="config"),
    Keys(
        lacking("$schema type[]"),
        raises=True,
        inside="config.response_schema.**",
        help="Give the schema as `response_json_schema`, which takes JSON Schema.",
    ),
    Keys(lacking("content"), raises=True, inside="contents", help=_USE_PARTS),
)
_GENAI_JS_KEYS = (
    Keys({camel(old): new for old, new in _BESIDE_CONFIG.items()}, raises=False, help=_IN_CONFIG),
    Keys(
        {camel(old): camel(new) for old, new in _NOT_IN_CONFIG.items()}
        | {old: camel(new) for old, new in _NOT_IN_CONFIG.items()}
        | {name: camel(name) for name in ("max_output_tokens", "system_instruction", "top_p")},
        raises=False,
        inside="config",
    ),
)
_GENAI = Library(
    runtime("google-genai"),
    _GENAI_CLIENT + _GENERATE_METHOD,
    (Route(GENERATE, _EITHER_CASE, host=GOOGLE),),
    "google-genai",
    "python",
    options=("config",),
    system=("config.system_instruction", "config.systemInstruction"),
    messages=("contents",),
    keys=_GENAI_KEYS,
)
_GENAI_JS = _GENAI._replace(
    routes=(Route(GENERATE, in_camel_case(GEMINI_PASSES), host=GOOGLE),),
    package="@google/genai",
    language="typescript",
    keys=_GENAI_JS_KEYS,
)
_OLD_MODEL = (
    r"(?:google\.generativeai|vertexai\.(?:preview\.)?generative_models)\.GenerativeModel"
    r"|@google(?:/generative-ai|-cloud/vertexai)\..*\.getGenerativeModel"
)
_OLD_CHAT = rf"(?:{_OLD_MODEL})\(\)\.start_?[cC]hat"
_OLD_GENAI = Library(
    runtime("google-generativeai"),
    _OLD_MODEL,
    (Route(GENERATE, _EITHER_CASE, host="gemini"),),
    "google-generativeai",
    options=("", "generation_config", "generationConfig"),
    system=("system_instruction", "systemInstruction"),
)
_OLD_KEYS = (Keys(_NOT_IN_CONFIG, raises=True, inside="generation_config"),)

# Others

_OLLAMA_OPTIONS = Keys(
    lacking(
        "max_tokens>num_predict max_new_tokens>num_predict max_output_tokens>num_predict"
        " max_completion_tokens>num_predict maxTokens>num_predict max_length>num_predict"
        " context_length>num_ctx context_window>num_ctx n_ctx>num_ctx"
        " repetition_penalty>repeat_penalty stop_sequences>stop"
    ),
    raises=False,
    inside="options",
    takes=(
        *("temperature", "top_p", "top_k", "min_p", "typical_p", "tfs_z", "seed", "stop"),
        *("num_predict", "num_ctx", "num_keep", "num_batch", "num_gpu", "num_thread", "main_gpu"),
        *("repeat_penalty", "repeat_last_n", "presence_penalty", "frequency_penalty"),
        *("mirostat", "mirostat_tau", "mirostat_eta", "penalize_newline", "numa", "low_vram"),
        *("f16_kv", "logits_all", "vocab_only", "use_mmap", "use_mlock", "embedding_only"),
    ),
)
_BESIDE_OPTIONS = Keys(
    lacking("temperature top_p top_k max_tokens num_predict num_ctx"),
    raises=False,
    help="Move it into `options`.",
)
_OLLAMA = Library(
    runtime("ollama"),
    r"ollama(?:/browser)?(?:\.default|\.\w+\(\))?\.(?:chat|generate)",
    (Route(host="ollama"),),
    "ollama",
    system=("system",),
    messages=("messages", "prompt"),
    keys=(_OLLAMA_OPTIONS, _BESIDE_OPTIONS),
)

ROWS = (
    _ANTHROPIC,
    _ANTHROPIC_JS,
    _CONVERSE,
    _INVOKE_MODEL,
    _AGENT_SDK,
    _AGENT_SDK._replace(
        callee=r"@anthropic-ai/claude-(?:agent-sdk|code)\.query",
        model=("options.model",),
        system=("options.systemPrompt",),
        messages=("prompt",),
    ),
    _CHAT._replace(language="python", keys=(Keys(_NOT_ON_CHAT, raises=True),)),
    _CHAT,
    _CHAT._replace(callee=r"openai\.ChatCompletion\.a?create", removed=_OLD_CLASSES),
    _OTHER._replace(callee=r"openai\.(?:Completion|Embedding)\.a?create", removed=_OLD_CLASSES),
    _OTHER._replace(
        callee=rf"{_OPENAI_CLIENT}\.beta\.(?:assistants|threads)\.[\w.]+",
        system=("instructions",),
        removed=Removal(
            "OpenAI's Assistants API ended on 2026-08-26, so this call fails",
            "Move to the Responses API, with conversations in the place of threads.",
        ),
    ),
    _CHAT._replace(callee=r"openai\.OpenAIApi\(\)\.createChatCompletion"),
    _RESPONSES._replace(language="python", keys=(Keys(_NOT_ON_RESPONSES, raises=True),)),
    _RESPONSES,
    _OTHER,
    _GENAI,
    _GENAI_JS,
    *(
        row._replace(
            callee=rf"{_GENAI_CLIENT}\.chats\.create",
            messages=("history",),
            adds_turns=True,
            keys=(row.keys[1], Keys(lacking("role=assistant>model role=system"), True, "history")),
        )
        for row in (_GENAI, _GENAI_JS)
    ),
    Library(
        _GENAI.runtime,
        rf"{_GENAI_CLIENT}\.(?:models\.(?:embed|count|generate)\w+|(?:interactions|caches)\.create)",
        (Route(host=GOOGLE),),
    ),
    _OLD_GENAI._replace(
        language="python",
        positional=("model_name",),
        model=("model_name",),
        default_model="gemini-1.5-flash-002",
        keys=_OLD_KEYS,
    ),
    _OLD_GENAI,
    _OLD_GENAI._replace(
        callee=rf"(?:{_OLD_MODEL})\(\)\.generate_?[cC]ontent\w*",
        routes=(),
        positional=("contents",),
        messages=("contents",),
        keys=_OLD_KEYS,
    ),
    _OLD_GENAI._replace(
        callee=_OLD_CHAT,
        routes=(),
        positional=("history",),
        messages=("history",),
        adds_turns=True,
    ),
    _OLD_GENAI._replace(
        callee=rf"(?:{_OLD_CHAT}|{_GENAI_CLIENT}\.chats\.create)\(\)\.send_?[mM]essage\w*",
        routes=(),
        positional=("message",),
        messages=("message",),
        adds_turns=True,
    ),
    _OLLAMA._replace(
        language="python",
        positional=("model", "messages"),
        keys=(_OLLAMA_OPTIONS, _BESIDE_OPTIONS._replace(raises=True)),
    ),
    _OLLAMA,
    # These have the methods of OpenAI's SDK, and servers of their own.
    Library(
        runtime("compatible-sdk"),
        r"(?:groq|together|@?cerebras|fireworks|portkey|zhipuai|huggingface_hub|llama_api_client)"
        rf"[\w./-]*\(\){_CHAT_METHOD}",
        (Route(CHAT, host=GATEWAY),),
        messages=("messages",),
        as_written=True,
    ),
)

LOOKALIKES = tuple(
    row._replace(callee=f".*{method}", is_lookalike=True, keys=(), settings_module="")
    for row, method in (
        (_ANTHROPIC, _MESSAGES),
        (_ANTHROPIC_JS, _MESSAGES),
        (_CHAT._replace(routes=(_TO_CHAT._replace(host=""),)), _CHAT_METHOD),
        (_RESPONSES._replace(routes=(_TO_RESPONSES._replace(host=""),)), _RESPONSES_METHOD),
        (_GENAI, _GENERATE_METHOD),
        (_GENAI_JS, _GENERATE_METHOD),
        (_OLD_GENAI, r"\.getGenerativeModel"),
    )
)

_HTTP = runtime("http")
ENDPOINTS = (
    Library(
        runtime("http", verbatim=True),
        r"/v1/messages(?:/count_tokens)?",
        (Route(MESSAGES, host="anthropic"),),
        system=("system",),
        messages=("messages",),
        as_written=True,
    ),
    _CHAT._replace(runtime=_HTTP, callee=r"/chat/completions", settings_module=""),
    _RESPONSES._replace(runtime=_HTTP, callee=r"/v1/responses", settings_module=""),
    Library(_HTTP, r"/v1/(?:embeddings|completions|images/\w+|audio/speech)", (Route(),)),
    Library(
        _HTTP,
        r"/(?P<model>[^/:]+):(?:generateContent|streamGenerateContent)",
        (Route(GENERATE, _EITHER_CASE + passes("responseSchema>response_schema response_schema")),),
        options=("", "generationConfig", "generation_config"),
        system=("systemInstruction.parts", "system_instruction.parts"),
        messages=("contents",),
    ),
    _OLLAMA._replace(runtime=_HTTP, callee=r"/api/(?:chat|generate)"),
)
"""The rows for plain HTTP. Their `callee` is a pattern for the end of the URL's path."""
