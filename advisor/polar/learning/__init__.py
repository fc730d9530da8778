"""Learns the boat's polar from steady sailing."""
