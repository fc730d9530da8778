"""The few words that go with each call, as a sailor would say them."""

from __future__ import annotations

from advisor.manoeuvres.side import Kind
from advisor.tactics.call.caller import RESTS_S
from advisor.tactics.router.plan import Assessment

NOTICED_DEG = 2.5  # a smaller shift is not worth a word
NEARING_DEG, OVERSTOOD_DEG = 12.0, 6.0
LONGER_DEG = 20.0  # the long tack points this much nearer the mark than the short one


def shift_words(lift_deg: float) -> str:
    whole_deg = int(round(abs(lift_deg), 1) + 0.5)  # as the cockpit rounds the published tenths
    return f"{'lifted' if lift_deg > 0 else 'headed'} {whole_deg}°"


def bearing_words(deg: float) -> str:
    return f"{round(deg) % 360:03d}°T"


def is_against(turn: Kind, lift_deg: float) -> bool:
    """Whether the crew would notice a header on a beat, or a lift on a run."""
    return _against_deg(turn, lift_deg) >= NOTICED_DEG


def nears_layline(now: Assessment) -> bool:
    """Whether the turn is due anyway: far out that is a matter of angle, and close in of time."""
    return now.has_mark and (now.other_lays_deg > -NEARING_DEG or now.layline_s < RESTS_S)


def why_turn(
    turn: Kind,
    now: Assessment,
    lift_deg: float,
    gain_s: float | None,
    going: str | None,
    for_room: bool = False,
) -> str:
    if now.reach:
        return f"the mark is on the other tack, {turn} now"
    if now.turn_because is not None:
        return f"{now.turn_because}, {turn} now"
    if now.at_layline:
        return f"{'overstood' if now.other_lays_deg > OVERSTOOD_DEG else 'layline'}, {turn} now"
    if is_against(turn, lift_deg):
        cause = shift_words(lift_deg)
    elif nears_layline(now):
        cause = "nearing the layline"
    elif going is not None:
        cause = f"wind going {going}"
    elif now.has_mark and now.other_lays_deg > now.lays_deg + LONGER_DEG:
        cause = "the other tack is the long one"
    elif for_room:
        cause = f"more room on the other {turn}"
    else:
        cause = f"{'header' if turn == 'tack' else 'lift'} coming"
    return f"{cause}, {turn} {'now' if gain_s is None else f'gains {gain_s:.0f} s'}"


def why_hold(turn: Kind, now: Assessment, lift_deg: float) -> str:
    if now.hold_because is not None:
        return now.hold_because
    if now.has_mark and now.lays_deg >= 0:
        return "laying the mark"
    against_deg = _against_deg(turn, lift_deg)
    if against_deg <= -NOTICED_DEG:
        return shift_words(lift_deg)
    if against_deg < NOTICED_DEG:
        return "no shift to take"
    if now.has_mark and now.lays_deg > now.other_lays_deg + LONGER_DEG:
        return f"{shift_words(lift_deg)}, but on the long tack"
    return f"{shift_words(lift_deg)}, not worth a {turn}"


def _against_deg(turn: Kind, lift_deg: float) -> float:
    """A header hurts on a beat, and a lift on a run."""
    return -lift_deg if turn == "tack" else lift_deg
