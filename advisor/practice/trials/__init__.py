"""Speed trials: against a partner, or one setting against another."""
