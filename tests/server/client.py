"""An editor that talks to the real server over standard input and output."""

import json
import os
import queue
import re
import subprocess
import sys
import threading

from tests.support import ROOT, TODAY

_TIMEOUT = 30


class Editor:
    def __init__(self, start_in, capabilities=None):
        self.process = subprocess.Popen(
            [sys.executable, "-m", "promptlint", "server", "--as-of", TODAY],
            cwd=start_in,
            env={**os.environ, "PYTHONPATH": str(ROOT)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self.inbox = queue.Queue()
        self.texts = {}
        self.diagnostics = {}
        self.messages = []
        self.number = 0
        threading.Thread(target=self._read, daemon=True).start()
        self.request("initialize", capabilities=capabilities or {}, processId=None)
        self.notify("initialized")

    def _read(self):
        with self.process.stdout as stream:
            while header := stream.readline():
                while stream.readline().strip():
                    pass
                self.inbox.put(json.loads(stream.read(int(header.split(b":")[1]))))
        self.inbox.put(None)

    def _send(self, **message):
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self):
        message = self.inbox.get(timeout=_TIMEOUT)
        assert message, "The server has exited."
        if message.get("method") == "textDocument/publishDiagnostics":
            self.diagnostics[message["params"]["uri"]] = message["params"]
        elif "method" in message:
            self.messages.append(message["params"]["message"])
        return message

    def notify(self, method, **params):
        self._send(method=method, params=params)

    def answer_to(self, method, **params):
        self.number += 1
        self._send(id=self.number, method=method, params=params or None)
        while (message := self.receive()).get("id") != self.number:
            pass
        return message

    def request(self, method, **params):
        message = self.answer_to(method, **params)
        assert "error" not in message, message
        return message["result"]

    def quit(self):
        self.request("shutdown")
        return self.exit()

    def exit(self):
        self._send(method="exit")
        self.process.stdin.close()
        return self.process.wait(_TIMEOUT)

    def set_folders(self, added=(), removed=()):
        added, removed = (
            [{"uri": p.as_uri(), "name": p.name} for p in f] for f in (added, removed)
        )
        self.notify(
            "workspace/didChangeWorkspaceFolders", event={"added": added, "removed": removed}
        )

    def type(self, path, text):
        """Open a file with unsaved text, or change it. Returns its diagnostics."""
        self.number += 1
        document = {"uri": path.as_uri(), "version": self.number}
        if path in self.texts:
            changes = [{"text": text}]
            self.notify("textDocument/didChange", textDocument=document, contentChanges=changes)
        else:
            opened = {**document, "languageId": "text", "text": text}
            self.notify("textDocument/didOpen", textDocument=opened)
        self.texts[path] = text
        while self.diagnostics.get(path.as_uri(), {}).get("version") != document["version"]:
            self.receive()
        return self.diagnostics[path.as_uri()]["diagnostics"]

    def close(self, path):
        del self.texts[path]
        self.notify("textDocument/didClose", textDocument={"uri": path.as_uri()})

    def expect(self, path, rules):
        """Wait until a file has just these findings. It fails if the server never says so."""
        while rules_of(self.diagnostics.get(path.as_uri(), {}).get("diagnostics", [])) != rules:
            self.receive()

    def actions(self, path, where, only=None):
        return self.request(
            "textDocument/codeAction",
            textDocument={"uri": path.as_uri()},
            range=where,
            context={"diagnostics": [], "only": only},
        )

    def hover(self, path, line, character):
        position = {"line": line, "character": character}
        return self.request(
            "textDocument/hover", textDocument={"uri": path.as_uri()}, position=position
        )

    def covered(self, path, where):
        text = self.texts[path]
        return text[_offset(text, where["start"]) : _offset(text, where["end"])]

    def applied(self, path, action):
        """The text after an action."""
        text = self.texts[path]
        edits = [
            (
                _offset(text, edit["range"]["start"]),
                _offset(text, edit["range"]["end"]),
                edit["newText"],
            )
            for edit in action["edit"]["changes"][path.as_uri()]
        ]
        for start, end, new in sorted(edits, key=lambda edit: edit[:2])[::-1]:
            text = text[:start] + new + text[end:]
        return text


def rules_of(diagnostics):
    return [diagnostic["code"] for diagnostic in diagnostics]


def _offset(text, position):
    start = [0, *(match.end() for match in re.finditer(r"\r\n?|\n", text))][position["line"]]
    return start + len(
        text[start:].encode("utf-16-le")[: 2 * position["character"]].decode("utf-16-le")
    )
