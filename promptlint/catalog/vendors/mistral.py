"""Mistral's own API. Its open weights have other names on other hosts."""

from promptlint.catalog.vendor import Vendor


class Mistral(Vendor):
    name = home = "mistral"
    title = "Mistral"
    family = "mistral"
    id_pattern = (
        r"(?:labs-)?(?:mistral|codestral|devstral|magistral|ministral|pixtral|voxtral|leanstral)-"
        r"(?:[a-z\d]++-)*?(?:\d{4}|latest|\d(?:[-.]\d)?)|open-(?:mistral|mixtral|codestral)-[\w-]++"
    )
    id_signs = ("tral-",)
    words = ("mistral", "mistralai")
    short_names = ("codestral", "pixtral")
    gateway_prefixes = ("mistralai/",)


VENDOR = Mistral()
