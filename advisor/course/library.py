"""The library of marks: a club's buoys, found by name or description."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches
from unicodedata import normalize

from advisor.common.geo import Position
from advisor.config.course import CourseConfig
from advisor.course.mark_files import ListedMark, read_marks
from advisor.errors import UserError

SAME_MARK_M = 5.0
MAX_SUGGESTED = 4


def folded(name: str) -> str:
    """A name without case, accents, spaces or punctuation: `YRA-7` is `yra 7`."""
    return "".join(filter(str.isalnum, normalize("NFKD", name).casefold())) or name


class Library:
    def __init__(self, marks: Iterable[ListedMark] = (), warnings: Iterable[str] = ()) -> None:
        self.warnings = list(warnings)
        self._named: dict[str, list[ListedMark]] = {}
        for mark in marks:
            twins = self._named.setdefault(folded(mark.name), [])
            if all(t.position.bearing_range(mark.position)[1] > SAME_MARK_M for t in twins):
                twins.append(mark)
        self.marks = [mark for twins in self._named.values() for mark in twins]

    def __contains__(self, name: str) -> bool:
        return bool(self._matches(name))

    def find(self, name: str) -> ListedMark:
        """The one mark of that name, or else with those words. Raises UserError."""
        found = self._matches(name)
        if len(found) == 1:
            return found[0]
        if len({mark.name for mark in found}) == 1:
            raise UserError(f"several marks are called {found[0].name}: give its position")
        if found:
            raise UserError(f"{name} could be {_listed(found)}: give its name")
        if not self.marks:
            raise UserError(f"{name} is not known: there is no library of marks")
        close = get_close_matches(folded(name), self._named, MAX_SUGGESTED)
        cure = f". Did you mean {_listed([self._named[key][0] for key in close])}?" if close else ""
        raise UserError(f"the library has no mark {name}{cure}")

    def nearest(self, here: Position | None, count: int) -> list[ListedMark]:
        if here is None or len(self.marks) <= count:
            return self.marks[:count]
        return sorted(self.marks, key=lambda mark: here.bearing_range(mark.position)[1])[:count]

    def _matches(self, name: str) -> list[ListedMark]:
        """By name, else by whole description, else by whole words of the two."""
        key, wanted = folded(name), _words(name)
        if twins := self._named.get(key):
            return [mark for mark in twins if mark.name == name.strip()] or twins
        found = [mark for mark in self.marks if folded(mark.description) == key]
        if found or sum(letter.isalpha() for letter in name) < len("Ryde"):
            return found  # a short code must not match a light's or a buoy's number
        return [m for m in self.marks if wanted <= _words(f"{m.name} {m.description}")]


def _words(text: str) -> set[str]:
    return {folded(word) for word in text.replace("-", " ").split()}


def _listed(marks: list[ListedMark]) -> str:
    names = " or ".join(mark.name for mark in marks[:MAX_SUGGESTED])
    return names + (" or others" if len(marks) > MAX_SUGGESTED else "")


def load_library(config: CourseConfig) -> Library:
    """The marks of `library`, or else any that `file` lists. Raises UserError."""
    if config.library is not None:
        return Library(*read_marks(config.library))
    try:
        return Library() if config.file is None else Library(*read_marks(config.file))
    except UserError:  # it is read again as a course, and any fault is reported there
        return Library()
