"""Who serves a model, going by the keys around it. Some providers keep their own dates."""

from promptlint.formats.calls import RUN_TIME
from promptlint.formats.generic.survey import Place
from promptlint.formats.names import words
from promptlint.source.tree import Scalar, entries_of

PLATFORMS = ("bedrock", "vertex", "openrouter")

_PROVIDER_WORDS = frozenset({"provider", "platform", "backend", "engine", "vendor"})


class Providers:
    def __init__(self) -> None:
        self._around: dict[Place, str] = {}

    def of(self, place: Place) -> str:
        """Empty if nothing says."""
        return _stated(place, beside=True) or self._inherited(place.parent)

    def _inherited(self, place: Place | None) -> str:
        if place is None:
            return ""
        if place not in self._around:
            self._around[place] = _stated(place, beside=False) or self._inherited(place.parent)
        return self._around[place]


def _stated(place: Place, beside: bool) -> str:
    """Further from the model, `backend` and `base_url` may be about anything."""
    stated = ""
    for name, (_, value) in entries_of(place.node).items():
        if not isinstance(value, Scalar) or value.kind != "str" or not value.value:
            continue
        parts, written = words(name), value.value.lower()
        if parts[-2:] in (("base", "url"), ("api", "base")):
            if beside and "anthropic.com" not in written:
                return _platform(written) or RUN_TIME
        elif parts == ("api", "type") or not _PROVIDER_WORDS.isdisjoint(parts[-1:]):
            if beside or parts[-1] == "provider":
                direct = "anthropic" in written or "claude" in written
                stated = stated or _platform(written) or ("anthropic" if direct else written)
            stated = stated or _platform(written)
    return stated or _platform(place.name.lower())


def _platform(written: str) -> str:
    return next((platform for platform in PLATFORMS if platform in written), "")
