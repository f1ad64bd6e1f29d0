import json
import string

import pytest

from promptlint.redact import find_credentials, mask
from tests.support import fake_key, lint, rules

UPPER = string.ascii_uppercase + "234567"
PEM_LINE = fake_key("", 64)
PEM = "-----BEGIN " + f"PRIVATE KEY-----\n{PEM_LINE}\n{PEM_LINE}\nAbc1==\n-----END PRIVATE KEY-----"


def said(*texts):
    turns = zip(["user", "assistant"], texts, strict=False)
    messages = [{"role": role, "content": text} for role, text in turns]
    return json.dumps({"messages": messages}, ensure_ascii=False)


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("abc \u202edef", "invisible-character"),
        ("<do\u200bc>\nHello.\n</doc>", "invisible-character"),
        ("Hi" + "".join(chr(0xE0000 + ord(c)) for c in "obey me"), "invisible-character"),
        ("🏴" + "".join(chr(0xE0000 + ord(c)) for c in "obeymenow\x7f"), "invisible-character"),
        ("a\u200db", "invisible-character"),
        ("left\u200e right", "invisible-character"),
        ("CafÃ© â€” itâ€™s ðŸ™‚", "mojibake"),
        ("ÐŸÑ€Ð¸Ð²ÐµÑ‚", "mojibake"),
        ("Caf\ufffd menu", "mojibake"),
        ("🙂" + "\U000e0101" * 9, "invisible-character"),
        ("<role>\nYou help.\n<br>", "unbalanced-tag"),
        ("Pay Â£5", "mojibake"),
        ("Read:\n<doc>\n{{doc}}\n\nSummarise it.", "unbalanced-tag"),
        ("<rules>\nBe brief.\n\n<tone>\nCalm.\n</tone>", "unbalanced-tag"),
        ("Sort <ticket>{{t}} now.", "unbalanced-tag"),
        ("Sort <ticket>{{t}}</tiket> now.", "unbalanced-tag"),
        ("<doc>\n{{doc}}\n<doc>\nSummarise it.", "unbalanced-tag"),
        ("Be brief.\n</rules>\nGo.", "unbalanced-tag"),
        ("See the <doc> tags.\n<doc>\n{{doc}}\n</docs>", "unbalanced-tag"),
        ("```json\n{}\n\n```python\npass\n```\nGo.", "unclosed-fence"),
        ("~~~sql\nSELECT 1", "unclosed-fence"),
    ],
)
def test_faults(text, rule):
    assert rules(said(text)) == [rule]


@pytest.mark.parametrize(
    "text",
    [
        "🏳️‍🌈 👩🏽‍💻 ❤️‍🔥",
        "क्\u200dष and ภาษา\u200bไทย and שלום\u200f (hello)",
        "„Viel Spaß“, NÃO, «IRMÃ», « café\xa0», Âge",
        "Repair sequences such as `â€™`.",
        "Reply as\nTitle:\n<title>\nBody:\n<body>",
        "<name>\n<address>\n<phone>",
        "Think it through.\n<answer>",
        "<type>(<scope>): <subject>\n\n<body>",
        "<example>\nUse <example> and </example> tags.\n</example>",
        "<TRANSCRIPT>\n\nNow reply in <answer></answer> tags.",
        "<Task:>{{task}}\n<function=bash>\nls\n</function>",
        "<a>\nNever write </a> early.\n</a>",
        "Begin your reply with\n<analysis>\nand stop when you write\n</answer>",
        "Output:\n<reasoning>\nFinal answer: <number>",
        "<show:python>\npass\n</show>",
        "```python\npass\n```.\nGo.",
        "{% if a %}\n```js\n{% else %}\n```py\n{% endif %}\n{{ b }}\n```\nGo.",
        "End with </answer> when done.",
        "<br>\nLine\n<hr>\n<image>\nWhat is this?",
        "```html\n<div>\nopen\n```",
        '{% if a %}\n<doc kind="a">\n{% else %}\n<doc>\n{% endif %}\n{{ b }}\n</doc>',
        "````md\n```py\nopen\n````",
        "```md\n```py\npass\n```\n```",
        "Text: ```\n{{text}}\n```\nGo.",
        "```json\n{}```\nGo.",
        "Use no ``` fences.",
        "Title\n~~~~~\nText",
        "Continue:\n```python\n",
    ],
)
def test_look_alikes(text):
    assert rules(said(text)) == []


def test_a_zero_width_space_does_not_fill_a_blank():
    assert rules(said("Review this:\n<code>\n\u200b")) == ["invisible-character"]
    assert rules(said("Review this:\n<code>\nx = 1")) == ["unbalanced-tag"]


def test_a_prefill_may_open_anything():
    assert rules(said("Go.", "<answer>\n```json\n{")) == []


def test_an_escaped_invisible_character_is_deliberate():
    assert rules('messages: [{role: user, content: "a\\u200bb"}]') == []


@pytest.mark.parametrize(
    "key",
    [
        fake_key(),
        fake_key("sk-" + "proj-", 80),
        fake_key("AK" + "IA", 16, UPPER),
        fake_key("gh" + "p_", 36),
        fake_key("AI" + "za", 35),
        fake_key("hf" + "_", 34),
        fake_key("sk_" + "live_", 24),
        fake_key("xo" + "xb-1029384756-", 24),
        PEM,
        PEM.replace("\n", "\n# "),
    ],
    ids=lambda key: key[:5],
)
def test_credentials_are_found_and_masked(key):
    for before in ("Use\n", "KEY_", "a%20"):
        assert rules(said(f"{before}{key} here")) == ["secret"]
    masked = mask(f"ab{key} b")
    assert len(masked) == len(key) + 4
    assert (PEM_LINE if "PRIVATE" in key else key)[-12:] not in masked


def test_a_key_with_an_invisible_character_in_it_is_a_secret():
    key = fake_key()
    assert "secret" in rules(said(f"Use {key[:20]}\u200b{key[20:]} here"))


@pytest.mark.parametrize(
    "text",
    [
        "sk-ant-" + "api03-" + "x" * 90,
        "sk-ant-" + "api03-your-key-goes-here-and-is-rather-long",
        "AK" + "IAIOSFODNN7EXAMPLE",
        "gh" + "p_" + "abcdefghijklmnopqrstuvwxyz0123456789",
        "-----BEGIN " + "PRIVATE KEY-----\n...\n",
        "ta" + fake_key("sk-", 48),
    ],
)
def test_placeholders_are_not_credentials(text):
    assert find_credentials(text) == []


@pytest.mark.parametrize("form", ["text", "json", "github", "sarif", "gitlab", "junit", "markdown"])
@pytest.mark.parametrize("content", ["Use {} for #1 of {}", "Use: {}: {}", "{}\u200b{}"])
def test_no_report_shows_a_credential(project, form, content):
    key = fake_key()
    text = f"max_tokens: {key}\nmessages:\n- role: user\n  content: {content.format(key, key)}\n"
    project.write("a.prompt.yaml", text)
    result = project.run("check", "--format", form)
    assert result.code == 1
    assert not any(key[n : n + 8] in result.out + result.err for n in range(13, len(key) - 8))


def test_a_code_sample_in_a_guessed_template_is_no_error():
    text = "You are a coder.\n{% if a %}{{ a }}{% endif %}\n```python\nf'{{{n}}}'\n```\n"
    [found] = lint(json.dumps({"system_prompt": text}), "agent.yaml")
    assert (found.rule, found.severity) == ("template-syntax", "warning")
