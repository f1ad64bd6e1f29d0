import json
import textwrap

import pytest

from promptlint.redact import escape_json, find_credentials, mask, visible
from promptlint.report import REPORTERS
from promptlint.report.json import dump
from tests.support import fake_key

BEGIN, END = "-----BEGIN " + "RSA PRIVATE KEY-----", "-----END RSA PRIVATE KEY-----"
BODY = textwrap.wrap(fake_key("", 150) + "==", 64)
PEM = [BEGIN, *BODY, END]
KEY = fake_key()
LINE_FORMS = [
    "%s\n",
    "# %s\n",
    "#%s\r\n",
    "// %s\n",
    " * %s\n",
    "> > %s\n",
    "-- %s\n",
    "; %s\n",
    "REM %s\n",
    "<!-- %s -->\n",
    "%s<br>",
    "%s\\n",
    "%s ",
    '  - "%s"\n',
    '    b"%s\\n"\n',
    "  '%s\\r\\n' +\n",
    'echo "%s" >> key.pem\n',
    " " * 200 + "# %s\n",
]


def leaks(text, secrets):
    """Whether eight characters in a row of a secret are in the text."""
    return any(each[n : n + 8] in text for each in secrets for n in range(len(each) - 7))


@pytest.mark.parametrize("form", LINE_FORMS)
def test_a_private_key_with_marks_around_each_line(form):
    text = "".join(form % line for line in PEM)
    (found,) = find_credentials(text)
    assert (found.issuer, found.start) == ("a private key", text.index(BEGIN))
    masked = mask(text)
    assert not leaks(masked, BODY)
    assert [len(line) for line in masked.split("\n")] == [len(line) for line in text.split("\n")]
    assert not leaks(json.loads(dump([text]))[0], BODY)


def test_an_encrypted_private_key():
    fields = ["Proc-Type: 4,ENCRYPTED", "DEK-Info: AES-128-CBC," + "9F3A" * 8, ""]
    assert not leaks(mask("\n".join([BEGIN, *fields, *BODY, END])), BODY)


@pytest.mark.parametrize(
    "text",
    [
        f"# {BEGIN}\n# ...\n# {END}\n# {BODY[0]}\n",
        f"{BEGIN}\n(yours)\n-----BEGIN CERTIFICATE-----\n{BODY[0]}\n",
        f'if "{BEGIN}" in text:  # Since 9fceb02d0ae598e95dc970b74767f19372d61af8.',
        f"It starts with {BEGIN}. See https://example.org/Guides/Security/Keys/Rotating/Private",
    ],
)
def test_a_header_alone_is_no_private_key(text):
    assert (find_credentials(text), mask(text)) == ([], text)


@pytest.mark.parametrize("invisible", ["\u200b", "\xad\u2060", "\ufeff", "\U000e0041", "\\u200B"])
@pytest.mark.parametrize("at", [1, 5, 13, 30, 60, len(KEY) - 1])
def test_a_key_with_an_invisible_character(invisible, at):
    key = KEY[:at] + invisible + KEY[at:]
    text = f"é\u200b {key}\u200b."
    (found,) = find_credentials(text)
    assert text[found.start : found.end] == key
    assert mask(text).endswith("*\u200b.")
    assert not leaks(visible(text) + dump(text), [KEY[13:]])


def test_an_invisible_character_still_separates_a_key_from_a_word():
    assert len(find_credentials(f"key\u200b{KEY}")) == 1


def test_masked_json_stays_valid():
    assert json.loads(dump([BEGIN, BODY[0], True, 12, END]))[2:] == [True, 12, END]


def test_escaped_json_keeps_its_value():
    value = "é \x9b2J \u202e \U000e0041 ##[error]"
    escaped = escape_json(json.dumps(value, ensure_ascii=False))
    assert (json.loads(escaped), escaped.isprintable(), "##[" in escaped) == (value, True, False)


COMMENTED = "".join(f"# {line}\n" for line in PEM)
SPLIT = f"{KEY[:30]}\u200b{KEY[30:]}"
FAULT = "model: claude-sonnet-5-5\ntemperature: 0.2\nmax_tokens: 100\n"
TURN = "messages:\n  - role: user\n    content: Hello.\n"


@pytest.mark.parametrize(
    "text",
    [
        f"{COMMENTED}{FAULT}{TURN}",
        f"{FAULT}system: |\n{textwrap.indent(COMMENTED, '  ')}{TURN}",
        f"{FAULT}system: Sign with\n{textwrap.indent(COMMENTED, '  ')}{TURN}",
        f"{FAULT}system: Sign with {COMMENTED}{TURN}",
        f"{FAULT}system: >\n{textwrap.indent(COMMENTED.replace('#', '*'), '  ')}{TURN}",
        f"{FAULT}{COMMENTED.replace('#', '//')}{TURN}",
        FAULT + "messages:\n" + "".join(f"  - role: '{line}'\n" for line in PEM),
        f"{FAULT}system: Use {SPLIT}\n{TURN}",
        f"{FAULT}# {SPLIT}\n{TURN}",
        f"{FAULT}top_k: {SPLIT}\n{TURN}",
        f"{FAULT}system: Use #1 {SPLIT}\n{TURN}",
    ],
    ids=range(11),
)
def test_no_output_shows_a_disguised_key(project, text):
    project.init().write("a.prompt.yaml", TURN)
    project.commit()
    project.write("a.prompt.yaml", text)
    assert {"secret", "yaml-syntax"} & {rule for _, _, rule in project.findings()}
    commands = [["check", "--format", form] for form in REPORTERS]
    commands += [["fix", "--unsafe", flag] for flag in ("--diff", "--patch")]
    commands += [["diff", "HEAD"], ["list"], ["render", "a.prompt.yaml"]]
    for command in commands:
        _, out, err = project.run(*command)
        patches = "".join(path.read_text() for path in project.path.glob("*/*.patch"))
        assert not leaks(out + err + patches, [*BODY, KEY[13:]]), command
