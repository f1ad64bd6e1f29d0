"""One editor's session: which files are open, and the diagnostics that it has been sent."""

import asyncio
import os
from contextlib import chdir
from datetime import date
from pathlib import Path

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidRequest
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol
from pygls.protocol.json_rpc import RPCMessage, RPCRequest
from pygls.uris import to_fs_path
from pygls.workspace import TextDocument

from promptlint import __version__
from promptlint.errors import PromptlintError
from promptlint.lint.finding import Finding
from promptlint.redact import visible
from promptlint.server.folder import Folder
from promptlint.server.positions import range_of
from promptlint.workspace.config import relative_path
from promptlint.workspace.git import repository_root

# Not every editor reports changes on the disk, so the server looks for them itself.
_POLL_SECONDS = 1.0
_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}

_Message = tuple[types.MessageType, str]


class _Protocol(LanguageServerProtocol):
    def handle_message(self, message: RPCMessage) -> None:
        """pygls drops a request that comes after `shutdown`, and the editor would wait for it."""
        if self._shutdown and isinstance(message, RPCRequest):
            self._send_response(message.id, error=JsonRpcInvalidRequest().to_response_error())
        else:
            super().handle_message(message)


class Session(LanguageServer):
    """Everything runs on one thread, so it is safe to change the working folder for each job."""

    def __init__(self, config_path: str | None, as_of: date | None) -> None:
        # With whole texts, a disagreement about positions can never corrupt our copy of a file.
        super().__init__(
            "promptlint", __version__, types.TextDocumentSyncKind.Full, protocol_cls=_Protocol
        )
        self.was_shut_down = False
        self.config_path = config_path and os.path.abspath(config_path)
        self.as_of = as_of
        self.folders: dict[str, Folder] = {}
        """By the absolute path of the workspace folder."""
        self._published: set[str] = set()
        self._messages: list[_Message] = []
        self._edited = False
        self._timer: asyncio.TimerHandle | None = None

    def folder_of(self, uri: str) -> tuple[str, Folder, str] | None:
        """An open file's workspace folder, that folder's current results, and the file's path."""
        self.refresh()
        root, path = self._locate(uri) or ("", "")
        return (root, self.folders[root], path) if root in self.folders else None

    def schedule(self, seconds: float = 0.0) -> None:
        """Check again after a delay, which starts anew with each call."""
        self._edited = True
        self._start_timer(seconds)

    def refresh(self) -> None:
        """Bring the diagnostics up to date with the open files and the disk."""
        self._start_timer(_POLL_SECONDS)
        current = {root: folder for root, folder in self.folders.items() if not folder.is_stale()}
        if not self._edited and len(current) == len(self.folders):
            return
        self._edited = False
        by_root = self._open_files()
        self.folders = {root: current[root] for root in by_root if root in current}
        diagnostics: dict[str, list[types.Diagnostic]] = {
            document.uri: [] for documents in by_root.values() for document in documents.values()
        }
        messages: list[_Message] = []
        for root, documents in by_root.items():
            findings, problems = self._check(root, documents)
            messages += problems
            for finding in findings:
                document = documents.get(finding.path)
                uri = document.uri if document else Path(root, finding.path).resolve().as_uri()
                diagnostics.setdefault(uri, []).append(self.diagnostic(finding))
        self._send_messages(messages)
        self._publish(diagnostics)

    def diagnostic(self, finding: Finding) -> types.Diagnostic:
        return types.Diagnostic(
            range_of(finding.span, self.workspace.position_codec),
            f"{visible(finding.message)}.\n{visible(finding.help)}",
            _SEVERITIES[finding.severity],
            code=finding.rule,
            source="promptlint",
        )

    def _locate(self, uri: str) -> tuple[str, str] | None:
        """A file's workspace folder and its path from there. None if it is no file on a disk."""
        path = to_fs_path(uri)
        if path is None:
            return None
        folders = [folder.uri for folder in self.workspace.folders.values()]
        roots = map(to_fs_path, folders or [self.workspace.root_uri or ""])
        inside = [os.path.abspath(r) for r in roots if r and Path(path).is_relative_to(r)]
        parent = os.path.dirname(path)
        while not os.path.isdir(parent) and parent != os.path.dirname(parent):  # Not saved yet.
            parent = os.path.dirname(parent)
        root = max(inside, key=len) if inside else repository_root(parent) or parent
        return root, relative_path(path, root)

    def _open_files(self) -> dict[str, dict[str, TextDocument]]:
        """By workspace folder, then by the path from there."""
        by_root: dict[str, dict[str, TextDocument]] = {}
        for document in self.workspace.text_documents.values():
            if place := self._locate(document.uri):
                by_root.setdefault(place[0], {})[place[1]] = document
        return by_root

    def _start_timer(self, seconds: float) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(seconds, self.refresh)

    def _check(
        self, root: str, documents: dict[str, TextDocument]
    ) -> tuple[list[Finding], list[_Message]]:
        try:
            with chdir(root):
                if root not in self.folders:
                    self.folders[root] = Folder(self.config_path, self.as_of)
                folder = self.folders[root]
                folder.check({path: document.source for path, document in documents.items()})
        except (PromptlintError, OSError) as error:
            return [], [(types.MessageType.Error, f"Nothing in {root} is checked. {error}")]
        return folder.findings, [(types.MessageType.Warning, text) for text in folder.notices]

    def _publish(self, diagnostics: dict[str, list[types.Diagnostic]]) -> None:
        for uri in self._published | diagnostics.keys():
            version = self.workspace.get_text_document(uri).version
            params = types.PublishDiagnosticsParams(uri, diagnostics.get(uri, []), version)
            self.text_document_publish_diagnostics(params)
        self._published = set(diagnostics)

    def _send_messages(self, messages: list[_Message]) -> None:
        """Show the errors and log the rest. One that still holds is not sent again."""
        for level, text in (each for each in dict.fromkeys(messages) if each not in self._messages):
            shown = f"promptlint: {visible(text)}"
            if level == types.MessageType.Error:
                self.window_show_message(types.ShowMessageParams(level, shown))
            else:
                self.window_log_message(types.LogMessageParams(level, shown))
        self._messages = messages
