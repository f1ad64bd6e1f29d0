"""xAI, and its Grok models."""

from promptlint.catalog.vendor import Vendor


class XAI(Vendor):
    name = home = "xai"
    title = "xAI"
    family = "grok"
    id_pattern = r"grok-(?:\d|code|build|imagine|voice)[\w.-]*+"
    id_signs = ("grok-",)
    words = ("xai", "grok")
    gateway_prefixes = ("x-ai/",)


VENDOR = XAI()
