"""What the user asked a run of proposals to do."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from promptlint.source.tree import Node


class ProposalOptions(NamedTuple):
    templatize: bool
    improve: bool
    feedback: str | None
    unsafe: bool
    moves: bool
    """Whether the patch also moves the prompts to the model that `--model` names."""
    variables: Mapping[str, str]
    """The texts that `--var` names. With any, no others are looked for."""
    samples: Sequence[Mapping[str, Node]]
    """The sets of values that `--try` runs each prompt on. Empty without that flag."""

    @property
    def flags(self) -> str:
        """The flags that say what kind of run this is."""
        given = {"--templatize": self.templatize, "--improve": self.improve}
        return " ".join(flag for flag, is_given in given.items() if is_given)
