"""Google's SDK for Gemini, and its predecessors."""

# promptlint: ignore-file[model] The rows record each library's default model, retired or not.

from promptlint.catalog.hosts import GENERATE, GOOGLE
from promptlint.formats.code.libraries.rows import (
    Keys,
    Library,
    Route,
    camel,
    in_camel_case,
    lacking,
    lookalike,
    passes,
    runtime,
)

_PASSES = passes(
    "temperature top_p top_k max_output_tokens candidate_count stop_sequences presence_penalty"
    " frequency_penalty response_mime_type response_json_schema cached_content tools tool_config"
    " thinking_config.thinking_budget thinking_config.thinking_level"
)
_EITHER_CASE = (
    _PASSES
    + in_camel_case(_PASSES)
    + passes(
        "thinkingConfig.thinking_budget>thinking_config.thinking_budget"
        " thinkingConfig.thinking_level>thinking_config.thinking_level"
    )
)
_NOT_IN_CONFIG = lacking(
    "max_tokens>max_output_tokens max_completion_tokens>max_output_tokens stop>stop_sequences"
    " n>candidate_count system>system_instruction system_prompt>system_instruction"
    " reasoning_effort response_format generation_config"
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
    Keys(
        lacking("thinking_budget thinking_level"),
        raises=True,
        inside="config",
        help="Move it into `thinking_config`.",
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
    Keys(
        lacking("thinkingBudget thinkingLevel"),
        raises=False,
        inside="config",
        help="Move it into `thinkingConfig`.",
    ),
)
_GENAI = Library(
    runtime("google-genai"),
    _GENAI_CLIENT + _GENERATE_METHOD,
    (Route(GENERATE, _EITHER_CASE, host=GOOGLE, strict=("response_schema",)),),
    "google-genai",
    "python",
    options=("config",),
    system=("config.system_instruction", "config.systemInstruction"),
    messages=("contents",),
    keys=_GENAI_KEYS,
)
_GENAI_JS = _GENAI._replace(
    routes=(Route(GENERATE, in_camel_case(_PASSES), host=GOOGLE),),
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


ROWS = (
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
)
LOOKALIKES = (
    lookalike(_GENAI, _GENERATE_METHOD),
    lookalike(_GENAI_JS, _GENERATE_METHOD),
    lookalike(_OLD_GENAI, r"\.getGenerativeModel"),
)
ENDPOINTS = (
    Library(
        runtime("http"),
        r"/(?P<model>[^/:]+):(?:generateContent|streamGenerateContent)",
        (Route(GENERATE, _EITHER_CASE + passes("responseSchema>response_schema response_schema")),),
        options=("", "generationConfig", "generation_config"),
        system=("systemInstruction.parts", "system_instruction.parts"),
        messages=("contents",),
    ),
)
