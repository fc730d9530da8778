"""The forecaster turns the wind track into a forecast, every second.

Nothing is filtered from one second to the next: each forecast is worked out from the track as it
now stands, so a new calibration is no shift. Only the slow things (the fit, the weights) are kept
between calls, and they are renewed on different seconds to keep each call short.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from advisor.common.maths import interp
from advisor.common.units import Array
from advisor.config import Config
from advisor.instruments.state import WindTrack
from advisor.messages import direction, number
from advisor.messages.wind import ForecastPayload, SkillPayload
from advisor.wind.forecast import priors
from advisor.wind.forecast.forecast import HORIZONS_S, Forecast, Pattern, Skill
from advisor.wind.forecast.kriging import AHEAD, LAGGED, LAGGED_HORIZONS_S, Blocks, shiftiness_of
from advisor.wind.forecast.online import OnlineModel
from advisor.wind.forecast.outlook import PatternBank
from advisor.wind.forecast.pattern import name_pattern, new_wind_age_s
from advisor.wind.forecast.running_mean import as_running_mean
from advisor.wind.forecast.skill import (
    ENTRY_S,
    MEMBERS,
    NETWORK,
    ONLINE,
    PLAIN,
    PLAIN_MEANS_S,
    SCORED,
    SCORED_S,
    Scoreboard,
)
from advisor.wind.neural.network import Network, load_network
from advisor.wind.series import Totals

RECENT_S, LEAST_RECENT_S = 40, 10  # a forecast needs this much wind in the last moments
DIRECTION_REFIT_S, SPEED_REFIT_S = 30, 120
SPEED_RENEWAL_S = 3  # the direction is renewed every second
WINDOW_RENEWAL_S, LEAST_CHANCE = 5, 0.05  # the running-mean model is dear, and changes slowly
SHIFTINESS_RENEWAL_S = 5
OUTLOOK_FADES_IN_S = (5, 30)  # between these horizons
TIMED_PERIODS = (3.0, 5.0)  # having seen this many, the online model times a swing the better
SETTLED_S = 120  # forecasts from less wind than this say nothing of a model's skill
ONLINE_ONLY_S = 15  # up to this horizon the newest seconds are all that matters
BAND_SDS = 1.32  # 1.28 for a normal distribution, and a little for the doubt in the fit
# A mean over minutes has shown few separate shifts, and fewer long ones, so the doubt is greater.
SMOOTH_BAND_SDS: Array = np.interp(HORIZONS_S, [120, 300], [1.42, 1.6])
SMOOTH_SHARE = 0.07  # of its error variance at 300 s, such a feed has less than this at 30 s
LEAST_BAND_DEG = 0.1

# Spreads a figure for each of SCORED_S over HORIZONS_S; the first fades in after ONLINE_ONLY_S.
_SPREAD: Array = np.array([np.interp(HORIZONS_S, SCORED_S, row) for row in np.eye(len(SCORED_S))])
_SHARED: Array = np.interp(HORIZONS_S, [ONLINE_ONLY_S, SCORED_S[0]], [0.0, 1.0])
_OUTLOOK_SHARE: Array = np.interp(HORIZONS_S, OUTLOOK_FADES_IN_S, [0.0, 1.0])


class _Every:
    """True on the first call, and then at the first call of each interval."""

    def __init__(self, interval_s: float, phase_s: float) -> None:
        self._interval_s, self._phase_s = interval_s, phase_s
        self._last: float | None = None

    def due(self, t_s: float) -> bool:
        before, self._last = self._last, (t_s - self._phase_s) // self._interval_s
        return before != self._last


class Forecaster:
    def __init__(
        self,
        config: Config,
        *,
        network: Network | None = None,
        climates: Sequence[priors.Climate] = priors.DIRECTION,
    ) -> None:
        """Reads the network's weights, unless given one. Raises UserError if they are bad."""
        self._network = network or load_network(config.forecast.weights)
        self._direction = OnlineModel(climates, swings=True)
        self._speed = OnlineModel(priors.SPEED, swings=False)
        self._scoreboard = Scoreboard()
        self._direction_refit = _Every(DIRECTION_REFIT_S, 3)
        self._speed_refit = _Every(SPEED_REFIT_S, 7)
        self._speed_renewal = _Every(SPEED_RENEWAL_S, 0)
        self._tws_kn = np.zeros(len(HORIZONS_S))
        self._window_renewal = _Every(WINDOW_RENEWAL_S, 1)
        self._window_offsets_deg = np.zeros(len(HORIZONS_S))
        self._patterns, self._shiftiness_renewal = PatternBank(), _Every(SHIFTINESS_RENEWAL_S, 0)
        self._outlook_offsets_deg = np.zeros(len(HORIZONS_S))
        self._review = _Every(ENTRY_S, 0)
        self._new_wind_s: float | None = None
        self._pattern: Pattern | None = None
        self._online_deg2 = np.zeros(len(LAGGED_HORIZONS_S))  # the variance of its error
        self._shiftiness = shiftiness_of(self._online_deg2)
        self._skill = self._scoreboard.skill()
        self._network_offsets_deg = np.zeros(len(HORIZONS_S))  # from the longest plain mean
        self._weights = np.zeros((len(MEMBERS), len(HORIZONS_S)))
        self._model_band_deg = self._band_deg = np.zeros(len(HORIZONS_S))

    def update(self, track: WindTrack) -> Forecast | None:
        """None until there is enough recent wind."""
        t_s = track.t_s
        recent = track.twd_deg[-RECENT_S:] + track.tws_kn[-RECENT_S:]
        if np.count_nonzero(np.isfinite(recent)) < LEAST_RECENT_S:
            return None
        if self._direction_refit.due(t_s):
            self._refit(track)
        twd_deg = self._present_wind(track)
        blocks = Blocks.of(twd_deg)
        heard_s = float(blocks.counts.sum())

        paths_deg = np.empty((len(MEMBERS), len(HORIZONS_S)))
        paths_deg[ONLINE] = self._direction.kriging.expected(blocks)[AHEAD]
        paths_deg[ONLINE] += self._window_offsets(t_s, twd_deg, paths_deg[ONLINE])
        paths_deg[PLAIN] = _plain_means(twd_deg)[:, None]
        if self._review.due(t_s):
            self._reweigh(track, paths_deg, heard_s)
        paths_deg[NETWORK] = paths_deg[-1] + self._network_offsets_deg
        path_deg = (self._weights * paths_deg).sum(axis=0)
        swing_chance, trend_chance = self._heed_outlook(t_s, twd_deg, path_deg)

        mean_deg = paths_deg[-1, 0]
        if self._pattern and (period_s := self._pattern.period_s):
            whole_periods = max(1, round(PLAIN_MEANS_S[-1] / period_s))
            mean_deg = np.nanmean(twd_deg[-round(whole_periods * period_s) :])
        return Forecast(
            t_s=t_s,
            horizon_s=HORIZONS_S,
            twd_deg=path_deg + self._outlook_offsets_deg,
            band80_deg=self._band_deg,
            tws_kn=self._speeds_kn(track),
            mean_twd_deg=float(mean_deg),
            history_s=heard_s,
            shiftiness=self._shiftiness,
            pattern=self._pattern,
            skill=self._skill,
            swing_chance=swing_chance,
            trend_chance=trend_chance,
        )

    def _heed_outlook(self, t_s: float, twd_deg: Array, path_deg: Array) -> tuple[float, float]:
        """Gives the chances of a swing and of a trend.

        In a wind unlike its models, the outlook is heeded only as far as it sees a pattern.
        """
        model, outlook = self._direction, self._patterns.outlook(twd_deg)
        swing_chance, trend_chance = model.swing_chance, 0.0
        self._outlook_offsets_deg, variance_deg2 = np.zeros(len(HORIZONS_S)), self._online_deg2
        if outlook is not None:
            periods = len(twd_deg) / model.period_s if model.period_s else 0.0
            timed = model.swing_chance * interp(periods, TIMED_PERIODS, (0, 1))
            say = (1 - timed) * (1 - model.averaged_chance)
            further_deg2 = outlook.variance_deg2 - self._online_deg2
            variance_deg2 = self._online_deg2 + say * outlook.fit * further_deg2
            say *= max(outlook.fit, outlook.swing_chance + outlook.trend_chance)
            swing_chance += say * (outlook.swing_chance - model.swing_chance)
            trend_chance = say * outlook.trend_chance
            self._outlook_offsets_deg = say * _OUTLOOK_SHARE * (outlook.twd_deg - path_deg)
        if self._shiftiness_renewal.due(t_s):
            self._shiftiness = shiftiness_of(variance_deg2)
        return swing_chance, trend_chance

    def _window_offsets(self, t_s: float, twd_deg: Array, path_deg: Array) -> Array | float:
        """What the online path gains from knowing that the feed is a running mean, if it is."""
        chance = self._direction.averaged_chance
        if chance < LEAST_CHANCE:
            return 0.0
        if self._window_renewal.due(t_s):
            self._window_offsets_deg = as_running_mean(twd_deg, path_deg, chance) - path_deg
        return self._window_offsets_deg

    def _speeds_kn(self, track: WindTrack) -> Array:
        if self._speed_refit.due(track.t_s):
            self._speed.refit(track.tws_kn)
        if self._speed_renewal.due(track.t_s):
            expected_kn = self._speed.kriging.expected(Blocks.of(track.tws_kn))[AHEAD]
            self._tws_kn = np.maximum(expected_kn, 0.0)
        return self._tws_kn

    def _present_wind(self, track: WindTrack) -> Array:
        """The directions since the last new wind arrived."""
        if self._new_wind_s is None:
            return track.twd_deg
        return track.twd_deg[-max(RECENT_S, round(track.t_s - self._new_wind_s)) :]

    def _refit(self, track: WindTrack) -> None:
        age_s = new_wind_age_s(track.twd_deg)
        self._new_wind_s = None if age_s is None else track.t_s - age_s
        model, twd_deg = self._direction, self._present_wind(track)
        model.refit(twd_deg)
        self._pattern = name_pattern(
            track.twd_deg, model.swing_chance, model.period_s, self._pattern
        )
        # As if unbroken: these figures outlast the tack whose gap would swell them.
        variance_deg2 = model.kriging.error_variance(Blocks.of(twd_deg[np.isfinite(twd_deg)]))
        soon_deg2, *_, later_deg2 = variance_deg2[SCORED]
        sds = SMOOTH_BAND_SDS if soon_deg2 < SMOOTH_SHARE * later_deg2 else BAND_SDS
        self._model_band_deg = np.maximum(sds * np.sqrt(variance_deg2[AHEAD]), LEAST_BAND_DEG)
        self._online_deg2 = variance_deg2[LAGGED]

    def _reweigh(self, track: WindTrack, paths_deg: Array, heard_s: float) -> None:
        """Scores old forecasts, renews the weights and the band, and enters this forecast."""
        board, totals = self._scoreboard, Totals(track.twd_deg)
        board.score(track.t_s, totals)
        self._skill = board.skill()
        network_deg = self._network.forecast(self._present_wind(track))
        paths_deg[NETWORK] = np.nan if network_deg is None else network_deg
        self._network_offsets_deg = np.nan_to_num(paths_deg[NETWORK] - paths_deg[-1])

        self._weights = board.weights(np.isfinite(paths_deg[:, 0])) @ _SPREAD * _SHARED
        self._weights[ONLINE] += 1 - _SHARED
        self._band_deg = self._model_band_deg * (board.band_stretch() @ _SPREAD)
        if heard_s >= SETTLED_S:
            published_deg = np.nansum(self._weights * paths_deg, axis=0) + self._outlook_offsets_deg
            entered_deg = np.vstack([paths_deg, published_deg])
            board.enter(track.t_s, totals, entered_deg, self._model_band_deg, self._band_deg)

    def payload(self, forecast: Forecast) -> ForecastPayload:
        pattern = forecast.pattern
        weights = zip(MEMBERS, self._weights[:, SCORED], strict=True)
        return {
            "horizon_s": [int(horizon) for horizon in forecast.horizon_s],
            "twd_deg": [direction(deg, 2) for deg in forecast.twd_deg.tolist()],
            "band80_deg": _numbers(forecast.band80_deg, 2),
            "tws_kn": _numbers(forecast.tws_kn, 1),
            "mean_twd_deg": direction(forecast.mean_twd_deg),
            "history_s": round(forecast.history_s),
            "pattern": pattern.kind if pattern else None,
            "shift_deg": number(pattern.shift_deg) if pattern else None,
            "period_s": number(pattern.period_s, 0) if pattern else None,
            "trend_deg_per_min": number(pattern.trend_deg_per_min, 2) if pattern else None,
            "skill": _skill_payload(forecast.skill) if forecast.skill else None,
            "weights": {name: _numbers(row, 2) for name, row in weights},
        }


def _plain_means(twd_deg: Array) -> Array:
    """For each of PLAIN_MEANS_S, reaching back past gaps but never beyond the longest."""
    backwards = twd_deg[: -PLAIN_MEANS_S[-1] - 1 : -1]
    sums = backwards[np.isfinite(backwards)].cumsum()
    counts = np.minimum(PLAIN_MEANS_S, len(sums))
    means: Array = sums[counts - 1] / counts
    return means


def _numbers(values: Array, digits: int) -> list[float | None]:
    return [number(value, digits) for value in values.tolist()]


def _skill_payload(skill: Skill) -> SkillPayload:
    return {
        "horizon_s": list(skill.horizon_s),
        "error_deg": _numbers(skill.error_deg, 2),
        "plain_error_deg": _numbers(skill.plain_error_deg, 2),
        "in_band_pct": _numbers(100 * skill.in_band, 0),
    }
