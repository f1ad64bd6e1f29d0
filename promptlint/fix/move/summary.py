"""The end of a move to another model: what it costs, and what a person must still look at."""

from collections.abc import Collection, Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from promptlint.catalog import Model
from promptlint.fix.move import topics
from promptlint.fix.move.leftovers import find_leftovers
from promptlint.fix.move.mentions import Mentions
from promptlint.fix.move.review import ModelChange, Review
from promptlint.fix.move.search import SearchError
from promptlint.fix.move.topics import Reminder
from promptlint.source.file import Source
from promptlint.workspace import git
from promptlint.workspace.config import Config
from promptlint.workspace.discovery import File
from promptlint.workspace.move import DYNAMIC

_MAX_SHOWN = 5
_ABOUT_RELEASES = (topics.OLD_SDK, topics.OLD_LIBRARY)
_ABOUT_OLD_IDS = (topics.NOT_MOVED, topics.MENTION)


class Summary(NamedTuple):
    notices: list[str]
    reminders: set[Reminder]

    @property
    def leaves_live_code(self) -> bool:
        return any(reminder.topic not in topics.COUNTED for reminder in self.reminders)

    def lines(self, verbose: bool) -> list[str]:
        """The lines to print. Without `verbose`, a long list is cut short and counted."""
        lines = [*self.notices, *(["Still to look at:"] if self.reminders else [])]
        for label, group in (("Will fail", topics.WILL_FAIL), ("In doubt", topics.IN_DOUBT)):
            for topic in group:
                lines += _listed(f"{label}: {topic}", self._about(topic), verbose)
        counts = {topic: self._about(topic) for topic in topics.COUNTED if self._about(topic)}
        for topic, found in counts.items() if verbose else ():
            lines += _listed(f"The old model is mentioned in {topic}", found, verbose)
        if counts and not verbose:
            counted = ", ".join(f"{len(found):,} in {topic}" for topic, found in counts.items())
            lines.append(f"  Other mentions of the old model: {counted}. `--verbose` lists them.")
        if self.leaves_live_code:
            lines.append(f"The move leaves live code to look at: {self._count_live_code()}.")
        return lines

    def _count_live_code(self) -> str:
        failing = self._places(topics.WILL_FAIL)
        counts = {"that will fail": failing, "in doubt": self._places(topics.IN_DOUBT) - failing}
        return " and ".join(
            f"{len(places):,} {'place' if len(places) == 1 else 'places'} {danger}"
            for danger, places in counts.items()
            if places
        )

    def _about(self, topic: str) -> list[Reminder]:
        return sorted(reminder for reminder in self.reminders if reminder.topic == topic)

    def _places(self, group: Collection[str]) -> set[tuple[str, int]]:
        return {(each.path, each.line) for each in self.reminders if each.topic in group}


def summarise(
    config: Config,
    reviews: Mapping[str, Review],
    handled: Collection[File],
    changed: Mapping[str, Source],
    is_whole: bool,
) -> Summary:
    """`is_whole` says that the run took every file of the repository."""
    changes = {change for review in reviews.values() for change in review.changes}
    left = {old for old, _ in changes if old}
    reminders = {reminder for review in reviews.values() for reminder in review.reminders}
    if is_whole:
        reminders = {reminder for reminder in reminders if reminder.topic != topics.SHARED}
    # One release has to be raised once, however many calls need it.
    releases = sorted((each for each in reminders if each.topic in _ABOUT_RELEASES), reverse=True)
    first = {each.detail: each for each in releases}
    reminders = {each for each in reminders if first.get(each.detail, each) == each}
    notices = [*_about_choice(config, left), *sorted(set(_prices(changes)))]
    old, new = set(left), {model for _, model in changes}
    if config.move and config.move.old:
        asked_for = config.move.old.models.values()
        old |= {m for m in asked_for if m.vendor == config.move.target.vendor and m.kind == "text"}
    roots = {file.root for file in handled} or {git.working_root()}
    mentions = Mentions(config.settings.context.catalog, old, new)
    listed = {(each.path, each.line) for each in reminders if each.topic in _ABOUT_OLD_IDS}
    try:
        found = find_leftovers(mentions, reviews, roots, changed, config)
        reminders.update(each for each in found if (each.path, each.line) not in listed)
    except SearchError:
        notices.append("git could not search the other files for mentions of the old model.")
    if hidden := sum(len(git.left_out(root)) for root in roots if git.repository_root(root)):
        notices.append(
            f"A sparse checkout hides {hidden:,} of the repository's files, which were neither "
            "moved nor searched. Run `git sparse-checkout disable`, then this command again."
        )
    if left and any(".env" in file.path for file in handled):
        notices.append(
            "Deployed settings and ignored files, such as your own `.env`, were not seen."
        )
    return Summary(notices, reminders)


def _about_choice(config: Config, left: set[Model]) -> Iterator[str]:
    """A notice if the flags took no prompt, or may have taken more than the user meant."""
    move = config.move
    if move and move.old and not left and DYNAMIC not in move.old.written:
        yield f"No prompt was moved off {', '.join(move.old.written)}."
    if move and move.old:
        named = (model for model in move.old.models.values() if model.id in move.old.written)
        if others := [model.id for model in named if model.vendor != move.target.vendor]:
            yield f"A move stays within one vendor, so it leaves {', '.join(others)}."
    active = sorted(model.id for model in left if model.status(config.today) == "active")
    if move and not move.old and active and len(left) > 1:
        yield (
            f"This move takes prompts off {len(left)} models, also off active ones: "
            f"{', '.join(active)}. `--from ID` or `--from deprecated` moves fewer."
        )


def _prices(changes: Collection[ModelChange]) -> Iterator[str]:
    for old, new in changes:
        if old is None:
            continue
        pairs = [(old.input_price, new.input_price), (old.output_price, new.output_price)]
        known = [(before, after) for before, after in pairs if before and after]
        if len(known) == len(pairs) and any(before != after for before, after in known):
            prices = f"input {_price_change(*known[0])}, output {_price_change(*known[1])}"
            yield f"Price of a million tokens, {old.id} to {new.id}: {prices}."


def _price_change(before: float, after: float) -> str:
    old, new = (f"${p:.2f}" if round(p, 2) == p else f"${p:g}" for p in (before, after))
    return f"{old} to {new} ({round(after / before, 2):g}x)"


def _listed(heading: str, reminders: list[Reminder], verbose: bool) -> list[str]:
    is_cut = not verbose and len(reminders) > _MAX_SHOWN + 1
    shown = sorted(_spread_over_files(reminders)) if is_cut else reminders
    lines = [f"{r.path}:{r.line}" + (f": {r.detail}" if r.detail else "") for r in shown]
    if is_cut:
        lines.append(f"and {len(reminders) - len(shown):,} more; `--verbose` shows all")
    return [f"  {heading}.", *(f"    {line}" for line in lines)] if lines else []


def _spread_over_files(reminders: list[Reminder]) -> list[Reminder]:
    """Each file's first line comes before any file's second."""
    by_file = groupby(reminders, key=lambda reminder: reminder.path)
    ranked = (pair for _, in_file in by_file for pair in enumerate(in_file))
    return [reminder for _, reminder in sorted(ranked)[:_MAX_SHOWN]]
