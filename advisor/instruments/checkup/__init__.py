"""What `advisor check` finds: what is heard, what is missing, and what to adjust."""

from advisor.instruments.checkup.printout import checkup_lines
from advisor.instruments.checkup.survey import Survey

__all__ = ["Survey", "checkup_lines"]
