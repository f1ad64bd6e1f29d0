"""Works out what the calls that make a request send, and to which host."""

import re
from functools import cached_property, partial

from promptlint.catalog.hosts import GATEWAY, GOOGLE, MESSAGES, host_of_provider
from promptlint.catalog.vendors import vendor_called, vendor_of
from promptlint.formats.calls import SAMPLING
from promptlint.formats.code.arguments import Arguments
from promptlint.formats.code.destination import COMPUTED, Destination
from promptlint.formats.code.http import Post
from promptlint.formats.code.libraries.rows import NEW_API_VERSION, OLD_API_VERSION, Route
from promptlint.formats.code.links import Link, first_given
from promptlint.formats.code.reach import ids_passed, models_sent
from promptlint.formats.code.requirements import Installed
from promptlint.formats.ids.hosts import host_around
from promptlint.prompt import Call, SdkVersion, Text
from promptlint.source.tree import Entry
from promptlint.syntax.code.expressions import Expr
from promptlint.syntax.code.strings import CodeString
from promptlint.values import CodeMapping, Computed, Evaluator, options_of
from promptlint.values.nodes import site_of

_ONE_VENDOR = ("anthropic", "openai", "gemini", GOOGLE)
"""The hosts that serve only their own models."""
_FIRST_WITHOUT_SAMPLING = "1.0"
"""The release of Anthropic's Python SDK from which it raises `TypeError` for sampling."""


class Sending:
    def __init__(
        self,
        values: Evaluator,
        installed: Installed,
        links: list[Link],
        post: Post | None,
        follows_callers: bool,
    ) -> None:
        self._installed, self._links, self._post = installed, links, post
        self._library = links[0].library
        self.arguments = Arguments(links, installed)
        self._destination = Destination(values, installed, links, post)
        makers = {link.call for link in links}
        entries = (first_given([link.fields], link.library.model) for link in reversed(links))
        self._model = next((e.value for e in entries if e and not _is_made(e, makers)), None)
        site = site_of(self._model) if self._model else None
        self._models_sent = partial(models_sent, values, links[-1].call, site) if site else None
        self._passed: list[CodeString] = []
        # A caller may also pass the client, and with it another host.
        if follows_callers and isinstance(self._model, Computed) and not self._library.is_lookalike:
            self._passed = ids_passed(values, links[-1].call, self._model)

    @cached_property
    def text(self) -> Text | None:
        """The model's id, where it is written."""
        if self._post and self._post.model:
            return self._post.model
        return Text(self._model) if isinstance(self._model, CodeString) else None

    @cached_property
    def _default(self) -> str:
        is_named = self._model is not None or self._links[0].fields.open
        # A client with an address and no model is most often for a server that has only one.
        may_go_elsewhere = self._destination.host or not self._destination.is_whole
        return "" if is_named or may_go_elsewhere else self._library.default_model

    @property
    def model(self) -> str:
        """The id that is sent; empty if it is known only at run time."""
        return self.text.value.strip() if self.text else self._default

    def call(self, model: str) -> Call:
        """The request as the library sends it to a model."""
        route, parameters, repairs = self.arguments.passed(model)
        host, doubt = self._host(route)
        if self._default and not self._links[-1].library.messages:
            doubt = doubt or "the code that uses it may still name a model"
        # Code that chooses among providers may seem to pass one id to all of them.
        passed = self._passed if host in ("", "litellm", *_ONE_VENDOR) else []
        options = passed or (options_of(self._model) if self._model else ())
        if host in _ONE_VENDOR and not doubt:  # The code must keep other vendors' ids from it.
            options = [o for o in options if vendor_of(o.value) in (None, vendor_called(host))]
        fields = (link.fields for link in self._links if isinstance(link.fields, CodeMapping))
        call = Call(
            self.text,
            parameters,
            host,
            open=self.arguments.open,
            api=route.api,
            doubt=doubt,
            options=tuple(map(Text, options)),
            sends_any_option=bool(passed),
            maker=self._links[0].fields if self._links[0].frame else None,
            as_written=self._library.as_written,
            default_model=self._default,
            spellings=self.arguments.spellings(route),
            with_model=self.call,
            repairs=repairs,
            models_sent=self._models_sent,
            conditional=tuple(entry for each in fields for entry in each.hidden),
            any_host=host == GATEWAY and self._destination.host == COMPUTED,
        )
        if route.api != MESSAGES:
            return call
        if "azure" in (host, host_of_provider(model.rpartition("/")[0])):
            # What Foundry takes as the model is the name of a deployment.
            call = call._replace(model=None, options=(), provider="foundry")
        return self._with_anthropic_sdk(call, route)

    def _host(self, route: Route) -> tuple[str, str]:
        """Where a call goes, and a clause that says why that is in doubt, if it is."""
        host = self._destination.host
        if route.api == MESSAGES and host in ("", COMPUTED, "anthropic"):
            return route.host, ""  # An address that varies still has to lead to Claude.
        if host:
            return GATEWAY if host == COMPUTED else host, ""
        if self._library.is_lookalike and route.host != "bedrock":
            # The name of the id's variable, such as `AZURE_DEPLOYMENT`, may show the host.
            name = self._model.reference.text if self._model and self._model.reference else ""
            named = host_around(self.model, name, []) if route.api != MESSAGES else ""
            return named or route.host, "its client is made elsewhere"
        is_whole = self._destination.is_whole
        return route.host, "" if is_whole else "its client may be given another address"

    def _with_anthropic_sdk(self, call: Call, route: Route) -> Call:
        """Add the headers, and what depends on the release of Anthropic's SDK."""
        parameters, sdk = dict(call.parameters), None
        if beta := self._destination.header("anthropic-beta"):
            parameters.setdefault("extra_headers", beta)
        # The SDK raises for these as keywords, whatever the value, but not inside `extra_body`.
        keywords = self._links[0].fields.entries if self._library.as_written else parameters
        left_out = {e.key.value: e for e in call.conditional if e.key.certainty != "one-of"}
        sampling = {name: e for name, e in (left_out | keywords).items() if name in SAMPLING}
        if sampling and self._library.package == "anthropic":
            needed = self._installed.requirement("anthropic")
            if needed and (raises := needed.reaches(_FIRST_WITHOUT_SAMPLING)) is not False:
                sdk = SdkVersion(needed.file, bool(raises))
                others = {name: each for name, each in parameters.items() if name not in SAMPLING}
                parameters = others | sampling
        return call._replace(parameters=parameters, sdk=sdk, api_version=self._api_version(route))

    def _api_version(self, route: Route) -> str:
        if header := self._destination.header("anthropic-version"):
            written = header.value.value if isinstance(header.value, CodeString) else ""
            return written if re.fullmatch(r"\d{4}-\d\d-\d\d", written) else ""
        if route.new_version_from is None:
            return route.version
        is_new = self._installed.reaches(*route.new_version_from)
        return "" if is_new is None else NEW_API_VERSION if is_new else OLD_API_VERSION


def _is_made(model: Entry, makers: set[Expr]) -> bool:
    return isinstance(model.value, Computed) and model.value.expr in makers
