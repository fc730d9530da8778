"""Follows the race from the boat's own track: roundings, the mark in use, and milling about."""
