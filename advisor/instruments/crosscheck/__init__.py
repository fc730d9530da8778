"""Holds each sensor against the others, to find one that still talks but no longer tells the truth.

Two things do not change when the boat turns or a reading does: the current, which is the ground
track less her way through the water, and the true wind, which is the apparent wind less that way.
A fault moves one reading and leaves its witnesses alone. Wind, tide and helm move several.
"""
