"""Which side the wind is on, the turns that change it, and what they lose."""
