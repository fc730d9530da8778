"""From the router's assessment to a call that a crew can act on."""
