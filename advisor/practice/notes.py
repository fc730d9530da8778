"""The crew's notes: one tap marks a moment, and its text may follow."""

from __future__ import annotations

from math import inf

from pydantic import Field

from advisor.commands import Arguments
from advisor.errors import UserError
from advisor.messages import number
from advisor.messages.practice import NotePayload

TEXT_FOLLOWS_S = 120.0  # later text is a note of its own


class NoteArguments(Arguments):
    text: str = Field("", max_length=500)
    remove: bool = False  # the last note


class Notes:
    def __init__(self) -> None:
        self._count, self._marked_s = 0, -inf
        self._text: str | None = None  # of the last note, unless it was removed

    def take(self, arguments: NoteArguments, t_s: float) -> tuple[NotePayload, str]:
        """What to publish, and the answer to the crew."""
        text = " ".join("".join(c if c.isprintable() else " " for c in arguments.text).split())
        if arguments.remove:
            if self._text is None:
                raise UserError("there is no note to remove")
            self._text, words = None, "note removed"
        elif text and self._text == "" and t_s - self._marked_s < TEXT_FOLLOWS_S:
            self._text, words = text, f"noted at the mark of {t_s - self._marked_s:.0f} s ago"
        else:
            self._count, self._marked_s, self._text = self._count + 1, t_s, text
            words = "noted" if text else "moment marked; words can follow"
        payload: NotePayload = {
            "number": self._count,
            "text": self._text or "",
            "age_s": number(t_s - self._marked_s),
            "removed": self._text is None,
        }
        return payload, words
