"""What the boat did: its track, and the legs, turns and races found in it."""
