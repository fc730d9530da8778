"""A boat with every dimension known: given, or estimated from ordinary proportions."""

from __future__ import annotations

from dataclasses import dataclass
from math import sqrt

from advisor.errors import UserError
from advisor.planning.physics.spec import BoatSpec

GRAVITY_MS2 = 9.81
WATER_KG_M3 = 1025.0
# The median hull of the Delft Systematic Yacht Hull Series.
BLOCK, PRISMATIC, MIDSHIP, WATERPLANE = 0.394, 0.551, 0.711, 0.678
SURGE_MASS, SWAY_MASS, YAW_MASS = 1.05, 1.25, 1.5  # with the water that moves too


@dataclass(frozen=True, slots=True)
class Kind:
    """The proportions assumed for a kind of boat."""

    waterline_of_length: float
    beam_of_length: float  # for a hull of ten metres; smaller ones are beamier
    metacentre_of_beam: float
    hiking_of_beam: float
    costly_heel_deg: float  # at this heel the hull drags a tenth more
    least_reef: float  # of the rig's height
    settle_s: float  # from head to wind until the sheets are in: set by tacks that were measured


KINDS = {
    "keelboat": Kind(0.86, 0.32, 0.35, 0.4, 20.0, 0.6, 5.0),
    "dinghy": Kind(0.92, 0.27, 0.7, 0.65, 10.0, 1.0, 1.5),
}


@dataclass(frozen=True, slots=True)
class Boat:
    name: str
    spec: BoatSpec
    kind: Kind
    mass_kg: float  # with the crew
    crew_kg: float
    waterline_m: float
    beam_m: float
    waterline_beam_m: float
    draft_m: float
    hull_draft_m: float
    freeboard_m: float
    wetted_area_m2: float
    keel_area_m2: float
    rudder_area_m2: float
    metacentric_height_m: float
    yaw_radius_m: float
    mast_height_m: float
    hiking_arm_m: float
    settle_s: float

    @property
    def volume_m3(self) -> float:
        return self.mass_kg / WATER_KG_M3

    @property
    def hull_area_m2(self) -> float:
        return self.wetted_area_m2 - 2 * (self.keel_area_m2 + self.rudder_area_m2)

    def estimates(self) -> dict[str, float]:
        """The values that the file left out, by their keys in it."""
        found = {} if self.spec.crew.weight_kg else {"crew.weight_kg": self.crew_kg}
        for table in ("hull", "sails", "crew"):
            for key, given in getattr(self.spec, table):
                if given is None and hasattr(self, key):
                    found[f"{table}.{key}"] = getattr(self, key)
        return found


def build_boat(spec: BoatSpec, name: str) -> Boat:
    """Raises UserError if no boat could have these dimensions together."""
    hull, sails, crew, kind = spec.hull, spec.sails, spec.crew, KINDS[spec.hull.kind]
    waterline_m = hull.waterline_m or kind.waterline_of_length * hull.length_m
    beam_m = hull.beam_m or 10 * kind.beam_of_length * (hull.length_m / 10) ** 0.7
    waterline_beam_m = hull.waterline_beam_m or 0.82 * beam_m
    crew_kg = crew.weight_kg or _usual_crew_kg(spec, waterline_m)
    volume_m3 = (hull.displacement_kg + crew_kg) / WATER_KG_M3
    hull_draft_m = volume_m3 / (BLOCK * waterline_m * waterline_beam_m)
    upwind_m2 = sails.main_m2 + sails.jib_m2
    keel_m2, rudder_m2 = (
        hull.keel_area_m2 or 0.03 * upwind_m2,
        hull.rudder_area_m2 or 0.014 * upwind_m2,
    )
    # Keuning and Sonnenberg's estimate of the bare hull's wetted area.
    hull_m2 = (1.97 + 0.171 * waterline_beam_m / hull_draft_m) * sqrt(volume_m3 * waterline_m)
    hull_m2 *= (0.65 / MIDSHIP) ** (1 / 3)
    boat = Boat(
        name="".join(filter(str.isprintable, spec.name or name)),
        spec=spec,
        kind=kind,
        mass_kg=hull.displacement_kg + crew_kg,
        crew_kg=crew_kg,
        waterline_m=waterline_m,
        beam_m=beam_m,
        waterline_beam_m=waterline_beam_m,
        draft_m=hull.draft_m or max(0.21 * waterline_m, 1.5 * hull_draft_m),
        hull_draft_m=hull_draft_m,
        freeboard_m=hull.freeboard_m or 0.09 * hull.length_m,
        wetted_area_m2=hull.wetted_area_m2 or hull_m2 + 2 * (keel_m2 + rudder_m2),
        keel_area_m2=keel_m2,
        rudder_area_m2=rudder_m2,
        metacentric_height_m=hull.metacentric_height_m or kind.metacentre_of_beam * beam_m,
        yaw_radius_m=hull.yaw_radius_m or 0.25 * hull.length_m,
        mast_height_m=sails.mast_height_m or (2.0 if sails.jib_m2 else 2.3) * sqrt(upwind_m2),
        hiking_arm_m=(
            kind.hiking_of_beam * beam_m if crew.hiking_arm_m is None else crew.hiking_arm_m
        ),
        settle_s=crew.settle_s or kind.settle_s,
    )
    _check(boat)
    return boat


