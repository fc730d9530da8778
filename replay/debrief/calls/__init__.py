"""The advisor's calls, worked out afterwards and only for the legs that count."""
