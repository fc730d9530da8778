"""The boats about us, the crew's choice of rival and attitude, and the `opponent` topic."""

from __future__ import annotations

from typing import Any

from pydantic import ValidationError

from advisor.commands import Arguments, Command, Commands
from advisor.config import Config
from advisor.config.tactics import Attitude, RivalName
from advisor.errors import UserError
from advisor.instruments import BoatState
from advisor.instruments.contacts import Contact, Contacts
from advisor.messages import direction, number
from advisor.messages.tactics import NearBoat, OpponentPayload, Whereabouts
from advisor.messages.topics import OPPONENT
from advisor.tactics.rivals.rival import Rival, Standing

LOST_S = 75.0  # two missed class B reports, and some
LISTED, LISTED_WITHIN_M = 8, 10_000.0
LIST_EVERY_S = OPPONENT.every_s - 0.5  # cycles come about a second apart
ATTITUDE_WORDS = {
    "auto": "covering when ahead, splitting when behind",
    "matrices": "cautious when 10 s ahead, hopeful when 10 s behind",
    "neutral": "sailing the fastest course, clear of her",
    "cover": "covering her, whatever the lead",
    "split": "splitting from her, whatever the lead",
}


class RivalArguments(Arguments):
    rival: RivalName | None = None


class AttitudeArguments(Arguments):
    attitude: Attitude


class _Saved(RivalArguments, AttitudeArguments):
    pass


class Fleet:
    def __init__(self, config: Config, contacts: Contacts) -> None:
        self._config, self._contacts = config.rivals, contacts
        self._attitude = config.rivals.attitude
        contacts.kept = config.rivals.rival
        self._list: list[NearBoat] = []
        self._listed_s = float("-inf")
        self._has_news = False
        self.commands: Commands = {
            "rival": Command(RivalArguments, self._pick),
            "attitude": Command(AttitudeArguments, self._set_attitude),
        }

    def state(self) -> dict[str, Any]:
        """The crew's choices, where they differ from the config's."""
        now = {"rival": self._contacts.kept, "attitude": self._attitude}
        return {key: value for key, value in now.items() if value != getattr(self._config, key)}

    def restore(self, state: dict[str, Any]) -> None:
        configured = {"rival": self._config.rival, "attitude": self._config.attitude}
        try:
            saved = _Saved.model_validate(configured | state)
        except ValidationError as error:
            raise UserError("the saved rival is damaged") from error
        self._contacts.kept, self._attitude = saved.rival, saved.attitude

    def rival(self, t_s: float) -> Rival | None:
        """The chosen boat, unless her position is too old to use."""
        contact = self._chosen()
        if contact is None or contact.age_s(t_s) > LOST_S:
            return None
        length_m = self._config.boat_length_m
        return Rival(contact, self._attitude, length_m, length_m * self._config.safety_lengths)

    def payload(self, boat: BoatState, standing: Standing | None) -> OpponentPayload | None:
        """The `opponent` payload: each second with a rival, else now and then with boats near."""
        key, t_s = self._contacts.kept, boat.t_s
        if t_s - self._listed_s > LIST_EVERY_S:
            before, self._list, self._listed_s = self._list, self._nearest(boat), t_s
            self._has_news |= bool(before or self._list)
        if key is None and not self._has_news:
            return None
        self._has_news = False
        contact, found = self._chosen(), standing or Standing()
        payload: OpponentPayload = {
            "rival": key,
            "name": key if contact is None else contact.name,
            "note": self._note(t_s, standing),
            "age_s": None if contact is None else number(contact.age_s(t_s)),
            **_whereabouts(contact if self.rival(t_s) else None, boat),
            "lead_s": number(found.lead_s),
            "lead_doubt_s": number(found.lead_doubt_s),
            "win_chance": number(found.win_chance, 2),
            "right_m": number(found.right_m, 0),
            "bad_air_pct": None if standing is None else number(100 * found.bad_air, 0),
            "duck_in_s": number(found.duck_in_s, 0),
            "turn_is_clear": found.turn_is_clear,
            "attitude": self._attitude,
            "stance": None if standing is None else found.stance,
            "boats": self._list,
        }
        return payload

    def _chosen(self) -> Contact | None:
        return None if self._contacts.kept is None else self._contacts.get(self._contacts.kept)

    def _note(self, t_s: float, standing: Standing | None) -> str | None:
        if self._contacts.kept is None:
            return "no rival picked"
        if self.rival(t_s) is None:
            return "not heard yet" if self._chosen() is None else "her position is too old"
        if standing is None:
            return "no route of our own to compare"
        return "she is not sailing our leg" if standing.lead_s is None else None

    def _nearest(self, boat: BoatState) -> list[NearBoat]:
        boats: list[NearBoat] = [
            {"rival": c.key, "name": c.name, "source": c.source, **_whereabouts(c, boat)}
            for c in self._contacts.heard_since(boat.t_s - LOST_S)
        ]
        near = [each for each in boats if (each["range_m"] or 0) < LISTED_WITHIN_M]
        return sorted(near, key=lambda each: each["range_m"] or 0)[:LISTED]

    def _pick(self, arguments: RivalArguments, t_s: float) -> str:
        if arguments.rival is None:
            self._contacts.kept, self._has_news = None, True
            return "no rival"
        heard, wanted = self._contacts.heard_since(float("-inf")), arguments.rival
        found = [c for c in heard if c.key == wanted]
        found = found or [c for c in heard if c.name.casefold() == wanted.casefold()]
        if len(found) > 1:
            raise UserError("more than one boat has that name; give her MMSI")
        if not found:
            raise UserError("no such boat has been heard; give her MMSI, name or topic prefix")
        self._contacts.kept = found[0].key
        return f"racing {found[0].name}"

    def _set_attitude(self, arguments: AttitudeArguments, t_s: float) -> str:
        self._attitude, self._has_news = arguments.attitude, True
        return ATTITUDE_WORDS[arguments.attitude]


def _whereabouts(contact: Contact | None, boat: BoatState) -> Whereabouts:
    """Where a contact is now, by dead reckoning from her last report."""
    if contact is None:
        return {
            "lat": None,
            "lon": None,
            "cog_deg": None,
            "sog_kn": None,
            "bearing_deg": None,
            "range_m": None,
        }
    place = contact.reckoned(boat.t_s)
    bearing_deg, range_m = boat.position.bearing_range(place) if boat.position else (None, None)
    return {
        "lat": number(place.lat, 6),
        "lon": number(place.lon, 6),
        "cog_deg": direction(contact.cog_deg),
        "sog_kn": number(contact.sog_kn),
        "bearing_deg": direction(bearing_deg, 0),
        "range_m": number(range_m, 0),
    }
