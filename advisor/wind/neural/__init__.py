"""Tagliaferri and Viola's neural forecast, and its training."""
