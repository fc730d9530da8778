"""The logbook: recordings as outings, what is made from them, and the backup."""
