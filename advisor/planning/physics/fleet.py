"""The built-in boats, and a user's own. docs/physics.md gives each figure's source."""

from __future__ import annotations

from pathlib import Path

from pydantic import ValidationError

from advisor.common.faults import fault_words
from advisor.config.file import load_toml
from advisor.errors import UserError
from advisor.planning.physics.boat import Boat, build_boat
from advisor.planning.physics.spec import BoatSpec, Crew, Hull, Sails, Tank, Wind

_LASER_HULL = Hull(
    kind="dinghy",
    length_m=4.2,
    displacement_kg=80,  # the hull's 58 kg, with spars and foils
    waterline_m=3.79,
    beam_m=1.37,
    waterline_beam_m=1.10,
    draft_m=0.787,
    freeboard_m=0.3,
    keel_area_m2=0.23,
    rudder_area_m2=0.11,
)
_LASER_TANK = Tank(  # Day and Nixon (2014)
    mass_kg=160,
    speed_kn=(2, 3, 4, 5, 6.5, 8, 9),
    drag_area_m2=(0.0125, 0.0132, 0.0157, 0.0207, 0.0245, 0.0221, 0.0206),
)
# Binns and others (2002) measured runs this much faster than Day's flat-water prediction.
_LASER_SURFING_KN = 1.4
# A Laser has no masthead unit. The Delft thesis gives all its winds at the sail's centre.
_AT_THE_SAIL = Wind(height_m=2.68)

BUILT_IN = {
    "laser": BoatSpec(
        name="Laser",
        hull=_LASER_HULL,
        sails=Sails(main_m2=7.06, mast_height_m=6.1),
        crew=Crew(weight_kg=80, surfing_kn=_LASER_SURFING_KN),
        wind=_AT_THE_SAIL,
        tank=_LASER_TANK,
    ),
    "laser-radial": BoatSpec(
        name="Laser Radial",
        hull=_LASER_HULL,
        sails=Sails(main_m2=5.76, mast_height_m=5.55),
        crew=Crew(weight_kg=68, surfing_kn=_LASER_SURFING_KN),
        wind=_AT_THE_SAIL,
        tank=_LASER_TANK,
    ),
    "keelboat": BoatSpec(
        name="10 m keelboat",
        hull=Hull(length_m=10, displacement_kg=4500),
        sails=Sails(main_m2=30, jib_m2=26, spinnaker_m2=75),
    ),
}


def load_boat(which: str, crew_kg: float | None = None, wind_height_m: float | None = None) -> Boat:
    """A built-in boat by name, or a BOAT.toml. Raises UserError."""
    path = Path(which)
    if which.lower() in BUILT_IN:
        spec = BUILT_IN[which.lower()]
    elif path.suffix or path.exists():
        spec = load_toml(path, BoatSpec, "boat file")
    else:
        raise UserError(
            f"{which!r} is no built-in boat and no file. Give {', '.join(BUILT_IN)} or a BOAT.toml."
        )
    spec = _changed(_changed(spec, "crew", "weight_kg", crew_kg), "wind", "height_m", wind_height_m)
    try:
        return build_boat(spec, path.stem[:60])
    except UserError as error:
        raise UserError(f"{which}: {error}") from None


def _changed(spec: BoatSpec, table: str, key: str, value: float | None) -> BoatSpec:
    if value is None:
        return spec
    data = spec.model_dump()
    data[table][key] = value
    try:
        return BoatSpec.model_validate(data)
    except ValidationError as error:
        cure = fault_words(error.errors()[0])
        raise UserError(f"{table}.{key} cannot be {value:g}: {cure}.") from None
