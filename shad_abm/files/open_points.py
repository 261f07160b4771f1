"""What a file leaves open, as data, so that a form can ask for it."""

from dataclasses import dataclass

from shad_abm.common.errors import InputError

OF_A_READING = "reading"
"""What a note is `about` if it says how a table was read. It then comes before any result."""


@dataclass(frozen=True)
class Question:
    """One keyword of the reading function, which settles something that the file does not."""

    option: str
    label: str
    key: str | None = None
    """Where the keyword takes a mapping, the entry: `forks={key: answer}`."""
    choices: tuple[str | bool, ...] = ()
    """The possible answers. With none, the answer is a number."""
    assumed: str | float | bool | None = None
    why: str = ""
    """The assumption that was made instead, in words. A refusal's own message says why it asks."""


class UnsettledError(InputError):
    """A refusal that answers to these questions would lift."""

    def __init__(self, message: str, *questions: Question, remedy: str = "") -> None:
        super().__init__(message, remedy=remedy)
        self.questions = questions
