"""The table of NMEA 0183 sentences that we use, each with one small parser."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from advisor.instruments.formats.fields import Fields, Readings
from advisor.instruments.formats.nmea0183 import gps, hull, route, wind


@dataclass(frozen=True, slots=True)
class Sentence:
    parse: Callable[[Fields], Readings]
    fields: int  # a line with no checksum must have this many, or it may have been cut


# By type, or by the whole name if it is proprietary.
SENTENCES = {
    "MWV": Sentence(wind.mwv, 5),
    "VWR": Sentence(wind.vwr, 8),
    "VWT": Sentence(wind.vwt, 8),
    "MWD": Sentence(wind.mwd, 8),
    "MDA": Sentence(wind.mda, 20),
    "VHW": Sentence(hull.vhw, 8),
    "VBW": Sentence(hull.vbw, 6),
    "LWY": Sentence(hull.lwy, 2),
    "VDR": Sentence(hull.vdr, 6),
    "HDG": Sentence(hull.hdg, 5),
    "HDM": Sentence(hull.hdm, 2),
    "HDT": Sentence(hull.hdt, 2),
    "THS": Sentence(hull.ths, 2),
    "OSD": Sentence(hull.osd, 9),
    "PASHR": Sentence(hull.pashr, 5),
    "PFEC": Sentence(hull.pfec, 4),
    "XDR": Sentence(hull.xdr, 4),
    "RPM": Sentence(hull.rpm, 5),
    "RMC": Sentence(gps.rmc, 11),
    "GGA": Sentence(gps.gga, 14),
    "GNS": Sentence(gps.gns, 12),
    "GLL": Sentence(gps.gll, 6),
    "VTG": Sentence(gps.vtg, 4),
    "ZDA": Sentence(gps.zda, 6),
    "RMB": Sentence(route.rmb, 13),
    "BWC": Sentence(route.bwc, 12),
    "BWR": Sentence(route.bwc, 12),
    "WPL": Sentence(route.wpl, 5),
    "RTE": Sentence(route.rte, 5),
}
