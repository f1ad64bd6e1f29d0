"""Holds the table of libraries to what `benchmarks/libraries` saw each of them send.

Each program of the matrix is linted, and so is a plain post of the request that it sent.
"""

import contextlib
import json
import re
import shutil
from functools import cache

import pytest

from benchmarks.libraries import matrix
from promptlint.catalog.hosts import CHAT, GENERATE, GOOGLE, MESSAGES, OTHER, RESPONSES, host_of_url
from promptlint.formats.code.libraries.rows import camel
from promptlint.lint.linter import Linter
from promptlint.source.file import decode
from promptlint.source.tree import Mapping, Sequence
from promptlint.workspace.discovery import File
from tests.support import config_of

RECORD = matrix.recorded()
GROUPS = {}
for each in matrix.programs():
    GROUPS.setdefault(each.name.split(" | ")[0], []).append(each)

APIS = {
    MESSAGES: r"/messages$|/converse$|/invoke$|:rawPredict$",
    CHAT: r"/chat/completions$",
    RESPONSES: r"/responses$",
    GENERATE: r":generateContent$",
}


@pytest.fixture(scope="module")
def lint(tmp_path_factory):
    """Lints a program in a folder that asks for the releases that it was run with."""
    root = tmp_path_factory.mktemp("observed")
    for releases in ("current", "older"):
        shutil.copytree(matrix.HERE / releases, root / releases)

    @cache
    def run(path, code):
        return linter.lint(File(path, str(root)), decode(path, code.encode()))

    with contextlib.chdir(root):
        linter = Linter(config_of(as_of="2026-12-25"))
        yield run


def test_every_program_has_been_run():
    assert [program.name for program in matrix.programs()] == list(RECORD)


@pytest.mark.parametrize("group", GROUPS)
def test_the_table_agrees_with_what_was_sent(lint, group):
    found = {}
    for program in GROUPS[group]:
        linted = lint(f"{program.releases}/app{program.suffix}", program.code)
        outcome = RECORD[program.name]
        if "raised" in outcome:
            faults = [] if rules_of(linted) or program.unchecked else [outcome["raised"]]
        else:
            faults = [*misreadings(linted, outcome), *misjudgements(lint, program, linted, outcome)]
        if faults:
            found[program.name] = faults
    assert not found, json.dumps(found, indent=1)


def rules_of(linted):
    """A model's date says nothing of why a library raised, or of what it passed on."""
    return {f.rule for f in linted.findings if f.severity != "note"} - {"deprecated-model"}


def misreadings(linted, outcome):
    """What promptlint takes the request to be, where the record says otherwise."""
    (request,) = linted.requests
    call, body, url = request.call, flat(outcome["body"]), outcome["url"]
    api = next((api for api, ending in APIS.items() if re.search(ending, url)), OTHER)
    host = host_of_url(url)
    is_judged = request.vendor and host != "gateway"
    if is_judged and call.api not in (api, OTHER):
        yield f"the API is {api}, not {call.api}"
    is_aliased = (
        request.host == "gateway" and body["model"] != call.model.value if call.model else False
    )
    if (
        not is_aliased
        and request.host not in (host, GOOGLE if host == "gemini" else None)
        and request.apis
    ):
        yield f"the host is {host}, not {request.host}"
    version = outcome.get("headers", {}).get("anthropic-version") or body.get("anthropic_version")
    if host != "gateway" and call.api_version != (version or ""):
        yield f"the version is {version}, not {call.api_version}"
    if call.default_model and is_judged and call.default_model not in f"{url} {body['model']}":
        yield f"the default is not {call.default_model}"
    for name, entry in call.parameters.items() if call.api == api else ():
        is_body = name not in ("model", "extra_body", "extra_headers", "betas", "text_format")
        if is_body and name not in call.repairs and not arrives(entry.value, body.get(name), name):
            yield f"{name} arrives as {body.get(name)}"


def flat(body):
    """A body with the names that `Call.parameters` has for Gemini's and Bedrock's."""
    body = {"model": "", **body}
    for key in ("generationConfig", "inferenceConfig", "additionalModelRequestFields"):
        for name, value in body.pop(key, {}).items():
            body[re.sub("[A-Z]", lambda match: f"_{match[0].lower()}", name)] = value
    return body


def arrives(node, sent, name):
    if node.dynamic:
        return sent is not None or name == "temperature"  # `NOT_GIVEN` is no value.
    if isinstance(node, Mapping) and isinstance(sent, dict):
        sent = {camel(key): value for key, value in sent.items()}
        return all(arrives(e.value, sent.get(camel(k)), k) for k, e in node.entries.items())
    if isinstance(node, Sequence) and isinstance(sent, list) and len(sent) == len(node.items):
        return all(arrives(item, each, name) for item, each in zip(node.items, sent, strict=True))
    return str(node.data()).lower() == str(sent).lower()


def misjudgements(lint, program, linted, outcome):
    """The findings that the program has and its request lacks, or the reverse."""
    url, own = outcome["url"], rules_of(linted)
    if host_of_url(url) not in ("anthropic", "openai", "gemini"):
        return
    post = f"httpx.post({url!r}, headers={outcome.get('headers', {})}, json={outcome['body']})"
    plain = rules_of(lint("post.py", post))
    # Only the program shows an argument that was dropped, or an id that its library chose.
    for rule in own - plain - {"ignored-argument"}:
        yield f"{rule} is a false alarm"
    if bool(plain - own) != program.unchecked:
        yield f"missed: {plain - own or 'nothing, though it is marked as unchecked'}"
