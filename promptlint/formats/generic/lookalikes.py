"""Kinds of YAML that speak of prompts and messages without being prompt files."""

import re

from promptlint.formats.names import path_weight
from promptlint.source.tree import Node, entries_of, items_of

# A kind of file, and the sets of top-level keys that each give it away.
_DESCRIPTIONS = (
    ("an API description", ({"openapi"}, {"swagger"}, {"asyncapi"})),
    ("a JSON Schema", ({"$schema", "properties"}, {"$id", "type"}, {"$schema", "$defs"})),
    ("recorded traffic", ({"interactions"}, {"http_interactions"}, {"request", "response"})),
    ("an issue form", ({"name", "description", "body", "labels"},)),
)
_BY_KEYS = (
    (
        "a CI workflow",
        ({"on", "jobs"}, {"name", "runs"}, {"workflows", "jobs"}, {"trigger", "pool"}),
    ),
    ("a CloudFormation template", ({"AWSTemplateFormatVersion"}, {"Transform", "Resources"})),
    *_DESCRIPTIONS,
)
_TRANSLATED = "a file of translations"
DESCRIBING_KINDS = (*dict(_DESCRIPTIONS), _TRANSLATED)
"""Those that configure nothing, so that a model which they name is never called."""
_ANSIBLE = frozenset({"hosts", "become", "register", "vars_prompt", "gather_facts", "with_items"})
_LOCALE = r"[a-z]{2}(?:[-_][A-Z]\w++)?"
_TRANSLATIONS = r"(?i)(?:^|/)(?:locales?|i18n|l10n|translations?)/"
# Go templates, as in Helm, and the tags of ERB and Cookiecutter.
_TEMPLATE_CODE = r"\{\{-? *+(?:\.[A-Z]|include \"|toYaml |cookiecutter\.)|<%[=-]? "


def kind_of(root: Node, path: str) -> str | None:
    """What the document is instead of a prompt file, if that is plain."""
    keys = entries_of(root).keys()
    for kind, signs in _BY_KEYS:
        if any(keys >= sign for sign in signs):
            return kind
    services = entries_of(root.get("services")).values()
    if any(service.get("image") or service.get("build") for _, service in services):
        return "a Compose file"
    if any(_is_ansible(item) for item in items_of(root)):
        return "an Ansible playbook"
    if re.search(_TRANSLATIONS, path) and not path_weight(path):
        return _TRANSLATED
    return None


def needs_strong_signs(root: Node) -> bool:
    """Whether the document is a Kubernetes object or strings by language.

    Either may hold a real prompt, but most of their `prompt` and `message` keys are not one.
    """
    keys = entries_of(root)
    if "apiVersion" in keys and "kind" in keys:
        return True
    return bool(keys) and all(re.fullmatch(_LOCALE, key) for key in keys)


def is_template_code(text: str) -> bool:
    """Whether something written where YAML expects a value is code that generates the YAML."""
    return re.search(_TEMPLATE_CODE, text) is not None


def _is_ansible(item: Node) -> bool:
    keys = entries_of(item)
    return not _ANSIBLE.isdisjoint(keys) or any(key.startswith("ansible.") for key in keys)
