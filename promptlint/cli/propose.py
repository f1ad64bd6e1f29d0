"""`promptlint fix --templatize` and `--improve`, and the flags that `generate` shares with them."""

from collections.abc import Callable, Sequence

import click

from promptlint.cli.options import option_group
from promptlint.lint.linter import Linted, Linter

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


def run_proposals(
    linter: Linter,
    paths: Sequence[str],
    *,
    templatize: bool,
    improve: bool,
    feedback: str | None,
    unsafe: bool,
    diff: bool,
    patch_dir: str,
    backend: str | None,
    base_url: str | None,
    with_model: str | None,
    quiet: bool = False,
    explain: Callable[[Linted], None] | None = None,
) -> int:
    """Returns the exit code. `explain` sees each file that is taken or skipped."""
    # A plain `fix` imports this module for its flags, and should not wait for an HTTP client.
    from promptlint.cli.proposal_run import ProposalRun, choose_service
    from promptlint.fix.patches import PatchFolder
    from promptlint.propose.job import Task

    task = Task(templatize, improve, (feedback or "").strip() or None, unsafe)
    folder = None if diff else PatchFolder(patch_dir)
    service = choose_service(linter, task, backend, base_url, with_model)
    try:
        return ProposalRun(linter, task, service, folder, quiet).run(paths, explain)
    finally:
        if service:
            service.client.close()
