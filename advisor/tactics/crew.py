"""The crew as the tactician knows it: its habits, its eagerness, and its luck with the calls."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated, Any

from pydantic import BaseModel, Field, ValidationError

from advisor.commands import Arguments, Command, Commands
from advisor.config.tactics import CrewConfig, Eagerness
from advisor.errors import UserError
from advisor.manoeuvres.side import Kind
from advisor.messages.tactics import RecordPayload
from advisor.tactics.call.record import Record
from advisor.tactics.habits import SLOWEST_OBEYING_S, Habits
from advisor.tactics.router.caution import Caution, caution_for
from advisor.tactics.situation import Situation
from advisor.wind import Forecast

DUEL_M = 400.0  # with a rival this near, a cover cannot wait, and was learnt at true prices
EAGERNESS_WORDS: dict[Eagerness, str] = {
    "calm": "calm: only big shifts are called",
    "normal": "normal: a shift is called when it should pay",
    "eager": "eager: smaller shifts are called too",
}


class EagernessArguments(Arguments):
    level: Eagerness


class Saved(BaseModel):
    eagerness: tuple[Eagerness, Eagerness]  # the config's, and the crew's choice while it was so
    delays_s: list[Annotated[float, Field(ge=0, le=SLOWEST_OBEYING_S)]]


class CrewModel:
    def __init__(self, config: CrewConfig) -> None:
        self.habits, self.record = Habits(config), Record()
        self.eagerness = self._config_eagerness = config.eagerness
        self.commands: Commands = {"eagerness": Command(EagernessArguments, self._set_eagerness)}

    def record_payload(self) -> RecordPayload:
        return self.record.payload(self.habits.reaction.time_s, self.habits.helm.lag_s)

    def state(self) -> dict[str, Any]:
        return {
            "eagerness": [self._config_eagerness, self.eagerness],
            "delays_s": list(self.habits.reaction.delays_s),
        }

    def restore(self, state: dict[str, Any]) -> None:
        try:
            saved = Saved.model_validate(state)
        except ValidationError as error:
            raise UserError("the saved state is damaged: its crew part cannot be read") from error
        if saved.eagerness[0] == self._config_eagerness:
            self.eagerness = saved.eagerness[1]
        self.habits.reaction.delays_s.clear()
        self.habits.reaction.delays_s.extend(saved.delays_s)

    def caution(
        self, situation: Situation, forecast: Forecast, tws_kn: float, upwind: bool
    ) -> Caution:
        kind: Kind = "tack" if upwind else "gybe"
        caution = caution_for(
            upwind=upwind,
            has_mark=situation.stretch is not None,
            loss_s=situation.performance.loss_s(kind, tws_kn),
            loss_is_known=situation.performance.loss_is_known(kind),
            reaction_s=self.habits.reaction.time_s,
            swing_chance=forecast.swing_chance,
            twd_doubt_deg=situation.boat.twd_doubt_deg,
            eagerness=self.eagerness,
            extra_margin_s=self.record.extra_margin_s,
            wider_deg=self.habits.wider_deg(situation, upwind),
        )
        rival, here = situation.rival, situation.boat.position
        if rival and here and here.bearing_range(rival.contact.position)[1] < DUEL_M:
            return replace(caution, surcharge_s=0.0, late_s=None)
        return caution

    def _set_eagerness(self, arguments: EagernessArguments, _t_s: float) -> str:
        self.eagerness = arguments.level
        return EAGERNESS_WORDS[arguments.level]
