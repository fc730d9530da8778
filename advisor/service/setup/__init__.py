"""Set-up from a phone: settings over the config file, uploads, and finding the instruments."""
