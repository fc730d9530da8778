"""One leg raced with a real boat's faults, by the advisor, rules of thumb and perfect foresight."""
