"""Drills: a verdict on each turn, called turns, and time-on-distance starts."""
