"""`promptlint fix`."""

from typing import Any

import click

from promptlint.cli.fix_modes import work_out_fixes
from promptlint.cli.invocation import Invocation
from promptlint.cli.options import (
    as_scan_option,
    baseline_option,
    from_option,
    paths_argument,
    shared_options,
    stdin_option,
)
from promptlint.cli.propose import ProposalFlags, proposal_options
from promptlint.fix.patches import DEFAULT_FOLDER, PatchFolder

# By the names of their parameters. The proposals' options are those of `ProposalFlags`.
_JOBS = {
    "Repairing": ("unsafe", "diff", "patch", "patch_dir"),
    "Moving to another model, with --unsafe": ("model", "old_models"),
    "Proposing, always as a patch": ProposalFlags._fields,
}


class _HelpByJob(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = (each for each in self.get_params(ctx) if isinstance(each, click.Option))
        rows = {each.name: each.get_help_record(ctx) for each in options}
        sections = {job: [rows.pop(name) for name in names] for job, names in _JOBS.items()}
        for title, records in (*sections.items(), ("As in `check`", rows.values())):
            with formatter.section(title):
                formatter.write_dl([record for record in records if record])


@click.command(
    "fix", short_help="Repair prompts, move to another model, or propose rewrites.", cls=_HelpByJob
)
@paths_argument
@click.option("--unsafe", is_flag=True, help="Also make the fixes that guess, or change a request.")
@click.option("--diff", is_flag=True, help="Print the changes, and write nothing.")
@click.option("--patch", is_flag=True, help="Write patch files, and leave the prompts alone.")
@click.option(
    "--patch-dir",
    metavar="DIR",
    type=click.Path(),
    help=f"Where patches go; implies --patch.  [default: {DEFAULT_FOLDER}]",
)
@proposal_options
@shared_options
@from_option
@as_scan_option
@baseline_option
@stdin_option
def command(
    paths: tuple[str, ...],
    unsafe: bool,
    diff: bool,
    patch: bool,
    patch_dir: str | None,
    stdin_filename: str | None,
    **flags: Any,
) -> int:
    """Repair the prompts among and under PATHS, touching nothing else in their files.

    A safe fix never guesses: a prompt that could be sent sends the same request after it. A move
    replaces the id, repairs what the new model refuses, and lists what is left for you.

    Exits 0 if the files pass afterwards, 1 if they do not, and 2 if the job could not be done.

    \b
    Examples:
      promptlint fix
      promptlint fix --unsafe --diff
      promptlint fix --unsafe --from gpt-4o,gpt-4o-mini --model gpt-6-luna
      promptlint fix triage.prompt.yaml --improve --feedback "Ask for one label only"
    """
    from_stdin = "-" in paths or stdin_filename is not None
    patch = patch or patch_dir is not None
    proposal = ProposalFlags.take(flags, from_stdin)
    if diff and patch:
        raise click.UsageError("`--diff` prints what `--patch` writes to files. Give one of them.")
    if from_stdin and set(paths) - {"-"}:
        raise click.UsageError("Standard input cannot be fixed together with other paths.")
    run = Invocation.of(**flags, unsafe=unsafe)
    run.linter.config.require_target()
    folder = patch_dir or DEFAULT_FOLDER
    if proposal:
        return proposal.run(run, paths, unsafe, None if diff else folder)
    fix = work_out_fixes(run, paths, stdin_filename, unsafe)
    if diff:
        return fix.as_diff()
    if patch:
        return fix.as_patches(PatchFolder(folder, run.notify))
    return fix.to_stdout() if from_stdin else fix.in_place()
