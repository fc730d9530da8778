"""Tracks from watches, trackers and start computers: GPX, TCX, KML, FIT, Vakaros and Velocitek."""

from __future__ import annotations

from replay.logs.file import LogFile
from replay.logs.records import Reader
from replay.logs.tracks.fit import fit_reader
from replay.logs.tracks.vkx import vkx_reader
from replay.logs.tracks.vtk import vtk_reader
from replay.logs.tracks.xml import xml_reader

__all__ = ["track_reader"]


def track_reader(file: LogFile, boat: str | None) -> Reader | None:
    """None if the file is none of these. Raises UserError if it is one, with no timed track."""
    return vkx_reader(file) or fit_reader(file) or vtk_reader(file) or xml_reader(file, boat)
