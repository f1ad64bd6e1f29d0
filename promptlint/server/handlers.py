"""What the server does for each message from the editor."""

from collections.abc import Iterator
from contextlib import chdir, suppress
from datetime import date
from itertools import islice

from lsprotocol import types

from promptlint.catalog import builtin_catalog
from promptlint.errors import PromptlintError
from promptlint.redact import visible
from promptlint.server import actions
from promptlint.server.folder import Folder
from promptlint.server.hover import describe_model, without_markup
from promptlint.server.positions import offset_of, range_of
from promptlint.server.session import Session
from promptlint.source.file import Source, Span

_TYPING_PAUSE_SECONDS = 0.1
# Actions are verified by parsing the file again, and a selection can hold many findings.
_MAX_FINDINGS_WITH_ACTIONS = 10
_QUICK_FIX, _FIX_ALL = types.CodeActionKind.QuickFix, types.CodeActionKind.SourceFixAll


def serve(config_path: str | None, as_of: date | None) -> int:
    """Serve one editor over standard input and output, until it leaves. Returns the exit code."""
    session = Session(config_path, as_of)
    for method, handler in (
        (types.TEXT_DOCUMENT_DID_OPEN, _opened_or_closed),
        (types.TEXT_DOCUMENT_DID_CLOSE, _opened_or_closed),
        (types.TEXT_DOCUMENT_DID_CHANGE, _edited),
        (types.TEXT_DOCUMENT_DID_SAVE, _disk_changed),
        (types.WORKSPACE_DID_CHANGE_WATCHED_FILES, _disk_changed),
        (types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS, _disk_changed),
        (types.SHUTDOWN, _shut_down),
    ):
        session.feature(method)(handler)
    session.feature(types.TEXT_DOCUMENT_HOVER)(_hover)
    kinds = types.CodeActionOptions([_QUICK_FIX, _FIX_ALL])
    session.feature(types.TEXT_DOCUMENT_CODE_ACTION, kinds)(_code_actions)
    session.start_io()
    return 0 if session.was_shut_down else 1


def _shut_down(session: Session, params: object) -> None:
    session.was_shut_down = True


def _opened_or_closed(session: Session, params: object) -> None:
    session.schedule()


def _edited(session: Session, params: object) -> None:
    session.schedule(_TYPING_PAUSE_SECONDS)


def _disk_changed(session: Session, params: object) -> None:
    session.folders.clear()
    session.schedule()


def _hover(session: Session, params: types.HoverParams) -> types.Hover | None:
    catalog = builtin_catalog()
    if found := session.folder_of(params.text_document.uri):
        root, folder, path = found
        with suppress(PromptlintError), chdir(root):  # A wrong config has been reported already.
            catalog = folder.linter.config.settings_for(path).context.catalog
    text = session.workspace.get_text_document(params.text_document.uri).source
    codec = session.workspace.position_codec
    offset = offset_of(text, params.position, codec)
    if described := describe_model(text, offset, catalog, session.as_of or date.today()):
        start, end, markdown = described
        contents = types.MarkupContent(types.MarkupKind.Markdown, markdown)
        if not _shows_markdown(session):
            contents = types.MarkupContent(types.MarkupKind.PlainText, without_markup(markdown))
        return types.Hover(contents, range_of(Span(Source("", text), start, end), codec))
    return None


def _shows_markdown(session: Session) -> bool:
    """Whether the editor lists Markdown among its formats for a hover, or lists none."""
    documents = session.client_capabilities.text_document
    formats = documents.hover.content_format if documents and documents.hover else None
    return not formats or types.MarkupKind.Markdown in formats


def _code_actions(session: Session, params: types.CodeActionParams) -> list[types.CodeAction]:
    found = session.folder_of(params.text_document.uri)
    if found is None:
        return []
    root, folder, path = found
    offered: list[types.CodeAction] = []
    with chdir(root):
        if _is_wanted(_QUICK_FIX, params):
            offered += _quick_fixes(session, folder, path, params)
        fixable = (f for f in folder.findings if f.path == path and f.fix == "safe")
        linted = next(map(folder.origin, fixable), None) if _is_wanted(_FIX_ALL, params) else None
        if linted and (action := actions.fix_all(folder.linter, linted, path)):
            offered.append(_to_editor(session, params, action, _FIX_ALL))
    return offered


def _is_wanted(kind: types.CodeActionKind, params: types.CodeActionParams) -> bool:
    """Kinds form a hierarchy: `source` also asks for `source.fixAll`."""
    wanted = params.context.only
    return not wanted or any((kind + ".").startswith(each + ".") for each in wanted)


def _quick_fixes(
    session: Session, folder: Folder, path: str, params: types.CodeActionParams
) -> Iterator[types.CodeAction]:
    """For each finding on the selected lines, its fix and its ignore comment."""
    first, last = params.range.start.line + 1, params.range.end.line + 1
    near = (f for f in folder.findings if f.path == path and f.line <= last and first <= f.end_line)
    for finding in islice(near, _MAX_FINDINGS_WITH_ACTIONS):
        if linted := folder.origin(finding):
            fix = actions.quick_fix(folder.linter, linted, finding)
            ignore = actions.ignore_comment(folder.linter, linted, finding)
            for action in filter(None, (fix, ignore)):
                offer = _to_editor(session, params, action, _QUICK_FIX)
                offer.diagnostics = [session.diagnostic(finding)]
                yield offer


def _to_editor(
    session: Session, params: types.CodeActionParams, action: actions.Action, kind: str
) -> types.CodeAction:
    codec = session.workspace.position_codec
    edits = [types.TextEdit(range_of(span, codec), text) for span, text in action.splices]
    edit = types.WorkspaceEdit({params.text_document.uri: edits})
    return types.CodeAction(visible(action.title), kind, is_preferred=action.preferred, edit=edit)
