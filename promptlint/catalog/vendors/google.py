"""Google, which serves Gemini on two hosts with dates of their own: the Gemini API and Vertex."""

from collections.abc import Mapping

from promptlint.catalog.hosts import GENERATE, GOOGLE
from promptlint.catalog.model import Model
from promptlint.catalog.vendor import IdParts, Resolved, Vendor

_IDS = (
    r"gemini-(?:\d|pro|flash|exp|embedding|live|omni|robotics|nano)[\w.-]*+"
    r"|(?:imagen|veo)-\d[\w.-]*+|(?:text-(?:multilingual-)?)?embedding-(?:gecko-)?00\d"
    r"|(?:textembedding-gecko[\w-]*+|multimodalembedding|(?:chat|text)-bison|code-gecko)(?:@\d++)?"
)


class Google(Vendor):
    name = "google"
    title = "Google"
    family = "gemini"
    home = "gemini"
    id_pattern = _IDS
    id_signs = ("gemini-", "imagen-", "veo-", "embedding-", "modalembedding", "-bison", "-gecko")
    library_signs = ("genai", "generativeai", "generatecontent", "generate_content")
    words = ("google", "gemini", "genai")
    short_names = ("flash", "pro", "lite")
    gateway_prefixes = ("google/",)
    apis = (GENERATE,)
    other_hosts = ("vertex",)
    confirmed_hosts = (home, "vertex", GOOGLE)
    redirects = ("GOOGLE_GEMINI_BASE_URL",)

    def host_of(self, route: set[str]) -> str:
        return super().host_of(route - {GOOGLE}) if route - {GOOGLE} else GOOGLE

    def resolve(self, written: str, parts: IdParts, known: Mapping[str, Model]) -> Resolved:
        """Where the host is in doubt, the Gemini API is likelier, but an error needs both."""
        found = super().resolve(written, parts, known)
        if parts.host != GOOGLE:
            return found
        on_vertex = super().resolve(written, parts._replace(host="vertex"), known).model
        if found.model is None:
            return found._replace(model=on_vertex)
        both = on_vertex is not None and on_vertex.host == "vertex" and on_vertex.sure
        return found._replace(model=found.model._replace(sure=found.model.sure and both))


VENDOR = Google()
