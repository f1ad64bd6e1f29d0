"""What the catalogue knows about the model id under the cursor, in a file of any kind."""

import re
from datetime import date

from promptlint.catalog import Catalog, Model, Resolved
from promptlint.catalog.hosts import TITLES
from promptlint.catalog.vendor import MAX_ID_LENGTH
from promptlint.report.markdown import code
from promptlint.report.models import capabilities

# A word with inner punctuation. `:-` ends one, as in `${MODEL:-claude-opus-5-5}`.
_WORD = r"\w++(?:(?!:-)[.:/@~-]++\w++)*+"


def describe_model(
    text: str, offset: int, catalog: Catalog, day: date
) -> tuple[int, int, str] | None:
    """The start and the end of the id at an offset, and its description in Markdown."""
    window = max(0, offset - MAX_ID_LENGTH), offset + MAX_ID_LENGTH
    for word in re.compile(_WORD, re.ASCII).finditer(text, *window):
        resolved = catalog.resolve(word[0]) if word.start() <= offset <= word.end() else None
        if resolved and resolved.model and resolved.exact:
            return *word.span(), _description(resolved, resolved.model, catalog, day)
    return None


def without_markup(description: str) -> str:
    return re.sub(r"`|\*\*", "", description)


def _description(resolved: Resolved, model: Model, catalog: Catalog, day: date) -> str:
    status = model.status(day)
    facts = []
    if model.retired:
        facts.append(f"{'Retired' if status == 'retired' else 'Retires'} on {model.retired}.")
    else:
        facts.append("No retirement date is known.")
    if status != "active" and (successor := catalog.successor(model, day)):
        facts.append(f"Its replacement is {code(successor.id)}.")
    if resolved.platform != model.host or model.host != resolved.maker.home:
        host = TITLES.get(model.host, model.host)
        facts.append(f"This holds for {host}; other providers keep their own dates.")
    limits = [f"- {name}: {value}" for name, value in capabilities(model).items() if value != "?"]
    blocks = f"{code(model.id)}: **{status}**", " ".join(facts), "\n".join(limits)
    return "\n\n".join(filter(None, blocks))
