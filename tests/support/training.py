"""Boats that train together, each with a real Advisor, and a broker that is only a loop."""

from replay.simulator import steady_wind
from replay.simulator.partners import Partners
from tests.support.payloads import payload_faults
from tests.support.racing import DEAF, Outing

CROSSING = ("instruments", "performance", "trial", "invite")  # as the squad's bridges have it


def squad_boat(name, practice=None, **boat):
    tables = {
        "mqtt": {"prefix": f"squad/{name}"},
        "squad": {"prefixes": ["squad/+"], "use_wind": False},
        "practice": practice or {},
        "router": {"interval_s": 60},
    }
    return Outing(tables, **{"wind": steady_wind(), "marks": (), "crew": DEAF, **boat})


class Training:
    """Alpha and bravo, level on starboard tack with alpha to leeward. Some may be `silent`."""

    def __init__(self, practice=None, coach=False, **boat):
        self.alpha, self.bravo = (squad_boat(name, practice, **boat) for name in ("alpha", "bravo"))
        self.partners = Partners(self.alpha.boat, self.bravo.boat)
        self.all, self.silent = [self.alpha, self.bravo], []
        if coach:
            self.coach = squad_boat("coach", {"coach": True}, start=(0, -100))
            self.all.append(self.coach)

    def sail(self, seconds, obey=False):
        for _ in range(seconds):
            if obey:
                self.partners.obey(self.alpha.last("trial"))
                self.partners.steer()
            for outing in self.all:
                outing.sail(1)
            for outing in self.all:
                self._relay(outing)
        return self

    def _relay(self, sender):
        t_s, prefix = sender.boat.t_s, sender.advisor.config.mqtt.prefix
        sent, sender.sent = getattr(sender, "sent", {}), {n: len(sender.heard[n]) for n in CROSSING}
        for name in () if sender in self.silent else CROSSING:
            for _, payload in sender.heard[name][sent.get(name, 0) :]:
                assert t_s % 20 or payload_faults(name, payload) == []
                for outing in self.all:
                    outing.hear(outing.advisor.hear(f"{prefix}/{name}", payload, t_s + 0.6))