def _usual_crew_kg(spec: BoatSpec, waterline_m: float) -> float:
    if spec.hull.kind == "dinghy":
        return 140.0 if spec.sails.jib_m2 else 75.0
    return float(25.8 * waterline_m**1.4262)  # the ORC's default


def _check(boat: Boat) -> None:
    """Checks proportions against limits wider than any monohull's, to catch a wrong unit."""
    hull, sails = boat.spec.hull, boat.spec.sails
    length_m, upwind_m2 = hull.length_m, sails.main_m2 + sails.jib_m2
    lightest_kg, heaviest_kg = (WATER_KG_M3 * (boat.waterline_m / n) ** 3 for n in (11, 3))
    bottom_m2 = boat.waterline_m * boat.waterline_beam_m
    foils_m2 = 2 * (boat.keel_area_m2 + boat.rudder_area_m2)
    limits = [
        ("hull.waterline_m", boat.waterline_m, 0.5 * length_m, length_m),
        ("hull.displacement_kg plus crew.weight_kg", boat.mass_kg, lightest_kg, heaviest_kg),
        ("hull.beam_m", boat.beam_m, 0.12 * length_m, 0.65 * length_m),
        ("hull.waterline_beam_m", boat.waterline_beam_m, 0.3 * boat.beam_m, boat.beam_m),
        ("sails.main_m2 plus jib_m2", upwind_m2, 0.08 * length_m**2, 1.5 * length_m**2),
        ("sails.spinnaker_m2", sails.spinnaker_m2, 0, 4 * upwind_m2),
        ("sails.mast_height_m", boat.mast_height_m, sqrt(upwind_m2), 4 * sqrt(upwind_m2)),
        ("hull.draft_m", boat.draft_m, boat.hull_draft_m, 0.45 * length_m),
        ("hull.freeboard_m", boat.freeboard_m, 0, min(0.25 * length_m, boat.mast_height_m / 2)),
        ("hull.keel_area_m2", boat.keel_area_m2, 0, boat.waterline_m * boat.draft_m),
        ("hull.rudder_area_m2", boat.rudder_area_m2, 0, 0.3 * boat.waterline_m * boat.draft_m),
        (
            "hull.wetted_area_m2",
            boat.wetted_area_m2,
            foils_m2 + 0.4 * bottom_m2,
            foils_m2 + 3 * bottom_m2,
        ),
        ("hull.yaw_radius_m", boat.yaw_radius_m, 0.1 * length_m, 0.5 * length_m),
        ("crew.hiking_arm_m", boat.hiking_arm_m, 0, boat.beam_m / 2 + 1.5),
    ]
    for key, value, least, most in limits:
        if not least <= value <= most:
            raise UserError(
                f"{key} comes to {value:.5g}, but with its other dimensions this {length_m:g} m "
                f"boat can only have {_rounded(least)} to {_rounded(most)}. "
                "Check the figures, in metres, square metres and kilograms."
            )


def _rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"
