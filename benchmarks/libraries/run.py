"""Runs Python programs in one process, and prints what each raises. See `__main__.py`.

Every request is turned to the server on loopback, and any other connection is refused.
"""

import importlib.util
import json
import sys
from typing import Any

PORT = int(sys.argv[1])
_running = 0


def _only_loopback(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "socket.getaddrinfo" and arguments[0] != "127.0.0.1":
        raise OSError(f"{arguments[0]} is not the observing server")
    if event == "socket.connect" and arguments[1] != ("127.0.0.1", PORT):
        raise OSError(f"{arguments[1]} is not the observing server")


def _local(url: object) -> str:
    return f"http://127.0.0.1:{PORT}/{_running}/{url}"


def _redirect(module: str, owner: str, method: str, url_type: str = "") -> None:
    """Make a transport's `method(request, ...)` send the request to the observing server."""
    if not importlib.util.find_spec(module.partition(".")[0]):
        return
    library = importlib.import_module(module)
    transport, make_url = getattr(library, owner), getattr(library, url_type, str)
    send = getattr(transport, method)

    def send_locally(self: object, request: Any, *arguments: object, **options: object) -> object:
        request.url = make_url(_local(request.url))
        return send(self, request, *arguments, **options)

    setattr(transport, method, send_locally)


def main() -> None:
    global _running
    sys.addaudithook(_only_loopback)
    for module in ("httpx", "httpx2"):
        _redirect(module, "HTTPTransport", "handle_request", "URL")
        _redirect(module, "AsyncHTTPTransport", "handle_async_request", "URL")
    _redirect("requests.adapters", "HTTPAdapter", "send")
    _redirect("botocore.httpsession", "URLLib3Session", "send")
    results, sys.stdout = sys.stdout, sys.stderr
    raised = {}
    for _running, program in json.load(sys.stdin):
        # LiteLLM's settings are attributes of its module, which must not outlast the program.
        litellm = importlib.import_module("litellm") if "litellm" in program else None
        settings = dict(vars(litellm)) if litellm else {}
        try:
            exec(program, {"__name__": "program"})
        except Exception as error:
            raised[_running] = f"{type(error).__name__}: {error}"
        if litellm:
            vars(litellm).update(settings)
    json.dump(raised, results)


if __name__ == "__main__":
    main()
