"""A training day: speed trials, drills and notes, a coach's view, and wind for a dinghy."""
