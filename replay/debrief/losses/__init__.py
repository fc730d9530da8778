"""Where the time went: each leg against its targets and against perfect foresight."""
