"""The end of a move to another model: what a person must still look at."""

from collections.abc import Collection, Mapping
from itertools import groupby

from promptlint.fix.move.leftovers import PROSE, find_leftovers
from promptlint.fix.move.review import TOPICS, Reminder, Review
from promptlint.fix.move.search import SearchError
from promptlint.source.file import Source
from promptlint.workspace import git
from promptlint.workspace.config import Config
from promptlint.workspace.discovery import File
from promptlint.workspace.move import DYNAMIC

_MAX_SHOWN = 5


def summarise(
    config: Config,
    reviews: Mapping[str, Review],
    handled: Collection[File],
    changed: Mapping[str, Source],
    verbose: bool,
) -> list[str]:
    """The lines to print. Without `verbose`, a long list is cut short and counted."""
    left = {model for review in reviews.values() for model in review.left_models}
    reminders = {reminder for review in reviews.values() for reminder in review.reminders}
    lines = []
    if config.old_models and not left and DYNAMIC not in config.old_models.written:
        lines.append(f"No prompt was moved off {', '.join(config.old_models.written)}.")
    elif config.move and not config.old_models and len(left) > 1:
        active = sorted(model.id for model in left if model.status(config.today) == "active")
        if active:
            lines.append(
                f"This move takes prompts off {len(left)} models, also off active ones: "
                f"{', '.join(active)}. `--from ID` or `--from deprecated` moves fewer."
            )
    old_ids = config.old_models.ids if config.old_models else {model.id for model in left}
    roots = {file.root for file in handled} or {git.working_root()}
    try:
        reminders.update(find_leftovers(old_ids, reviews, roots, changed))
    except SearchError:
        lines.append("git could not search the other files for mentions of the old model.")
    if hidden := sum(len(git.left_out(root)) for root in roots if git.repository_root(root)):
        lines.append(
            f"A sparse checkout hides {hidden:,} of the repository's files, which were neither "
            "moved nor searched. Run `git sparse-checkout disable`, then this command again."
        )
    if left and any(".env" in file.path for file in handled):
        lines.append("Deployed settings and ignored files, such as your own `.env`, were not seen.")
    if reminders:
        lines.append("Still to look at:")
    for topic in TOPICS:
        if found := sorted(reminder for reminder in reminders if reminder.topic == topic):
            lines += [f"  {topic}.", *(f"    {line}" for line in _listed(found, verbose))]
    return lines


def _listed(reminders: list[Reminder], verbose: bool) -> list[str]:
    is_cut = not verbose and len(reminders) > _MAX_SHOWN + 1
    shown = sorted(_most_useful(reminders)) if is_cut else reminders
    lines = [f"{r.path}:{r.line}" + (f": {r.detail}" if r.detail else "") for r in shown]
    if is_cut:
        lines.append(f"and {len(reminders) - len(shown):,} more; `--verbose` shows all")
    return lines


def _most_useful(reminders: list[Reminder]) -> list[Reminder]:
    """Each file's first line comes before any file's second, and code comes before prose."""
    ranked = (
        (number, path.lower().endswith(PROSE), reminder)
        for path, in_file in groupby(reminders, key=lambda reminder: reminder.path)
        for number, reminder in enumerate(in_file)
    )
    return [reminder for *_, reminder in sorted(ranked)[:_MAX_SHOWN]]
