"""A prompt's version: reading it, comparing it, and raising it in the file's own style."""

import re
from typing import NamedTuple

from promptlint.source.edits import Edit, ReplaceText, SetValue
from promptlint.source.tree import Scalar

_VERSION = r"([vV]?)([0-9]{1,18}(?:\.[0-9]{1,18}){0,9})([-+][\w.+-]{1,80})?"


class Version(NamedTuple):
    """Such as `7`, `1.2.0`, `v3` or `2.0.0-rc.1`. The numbers are kept as written."""

    prefix: str
    numbers: tuple[str, ...]
    label: str

    @classmethod
    def parse(cls, text: str) -> "Version | None":
        """None for what has no order, such as `latest`."""
        match = re.fullmatch(_VERSION, text.strip())
        return cls(match[1], tuple(match[2].split(".")), match[3] or "") if match else None

    def __str__(self) -> str:
        return self.prefix + ".".join(self.numbers) + self.label

    @property
    def rank(self) -> tuple[int, ...]:
        """Orders versions number by number: 1.10 is above 1.9, and 1.2 equals 1.2.0."""
        numbers = [int(number) for number in self.numbers]
        while numbers and not numbers[-1]:
            numbers.pop()
        return tuple(numbers)

    def same_as(self, other: "Version") -> bool:
        return self.rank == other.rank and self.label == other.label

    @property
    def has_major(self) -> bool:
        """Whether the first number promises compatibility. A lone integer or a 0.x does not."""
        return len(self.numbers) > 1 and int(self.numbers[0]) > 0

    def raised(self, breaking: bool = False) -> "Version | None":
        """The next version; None if it has a label, since only its author knows what follows."""
        if self.label:
            return None
        place = 0 if breaking and self.has_major else len(self.numbers) - 1
        *kept, number = self.numbers[: place + 1]
        following = str(int(number) + 1).zfill(len(number))
        zeros = ["0"] * (len(self.numbers) - place - 1)
        return self._replace(numbers=(*kept, following, *zeros))


def bump(node: Scalar, breaking: bool = False) -> Edit | None:
    """The edit that raises a `version`; None if there is no telling what comes next."""
    version = Version.parse(node.value)
    raised = version.raised(breaking) if version else None
    return set_version(node, raised) if raised else None


def set_version(node: Scalar, version: Version) -> Edit:
    """Quotes stay, and a number stays one unless YAML would misread it, as it does 1.10."""
    text = str(version)
    if node.kind == "str":
        return ReplaceText(node, 0, len(node.value), text)
    if not version.prefix and not version.label and len(version.numbers) <= 2:
        number = float(text) if "." in text else int(text)
        if str(number) == text:
            return SetValue(node, number)
    return SetValue(node, text)
