"""The end of a move to another model: what a person must still look at."""

from promptlint.fix.review import MENTION, TOPICS, Reminder
from promptlint.fix.run import FixRun
from promptlint.workspace.config import Config
from promptlint.workspace.move import DYNAMIC

_MAX_SHOWN = 5


def move_summary(fixes: FixRun, config: Config, verbose: bool) -> list[str]:
    """The lines to print. Without `verbose`, a long list is cut short and counted."""
    reviews = fixes.reviews.values()
    left = {model for review in reviews for model in review.left_models}
    reminders = {reminder for review in reviews for reminder in review.reminders}
    lines = []
    if config.old_models and not left and DYNAMIC not in config.old_models.written:
        lines.append(f"No prompt was moved off {', '.join(config.old_models.written)}.")
    elif not config.old_models and len(left) > 1:
        active = sorted(model.id for model in left if model.status(config.today) == "active")
        if active:
            lines.append(
                f"This move takes prompts off {len(left)} models, also off active ones: "
                f"{', '.join(active)}. `--from ID` or `--from deprecated` moves fewer."
            )
    mentions = fixes.mentions(config.old_models.ids if config.old_models else {m.id for m in left})
    if mentions is None:
        lines.append("git could not search the other files for mentions of the old model.")
    if left and any(".env" in path for path in fixes.handled):
        lines.append("Deployed settings and ignored files, such as your own `.env`, were not seen.")
    reminders.update(Reminder(MENTION, *mention) for mention in mentions or ())
    if reminders:
        lines.append("Still to look at:")
    for topic in TOPICS:
        if found := sorted(reminder for reminder in reminders if reminder.topic == topic):
            lines += [f"  {topic}.", *(f"    {line}" for line in _listed(found, verbose))]
    return lines


def _listed(reminders: list[Reminder], verbose: bool) -> list[str]:
    lines = [f"{r.path}:{r.line}" + (f": {r.detail}" if r.detail else "") for r in reminders]
    if verbose or len(lines) <= _MAX_SHOWN + 1:
        return lines
    # Each file's first line comes before any file's second, so that one log cannot fill the list.
    ranks = [0] * len(lines)
    for index in range(1, len(lines)):
        if reminders[index].path == reminders[index - 1].path:
            ranks[index] = ranks[index - 1] + 1
    shown = sorted(sorted(range(len(lines)), key=ranks.__getitem__)[:_MAX_SHOWN])
    rest = f"and {len(lines) - _MAX_SHOWN:,} more; `--verbose` shows all"
    return [*(lines[index] for index in shown), rest]
