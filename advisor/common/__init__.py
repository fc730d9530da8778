"""Units, positions, text files and the other small things that every stage uses."""
