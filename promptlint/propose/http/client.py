"""The HTTP client: timeouts, retries, bounds, and errors that never show the key."""

import json
import math
import random
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from email.utils import parsedate_to_datetime
from itertools import chain
from typing import Any, TypeVar

import httpx

from promptlint import __version__
from promptlint.catalog.hosts import CHAT
from promptlint.propose.errors import ApiError, FatalApiError, one_line, whole_sentences
from promptlint.propose.http.connection import Connection
from promptlint.propose.http.network import connection_advice, open_http_client
from promptlint.propose.http.replies import (
    BrokenStreamError,
    Reply,
    read_completion,
    read_completion_stream,
    read_message,
    read_stream,
)

RETRIES = 2
LONGEST_WAIT = 60.0
LARGEST_REPLY = 16 * 2**20
LONGEST_REPLY = 30 * 60.0
TIMEOUT = httpx.Timeout(300.0, connect=10.0)
_API_VERSION = "2023-06-01"
# The parameters that Anthropic's SDK takes with the body, and sends as headers.
_HEADER_PARAMETERS = {
    "betas": "anthropic-beta",
    "workspace_id": "anthropic-workspace-id",
    "user_profile_id": "anthropic-user-profile-id",
}
_ADVICE = {
    402: "Check the account's billing.",
    403: "Check what the key is allowed to use.",
}
# The errors in a stream that would only happen again, with the status that each has outside one.
_LASTING_ERRORS = {
    "invalid_request_error": 400,
    "authentication_error": 401,
    "billing_error": 402,
    "permission_error": 403,
    "not_found_error": 404,
    "request_too_large": 413,
}

T = TypeVar("T")


class _RetryableError(Exception):
    def __init__(self, error: ApiError, wait: float | None = None) -> None:
        self.error, self.wait = error, wait


