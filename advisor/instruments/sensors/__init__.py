"""Which source to believe for each quantity, and what it says now, uncalibrated."""
