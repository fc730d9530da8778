"""Inshore waters, for the live router and the planners: the tide, and the shore to keep off."""
