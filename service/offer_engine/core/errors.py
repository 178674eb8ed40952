"""The error for input that a user can correct."""

from collections.abc import Sequence
from typing import NamedTuple, Self


class Fault(NamedTuple):
    """One thing wrong: the field or option to change, and a message with the cause and the cure."""

    field: str
    message: str

    def __str__(self) -> str:
        named = not self.field or self.message.startswith(self.field)
        return self.message if named else f"{self.field}: {self.message}"


class InputError(ValueError):
    """Bad input. Each of `errors` has a `field` and a `message`."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.errors = [Fault(field, message)]

    @classmethod
    def of(cls, faults: Sequence[Fault]) -> Self:
        """One error for several faults."""
        error = cls(*faults[0])
        error.errors = list(faults)
        return error

    def __str__(self) -> str:
        return "\n".join(map(str, self.errors))
