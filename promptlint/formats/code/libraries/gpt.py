"""OpenAI's SDKs, the clients that copy them, and Ollama's."""

from promptlint.catalog.hosts import CHAT, GATEWAY, RESPONSES
from promptlint.formats.code.libraries.rows import (
    RAW,
    Keys,
    Library,
    Removal,
    Route,
    lacking,
    lookalike,
    runtime,
)

_OPENAI_CLIENT = r"(?:npm:|jsr:@openai/|https://\S+/)?openai\b.*"
_CHAT_METHOD = rf"\.chat\.completions{RAW}\.(?:create|parse|stream|runTools)"
_RESPONSES_METHOD = rf"\.responses{RAW}\.(?:create|parse|stream)"
_OTHER_METHOD = (
    r"\.(?:(?:embeddings|completions|moderations|audio\.\w+|fine_?[tT]uning\.jobs)\.create"
    r"|images\.(?:generate|edit))"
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
_ONLY_ON_CHAT = lacking(
    "max_tokens>max_output_tokens max_completion_tokens>max_output_tokens messages>input"
    " response_format reasoning_effort"
)
_NOT_ON_RESPONSES = _ONLY_ON_CHAT | lacking(
    "system>instructions stop seed n top_k frequency_penalty presence_penalty logit_bias"
)
_RESPONSES_BODY = _RESPONSES._replace(keys=(Keys(_ONLY_ON_CHAT, raises=True, by_openai=True),))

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
    _RESPONSES_BODY,
    _OTHER,
    _OLLAMA._replace(
        language="python",
        positional=("model", "messages"),
        keys=(_OLLAMA_OPTIONS, _BESIDE_OPTIONS._replace(raises=True)),
    ),
    _OLLAMA,
    # These have the methods of OpenAI's SDK, and servers of their own.
    Library(
        runtime("compatible-sdk"),
        r"(?:groq|together|@?cerebras|fireworks|portkey|zhipuai|huggingface_hub|llama_api_client"
        rf"|g4f)[\w./-]*\(\){_CHAT_METHOD}|g4f\.ChatCompletion\.create\w*",
        (Route(CHAT, host=GATEWAY),),
        messages=("messages",),
        as_written=True,
    ),
)
LOOKALIKES = (
    lookalike(_CHAT._replace(routes=(_TO_CHAT._replace(host=""),)), _CHAT_METHOD),
    lookalike(_RESPONSES._replace(routes=(_TO_RESPONSES._replace(host=""),)), _RESPONSES_METHOD),
)
ENDPOINTS = (
    _CHAT._replace(runtime=runtime("http"), callee=r"/chat/completions", settings_module=""),
    _RESPONSES_BODY._replace(runtime=runtime("http"), callee=r"/v1/responses", settings_module=""),
    Library(runtime("http"), r"/v1/(?:embeddings|completions|images/\w+|audio/speech)", (Route(),)),
    _OLLAMA._replace(runtime=runtime("http"), callee=r"/api/(?:chat|generate)"),
)
