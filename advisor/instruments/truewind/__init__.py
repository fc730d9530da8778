"""The true wind and its history, and the current."""
