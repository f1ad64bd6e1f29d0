"""`promptlint fix --templatize` and `--improve`, and the flags that `generate` shares with them."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import click

from promptlint.cli.invocation import Invocation
from promptlint.cli.options import option_group
from promptlint.cli.output import notice
from promptlint.fix.patches import PatchFolder
from promptlint.redact import mask
from promptlint.spelling import either, quote
from promptlint.system import named_paths

backend_options = option_group(
    click.option(
        "--backend",
        type=click.Choice(["messages", "openai", "prompt-tools", "offline"]),
        help="Who proposes. `openai` is for any server with Chat Completions.  "
        "[default: messages with a key or base URL, else offline]",
    ),
    click.option(
        "--base-url",
        metavar="URL",
        help="A gateway or local server.  "
        "[default: ANTHROPIC_BASE_URL or OPENAI_BASE_URL, else the hosted API]",
    ),
    click.option(
        "--with-model",
        metavar="ID",
        help="The model that does the writing. `--backend openai` needs it.",
    ),
)
proposal_options = option_group(
    click.option("--templatize", is_flag=True, help="Propose variables for concrete values."),
    click.option(
        "--var",
        multiple=True,
        metavar="NAME=TEXT",
        help="Make this text that variable, and look for no others. Needs no model.",
    ),
    click.option("--improve", is_flag=True, help="Propose a rewrite, made by a model."),
    click.option("--feedback", metavar="TEXT", help="What --improve is to change."),
    click.option(
        "--try", "try_", is_flag=True, help="Also run the old and the new prompt on sample values."
    ),
    click.option(
        "--vars",
        metavar="FILE",
        type=click.Path(readable=False),
        help="The values for --try.  [default: each variable's `example`]",
    ),
    click.option("--dry-run", is_flag=True, help="Say what would be sent, and what it would cost."),
    backend_options,
)
# A flag, and the flags of which it needs one.
_NEEDS = {
    "var": ["templatize"],
    "feedback": ["improve"],
    "try_": ["improve"],
    "vars": ["try_"],
    **{
        name: ["templatize", "improve"] for name in ("dry_run", "backend", "base_url", "with_model")
    },
}


class ProposalFlags(NamedTuple):
    """The values of `proposal_options`."""

    templatize: bool
    var: tuple[str, ...]
    improve: bool
    feedback: str | None
    try_: bool
    vars: str | None
    dry_run: bool
    backend: str | None
    base_url: str | None
    with_model: str | None

    @classmethod
    def take(cls, flags: dict[str, Any], from_stdin: bool) -> "ProposalFlags | None":
        """Remove these flags from a command's, and check them. None if no proposal is wanted."""
        taken = cls(*map(flags.pop, cls._fields))
        given = {name for name, value in taken._asdict().items() if value not in (None, False, ())}
        for name, needed in _NEEDS.items():
            if name in given and given.isdisjoint(needed):
                raise click.UsageError(f"`{_flag(name)}` needs {either(map(_flag, needed))}.")
        if given and from_stdin:
            raise click.UsageError("`--templatize` and `--improve` need files, not standard input.")
        if taken.backend == "offline" and (taken.base_url or taken.with_model):
            raise click.UsageError("`--backend offline` takes no `--base-url` or `--with-model`.")
        return taken if given else None

    def run(
        self, invocation: Invocation, paths: Sequence[str], unsafe: bool, patch_dir: str | None
    ) -> int:
        """Returns the exit code. With no `patch_dir`, the patches are printed."""
        # A plain `fix` imports this module for its flags, and should not wait for an HTTP client.
        from promptlint.cli.proposal_output import ProposalPrinter
        from promptlint.propose.backends.choice import BackendChoice
        from promptlint.propose.options import ProposalOptions, read_samples
        from promptlint.propose.run import ProposalRun

        if self.try_ and patch_dir is None:
            raise click.UsageError("`--try` writes the replies beside the patch. Drop `--diff`.")
        linter, move, backend = invocation.linter, invocation.linter.config.move, None
        if self.improve and move and not unsafe:
            invocation.notify(
                "Without `--unsafe`, the text is written for `--model`, but the model stays."
            )
        options = ProposalOptions(
            self.templatize,
            self.improve,
            (self.feedback or "").strip() or None,
            unsafe,
            self.improve and unsafe and move is not None,
            _named_texts(self.var),
            read_samples(self.vars) if self.vars else [{}] * self.try_,
        )
        choice = BackendChoice(self.backend, self.base_url, self.with_model)
        if self.improve or not (self.var or choice.is_offline):
            backend = choice.open(linter.config.settings.context, needs_key=not self.dry_run)
        try:
            model_flags = options.flags if backend else None
            notify = notice if backend else invocation.notify
            folder = PatchFolder(patch_dir, notify, model_flags) if patch_dir else None
            run = ProposalRun(
                linter,
                named_paths(paths) or ["."],
                options,
                backend,
                folder,
                invocation.explain,
                invocation.notify,
            )
            printer = ProposalPrinter(run, invocation.quiet)
            return printer.dry_run() if self.dry_run else printer.execute()
        finally:
            if backend:
                backend.client.close()


def split_assignment(assignment: str, form: str) -> tuple[str, str]:
    """The name and the value of a `--var`."""
    name, equals, value = assignment.partition("=")
    if not name or not equals:
        raise click.UsageError(f"`--var` takes {form}, not {mask(quote(assignment))}.")
    return name, value


def _named_texts(assignments: Sequence[str]) -> dict[str, str]:
    texts: dict[str, str] = {}
    for name, text in (split_assignment(assignment, "NAME=TEXT") for assignment in assignments):
        if not re.fullmatch(r"[A-Za-z_][\w-]*", name, re.ASCII):
            raise click.UsageError(
                f"{mask(quote(name))} cannot name a variable. Use letters, digits and `_`."
            )
        if not text.strip():
            raise click.UsageError(f"`--var {name}=` needs the text that the variable replaces.")
        if texts.setdefault(name, text) != text:
            raise click.UsageError(f"`--var {name}` is given twice. A variable has one text.")
    return texts


def _flag(name: str) -> str:
    return "--" + name.rstrip("_").replace("_", "-")
