"""The former home of a name that `formats.ids` now holds."""

from promptlint.formats.ids import is_test_or_record

__all__ = ["is_test_or_record"]
