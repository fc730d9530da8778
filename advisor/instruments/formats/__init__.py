"""NMEA 0183, NMEA 2000, Signal K and AIS, decoded into readings."""
