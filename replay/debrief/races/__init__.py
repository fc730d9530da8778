"""Which of an outing's sailing was racing: as the log or the crew says, else as it looks."""
