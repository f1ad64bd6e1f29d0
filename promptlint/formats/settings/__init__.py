"""Reads the model ids in `.env`, Docker, TOML and JSON files, and in YAML that holds no prompt."""

from importlib import import_module

from promptlint.formats.base import Hints, Reading
from promptlint.formats.model_ids import is_test_or_record
from promptlint.formats.names import suffix_of
from promptlint.formats.registry import is_dockerfile
from promptlint.formats.settings.finder import find_model_ids
from promptlint.source.file import Source
from promptlint.syntax import Document

_SYNTAXES = {".toml": "toml", ".json": "json", ".jsonc": "json", ".json5": "json"}
_NAMES_A_MODEL = "it names a Claude model"


def read_file(source: Source, hints: Hints) -> Reading:
    if is_test_or_record(hints.path):
        return Reading(None, [], "it belongs to a test or to recorded results")
    by_name = "dockerfile" if is_dockerfile(hints.path) else "env"
    name = _SYNTAXES.get(suffix_of(hints.path), by_name)
    document: Document = import_module(f"promptlint.syntax.settings.{name}").SYNTAX.parse(source)
    return with_model_ids(Reading(document, [], "no setting in it names a Claude model"), hints)


def with_model_ids(reading: Reading, hints: Hints) -> Reading:
    """Add the ids that none of the file's prompts runs on."""
    if reading.document is None or is_test_or_record(hints.path):
        return reading
    models = (call.model for prompt in reading.prompts for call in prompt.calls)
    texts = (text for prompt in reading.prompts for text in prompt.texts)
    taken = {text.node.start for text in (*models, *texts) if text}
    found = [
        prompt
        for root in reading.document.roots
        for prompt in find_model_ids(root, hints.path)
        if prompt.node.start not in taken
    ]
    if not found:
        return reading
    # A file that `include` claims has a prompt with no text and no call, which stands for it.
    prompts = [prompt for prompt in reading.prompts if prompt.calls or prompt.runtime.known]
    reason = reading.reason if prompts else _NAMES_A_MODEL
    return reading._replace(prompts=prompts + found, reason=reason)
