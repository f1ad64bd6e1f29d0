"""`promptlint fix --templatize` and `--improve`, and the flags that `generate` shares with them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import click

from promptlint.cli.options import Invocation, option_group
from promptlint.fix.patches import PatchFolder

backend_options = option_group(
    click.option(
        "--backend",
        type=click.Choice(["messages", "prompt-tools", "offline"]),
        help="Who proposes.  [default: messages with a key or base URL, else offline]",
    ),
    click.option(
        "--base-url",
        metavar="URL",
        help="A gateway or local server.  [default: ANTHROPIC_BASE_URL, else the hosted API]",
    ),
    click.option("--with-model", metavar="ID", help="The model that does the writing."),
)
proposal_options = option_group(
    click.option("--templatize", is_flag=True, help="Propose variables for concrete values."),
    click.option("--improve", is_flag=True, help="Propose a rewrite, made by a model."),
    click.option("--feedback", metavar="TEXT", help="What --improve is to change."),
    backend_options,
)


class ProposalFlags(NamedTuple):
    """The values of `proposal_options`."""

    templatize: bool
    improve: bool
    feedback: str | None
    backend: str | None
    base_url: str | None
    with_model: str | None

    @classmethod
    def take(cls, flags: dict[str, Any], from_stdin: bool) -> "ProposalFlags | None":
        """Remove these flags from a command's, and check them. None if no proposal is wanted."""
        taken = cls(*map(flags.pop, cls._fields))
        proposing = taken.templatize or taken.improve
        if taken.feedback is not None and not taken.improve:
            raise click.UsageError("`--feedback` needs `--improve`.")
        for name in ("backend", "base_url", "with_model"):
            if getattr(taken, name) is not None and not proposing:
                flag = name.replace("_", "-")
                raise click.UsageError(f"`--{flag}` needs `--templatize` or `--improve`.")
        if from_stdin and proposing:
            raise click.UsageError("`--templatize` and `--improve` need files, not standard input.")
        if taken.backend == "offline" and (taken.base_url or taken.with_model):
            raise click.UsageError("`--backend offline` takes no `--base-url` or `--with-model`.")
        return taken if proposing else None

    def run(
        self, invocation: Invocation, paths: Sequence[str], unsafe: bool, patch_dir: str | None
    ) -> int:
        """Returns the exit code. With no `patch_dir`, the patches are printed."""
        # A plain `fix` imports this module for its flags, and should not wait for an HTTP client.
        from promptlint.cli.proposal_output import ProposalPrinter
        from promptlint.propose.job import ProposalOptions
        from promptlint.propose.run import ProposalRun
        from promptlint.propose.service import service_for_fix

        linter, feedback = invocation.linter, (self.feedback or "").strip() or None
        options = ProposalOptions(self.templatize, self.improve, feedback, unsafe)
        folder = PatchFolder(patch_dir) if patch_dir else None
        context = linter.config.settings.context
        service = service_for_fix(
            self.backend, self.base_url, self.with_model, context, needs_model=self.improve
        )
        try:
            run = ProposalRun(linter, paths or ["."], options, service, invocation.explain)
            return ProposalPrinter(run, folder, invocation.quiet).execute()
        finally:
            if service:
                service.client.close()
