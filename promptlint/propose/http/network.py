"""The environment's proxies and certificates, and advice when one of them is in the way."""

import os
import ssl
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass

import httpx

from promptlint.errors import PromptlintError


def open_http_client(headers: dict[str, str], timeout: httpx.Timeout) -> httpx.Client:
    certificates = _trusted_certificates()
    try:
        return httpx.Client(
            headers=headers, timeout=timeout, verify=certificates, follow_redirects=False
        )
    except (ImportError, ValueError, httpx.InvalidURL) as error:
        # The settings are not repeated, since a proxy's address may hold a password.
        if name := _unusable_proxy():
            raise PromptlintError(
                f"The proxy in `{name}` cannot be used ({type(error).__name__}). Give it an "
                "address such as `http://proxy.example.com:8080`."
            ) from None
        raise PromptlintError(
            "`NO_PROXY` has an entry that cannot be read. List only host names and addresses, "
            "with commas between them. Write an IPv6 address with no brackets and no range."
        ) from None


def connection_advice(url: str, error: BaseException) -> str:
    """What to do about a connection that could not be made."""
    if _has_cause(error, ssl.SSLCertVerificationError):
        return "Add its authority to the system's certificates, or name it in `SSL_CERT_FILE`."
    parts, proxies = urlsplit(url), getproxies()
    scheme = next((scheme for scheme in (parts.scheme, "all") if proxies.get(scheme)), None)
    if scheme and not proxy_bypass(parts.netloc):
        return (
            f"The request went through the proxy in `{scheme.upper()}_PROXY`. To go direct, add "
            f"`{parts.hostname}` to `NO_PROXY`."
        )
    return "Check `--base-url`."


def _trusted_certificates() -> ssl.SSLContext:
    """The system's, as in Anthropic's SDK. By itself httpx would trust only a bundled list."""
    for name, keyword in (("SSL_CERT_FILE", "cafile"), ("SSL_CERT_DIR", "capath")):
        if path := os.environ.get(name):
            try:
                return ssl.create_default_context(**{keyword: path})  # type: ignore[arg-type]
            except OSError as error:
                raise PromptlintError(
                    f"The certificates in {path} cannot be read ({error.strerror}). Check `{name}`."
                ) from None
    import truststore

    return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def _unusable_proxy() -> str | None:
    """The name of the variable whose proxy httpx refuses."""
    for scheme, address in getproxies().items():
        if scheme in ("http", "https", "all"):
            try:
                url = address if "://" in address else f"http://{address}"
                httpx.HTTPTransport(proxy=url, verify=ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
            except (ImportError, ValueError, httpx.InvalidURL):
                return f"{scheme.upper()}_PROXY"
    return None


def _has_cause(error: BaseException | None, kind: type[BaseException]) -> bool:
    while error and not isinstance(error, kind):
        error = error.__cause__ or error.__context__
    return error is not None
