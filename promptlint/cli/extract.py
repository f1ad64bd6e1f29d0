"""`promptlint extract`."""

import os
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from promptlint.cli.options import config_option
from promptlint.cli.output import emit, notice, stdout_encoding
from promptlint.cli.patch_output import print_diff
from promptlint.fix.patches import DEFAULT_FOLDER, PatchFolder
from promptlint.lint.linter import Linter
from promptlint.redact import mask, visible
from promptlint.report.plain import plural
from promptlint.workspace.config import Config
from promptlint.workspace.discovery import shown_path

if TYPE_CHECKING:
    from promptlint.extract.run import Extraction

_PATCH = "extract"


@click.command("extract", short_help="Move prompts out of programs into prompt files, as a patch.")
@click.argument("places", metavar="PATH[:LINE]...", nargs=-1, required=True)
@click.option(
    "--to",
    "folder",
    metavar="DIR",
    type=click.Path(file_okay=False, readable=False),
    help="Where the prompt files go.  [default: prompts or else prompt_files, at the root]",
)
@click.option(
    "--module",
    metavar="FILE",
    type=click.Path(dir_okay=False, readable=False),
    help="The compiled module to write or extend.  [default: one for each package]",
)
@click.option("--diff", is_flag=True, help="Print the patch, and write nothing.")
@click.option(
    "--patch-dir",
    metavar="DIR",
    default=DEFAULT_FOLDER,
    help=f"Where the patch goes.  [default: {DEFAULT_FOLDER}]",
)
@config_option
def command(
    places: tuple[str, ...],
    folder: str | None,
    module: str | None,
    diff: bool,
    patch_dir: str,
    config: str | None,
) -> int:
    """Propose, as one patch, to move the prompts of programs into prompt files.

    The patch adds a versioned file for each prompt and a compiled module, and has the programs call
    that module. A prompt moves only if its text is proved to stay the same. With LINE, the string
    there is taken for a prompt. Exits 0 if there is a patch, and 1 if no prompt can be moved.

    \b
    Examples:
      promptlint extract app/
      promptlint extract app/chat.py:12 --module app/prompts.py --diff
    """
    from promptlint.extract.run import extract

    linter = Linter(Config({"base": "none"}, path=config))
    folder, module = (path and shown_path(os.path.abspath(path)) for path in (folder, module))
    result = extract(linter, places, folder, module, notice)
    lines, total = list(_lines(result)), _total(result)
    patches = None if diff else PatchFolder(patch_dir, notice)
    if patches and result.changes:
        path = patches.write_whole(_PATCH, result.changes, [total])
        command = patches.apply_command(result.changes[0].file, _PATCH)
        total += f"\nWrote {path}. Apply it from the repository's root: {command}"
    for change in result.changes if diff else ():
        print_diff(change)
    for line in [*lines, *total.split("\n")]:
        if diff:
            notice(mask(line))
        else:
            emit(visible(mask(line), stdout_encoding()) + "\n")
    return 0 if result.changes else 1


def _lines(result: "Extraction") -> Iterator[str]:
    said = [(each.draft.string.span, each.file.linted.loaded.file.path) for each in result.moved]
    said += [(each.span, f"left: {each.reason}") for each in result.left]
    for span, text in sorted(said, key=lambda each: (each[0].source.path, each[0].start)):
        yield f"{span.source.path}:{span.line}: {text}"


def _total(result: "Extraction") -> str:
    moved, left = len(result.moved), len(result.left)
    if not moved and not left:
        return "Found no prompt in a program. To move some string, name its line: PATH:LINE."
    if not moved:
        return "No prompt can be moved."
    return f"The patch moves {plural(moved, 'prompt')}" + (f", and leaves {left}." if left else ".")