class Client:
    """Shared by the threads of a run. After a fatal error it sends nothing more."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.received = 0
        """The bytes of all replies so far, to show that a slow one is coming."""
        self._is_chat = connection.protocol.api == CHAT
        headers = {"user-agent": f"promptlint/{__version__}"}
        headers |= {} if self._is_chat else {"anthropic-version": _API_VERSION}
        self._http = open_http_client(headers | dict(connection.headers), TIMEOUT)
        self._halted = threading.Event()
        self._fatal = FatalApiError("the run was stopped.")
        self._first = threading.Lock()
        self._first_is_answered = threading.Event()

    def close(self) -> None:
        self._halted.set()
        self._http.close()

    def message(self, body: Mapping[str, Any], *, is_trial: bool = False) -> Reply:
        """One streamed call. `body` has the shape of the connection's API.

        A trial names the prompt's own model. If the server refuses that, the run can still go on.
        """
        sent = {key: value for key, value in body.items() if key not in _HEADER_PARAMETERS}
        sent["stream"] = True
        if self._is_chat:
            sent["stream_options"] = {"include_usage": True}
        tolerated = (403, 404) if is_trial else ()
        path, headers = self.connection.protocol.path, self._headers_in(body)
        return self._send(path, sent, headers, self._read_message, tolerated)

    def _headers_in(self, body: Mapping[str, Any]) -> dict[str, str]:
        """The request's betas are added to those that the environment asks for."""
        headers = {}
        for key, name in _HEADER_PARAMETERS.items():
            values = body[key] if isinstance(body.get(key), list) else [body.get(key)]
            values = [self.connection.headers.get(name) if key == "betas" else None, *values]
            if text := ",".join(dict.fromkeys(str(value) for value in values if value)):
                if not (text.isascii() and text.isprintable()):
                    raise ApiError(f"`{key}` holds a character that no header can.")
                headers[name] = text.strip()
        return headers

    def post(self, path: str, body: Mapping[str, Any], beta: str) -> dict[str, Any]:
        """One call that answers with a JSON object."""
        return self._send(path, body, {"anthropic-beta": beta}, self._read_object)

    def quote(self, text: object) -> str:
        """A server's words, safe to show. Redaction comes first, or a cut could split the key."""
        return whole_sentences(one_line(self.connection.redact(str(text)), 2000), 200)

    def _send(
        self,
        path: str,
        body: Mapping[str, Any],
        extra: dict[str, str],
        read: Callable[[Iterator[bytes]], T],
        tolerated: tuple[int, ...] = (),
    ) -> T:
        headers = {"content-type": "application/json", **extra}
        # The first request goes alone until its status is in, so a bad key costs one request.
        if not self._first.acquire(blocking=False):
            self._first_is_answered.wait()
        try:
            return self._retry(lambda: self._exchange(path, json.dumps(body), headers, read))
        except FatalApiError as error:
            if error.status in tolerated:
                raise ApiError(error.problem, error.status) from None
            if not self._halted.is_set():
                self._fatal = error
                self._halted.set()
            raise
        finally:
            self._first_is_answered.set()

    def _retry(self, attempt: Callable[[], T]) -> T:
        retries = 0
        while not self._halted.is_set():
            try:
                return attempt()
            except _RetryableError as failed:
                if retries == RETRIES:
                    raise failed.error from None
                backoff = 0.5 * 2**retries * random.uniform(0.75, 1)
                self._halted.wait(failed.wait or backoff)
                retries += 1
        raise self._fatal

    def _exchange(
        self, path: str, body: str, headers: dict[str, str], read: Callable[[Iterator[bytes]], T]
    ) -> T:
        url, host = self.connection.base_url + path, self.connection.host
        try:
            with self._http.stream("POST", url, content=body, headers=headers) as response:
                if response.is_success:
                    self._first_is_answered.set()
                    return read(self._chunks(response))
                raise self._failure(response, _json_object(b"".join(self._chunks(response))))
        except (httpx.InvalidURL, UnicodeError):
            raise FatalApiError(f"`{host}` is not a valid host. Check `--base-url`.") from None
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
            message = f"cannot connect to {host} ({self.quote(error)})."
            advice = connection_advice(url, error)
            raise _RetryableError(FatalApiError(message, advice=advice)) from None
        except httpx.TimeoutException:
            raise _RetryableError(ApiError(f"{host} did not answer in time.")) from None
        except httpx.HTTPError as error:
            message = f"the reply from {host} broke off ({self.quote(error)})."
            raise _RetryableError(ApiError(message)) from None

    def _chunks(self, response: httpx.Response) -> Iterator[bytes]:
        size, host = 0, self.connection.host
        deadline = time.monotonic() + LONGEST_REPLY
        for chunk in response.iter_bytes():
            size += len(chunk)
            self.received += len(chunk)
            if self._halted.is_set():
                raise self._fatal
            if size > LARGEST_REPLY:
                raise ApiError(f"the reply from {host} is over {LARGEST_REPLY // 2**20} MiB.")
            if time.monotonic() > deadline:
                raise ApiError(f"the reply from {host} took over {LONGEST_REPLY / 60:g} minutes.")
            yield chunk

    def _failure(self, response: httpx.Response, body: dict[str, Any] | None) -> Exception:
        status = response.status_code
        message = self._describe(response, body)
        if advice := self._fatal_advice(status, body):
            return FatalApiError(message, status, advice)
        told = response.headers.get("x-should-retry")
        if told == "false" or not (told == "true" or status in (408, 409, 429) or status >= 500):
            return ApiError(message, status)
        wait = _requested_wait(response.headers)
        if wait and wait > LONGEST_WAIT:
            advice = f"It asks for a pause of {wait:,.0f} s. Run this again after that."
            return FatalApiError(message, status, advice)
        return _RetryableError(ApiError(message, status), wait)

    def _describe(self, response: httpx.Response, body: dict[str, Any] | None) -> str:
        other = body and (body.get("message") or body.get("detail"))
        said = _dig(body, "error", "message") or _dig(body, "error") or other
        status = f"{self.connection.host} answered {response.status_code}"
        if request_id := response.headers.get("request-id") or response.headers.get("x-request-id"):
            status += f" (request {self.quote(request_id)})"
        if said:
            return f"{status}: {self.quote(said).rstrip('.')}."
        if "html" in response.headers.get("content-type", ""):
            return f"{status} with a web page, as a proxy does."
        return f"{status}."

    def _fatal_advice(self, status: int, body: dict[str, Any] | None) -> str | None:
        protocol, name = self.connection.protocol, self.connection.credential_name
        if status == 401 and name:
            return f"Check the key in `{name}`."
        if status == 401:
            return f"Set `{protocol.key_variables[0]}`. {protocol.other}"
        if status == 404:
            return f"Check `--base-url` and `--with-model`. {protocol.other}"
        codes = {_dig(body, "error", "details", "error_code"), _dig(body, "error", "code")}
        if codes & {"enforced_spend_limit_reached", "insufficient_quota"}:
            return "The account has reached its spend cap, so waiting will not help."
        if 300 <= status < 400:
            return "The key is never sent after a redirect. Give `--base-url` the final address."
        return _ADVICE.get(status)

    def _read_message(self, chunks: Iterator[bytes]) -> Reply:
        first = next(filter(bytes.strip, chunks), b"")
        chunks = chain([first], chunks)
        if first.lstrip().startswith((b"{", b"<")):
            return (read_completion if self._is_chat else read_message)(self._read_object(chunks))
        try:
            return (read_completion_stream if self._is_chat else read_stream)(chunks)
        except BrokenStreamError as error:
            raise self._stream_failure(error) from None

    def _stream_failure(self, error: BrokenStreamError) -> Exception:
        host, said = self.connection.host, self.quote(error).rstrip(".")
        status = _LASTING_ERRORS.get(error.kind)
        if status is None:
            return _RetryableError(ApiError(f"the stream from {host} broke off: {said}."))
        message, advice = f"{host} refused the request: {said}.", self._fatal_advice(status, None)
        return FatalApiError(message, status, advice) if advice else ApiError(message, status)

    def _read_object(self, chunks: Iterator[bytes]) -> dict[str, Any]:
        body = b"".join(chunks)
        value, host = _json_object(body), self.connection.host
        if value is None:
            what = "a web page" if body.lstrip().startswith(b"<") else "something other than JSON"
            raise ApiError(f"{host} answered with {what}. Check `--base-url` and any proxy.")
        if said := _dig(value, "error", "message"):
            raise ApiError(f"{host} answered with an error: {self.quote(said).rstrip('.')}.")
        return value


def _json_object(body: bytes) -> dict[str, Any] | None:
    try:
        value = json.loads(body)
    except (ValueError, RecursionError):
        return None
    if isinstance(value, list) and len(value) == 1 and _dig(value[0], "error", "message"):
        value = value[0]  # Gemini's compatible endpoint puts an error in a list.
    return value if isinstance(value, dict) else None


def _dig(value: Any, *keys: str) -> str | None:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value if isinstance(value, str) else None


def _requested_wait(headers: httpx.Headers) -> float | None:
    """Seconds, from `retry-after-ms` or from `retry-after` as a number or a date."""
    readings: list[Callable[[], float]] = [
        lambda: float(headers["retry-after-ms"]) / 1000,
        lambda: float(headers["retry-after"]),
        lambda: parsedate_to_datetime(headers["retry-after"]).timestamp() - time.time(),
    ]
    for reading in readings:
        try:
            wait = reading()
        except (KeyError, ValueError, OverflowError):
            continue
        if wait > 0 and math.isfinite(wait):
            return wait
    return None
