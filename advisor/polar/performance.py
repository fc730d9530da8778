"""The polar stage: targets, learning from steady windows, and the cost of manoeuvres."""

from __future__ import annotations

from dataclasses import asdict
from math import cos, inf, radians
from typing import Any

import numpy as np

from advisor.commands import Arguments, Command, Commands
from advisor.common.units import Array
from advisor.config import Config
from advisor.config.boat import MAX_LABELS, Label
from advisor.errors import UserError
from advisor.instruments import BoatState, Corrections
from advisor.instruments.activity import MOTORING
from advisor.instruments.state import UNDATED
from advisor.manoeuvres.measure import Manoeuvre
from advisor.manoeuvres.side import Kind
from advisor.manoeuvres.watch import ManoeuvreWatch
from advisor.messages import number
from advisor.messages.polar import PerformancePayload, PolarHealth, PolarHealthPart, PolarPayload
from advisor.polar.files import read_polar
from advisor.polar.learning.fit import LEAST_WINDOWS, PolarFit, fit_polars
from advisor.polar.learning.gate import TOO_FAST_FOR_SAIL, WINDOW_EVERY_S, Gate, Window
from advisor.polar.learning.learner import Calibration, Learner
from advisor.polar.learning.saved import DEFAULT_LABEL, check_saved
from advisor.polar.learning.season import Season
from advisor.polar.said_motoring import MotoringArguments, SaidMotoring
from advisor.polar.table import Polar
from advisor.polar.turn_losses import TurnLosses

ANGLES_DEG = np.arange(25.0, 181.0, 5.0)

LEAST_POLAR_KN = 0.5  # a percentage of less means nothing


def curve_payload(polar: Polar, tws_kn: float) -> PolarPayload:
    return {
        "tws_kn": number(tws_kn),
        "twa_deg": ANGLES_DEG.tolist(),
        "speed_kn": np.round(polar.speed_kn(tws_kn, ANGLES_DEG), 2).tolist(),
        "beat_deg": number(polar.beat(tws_kn).twa_deg),
        "run_deg": number(polar.run(tws_kn).twa_deg),
    }


class LabelArguments(Arguments):
    label: Label


class Performance:
    """Reads the config's polar and tack table when built, and raises UserError if one is bad."""

    def __init__(self, config: Config) -> None:
        self._boat = config.boat
        self.given: Polar | None = None
        self._warnings: list[str] = []
        if self._boat.polar is not None:
            self.given, self._warnings = read_polar(self._boat.polar, self._boat.polar_units)
            self.given = self.given.with_error(self._boat.polar_error_pct)
        self._gate, self._watch = Gate(self.given), ManoeuvreWatch()
        self._losses = TurnLosses(self._boat)
        self._by = Calibration(Corrections())
        self.season = Season({})
        self._use(DEFAULT_LABEL)
        self._last = BoatState(0.0)
        self._said = SaidMotoring()
        self.commands: Commands = {
            "label": Command(LabelArguments, self._set_label),
            "motoring": Command(MotoringArguments, self._set_motoring),
        }

    @property
    def best(self) -> Polar:
        """What the boat does when sailed well: for targets."""
        return self._learner.best

    @property
    def typical(self) -> Polar:
        """What it usually does: for routing."""
        return self._learner.typical

    @property
    def motoring(self) -> bool:
        """The crew said so, or it is plain."""
        return self._said.on or self._gate.refusal == MOTORING

    @property
    def said_motoring(self) -> bool | None:
        """The crew's word: true until they take it back, and false for a while."""
        return self._said.word(self._last.t_s)

    def most_under_sail_kn(self, tws_kn: float, twa_deg: float) -> float:
        """A speed that no trim gives; infinite for a boat of which nothing is known."""
        return self._learner.most_under_sail_kn(tws_kn, twa_deg)

    @property
    def label(self) -> str:
        return self._label

    @property
    def labels(self) -> list[str]:
        """The boat's own list: those of the config, those learnt, and the default."""
        return sorted({DEFAULT_LABEL, *self._boat.labels, *self.season.windows})

    def windows(self) -> Array:
        """This label's steady windows, calibrated: rows of wind speed, signed angle, speed."""
        return self._learner.windows()

    def fit(self) -> PolarFit | None:
        """Both surfaces and their confidence, fitted now; None if there is too little to go on."""
        windows = self.windows()
        return fit_polars(windows, self.given) if len(windows) >= LEAST_WINDOWS else None

    def confidence(self, tws_kn: float, twa_deg: float) -> float:
        """How much the boat's own sailing says about that cell, from 0 to 1."""
        return self._learner.confidence(tws_kn, twa_deg)

    def observe(self, state: BoatState) -> Manoeuvre | None:
        """Takes the boat's state, once a second."""
        dating = state.dating or UNDATED
        self._last, self._by = state, Calibration(state.correction, dating.past)
        self._learner.calibrate(self._by)
        if dating.void_since_s is not None:
            self.forget(dating.void_since_s)
        self._said.resume(state.utc)
        if window := self._gate.observe(state, self.said_motoring, self._learner.usual_kn):
            self._learn(window, dating.outing_s)
        manoeuvre = self._watch.observe(state, self._gate.lagged_tws_kn, self.typical.speed_kn)
        if manoeuvre is None or self.motoring or state.activity != "sailing":
            return None
        if manoeuvre.clean and manoeuvre.tws_kn is not None and manoeuvre.loss_s is not None:
            self._losses.add(manoeuvre.kind, (manoeuvre.tws_kn, manoeuvre.loss_s, dating.now_s))
        return manoeuvre

    def loss_s(self, kind: Kind, tws_kn: float) -> float:
        """From the config, else as measured, else as modelled, else a default."""
        return self._losses.loss_s(kind, tws_kn)

    def loss_is_known(self, kind: Kind) -> bool:
        """Whether it was given, or has been measured a few times."""
        return self._losses.is_known(kind)

    def payload(self, state: BoatState) -> PerformancePayload:
        """For `advisor/performance`. VMG is towards the wind, so negative on a run."""
        tws_kn, twa_deg, stw_kn = state.tws_kn, state.twa_deg, state.stw_kn
        target = polar_kn = polar_pct = vmg_kn = vmg_pct = target_deg = sure = sure_of_target = None
        if twa_deg is not None and stw_kn is not None:
            vmg_kn = stw_kn * cos(radians(twa_deg))
        if twa_deg is not None and tws_kn is not None:
            target = self.best.beat(tws_kn) if abs(twa_deg) < 90 else self.best.run(tws_kn)
            target_deg = target.twa_deg if twa_deg >= 0 else -target.twa_deg
            polar_kn = self.best.speed_kn(tws_kn, twa_deg)
            sure = self.confidence(tws_kn, twa_deg)
            sure_of_target = self.confidence(tws_kn, target.twa_deg)
            judged = polar_kn >= LEAST_POLAR_KN and not state.tws_from_speed
            if stw_kn is not None and vmg_kn is not None and judged:
                polar_pct, vmg_pct = 100 * stw_kn / polar_kn, 100 * abs(vmg_kn) / target.vmg_kn
        return {
            "target_speed_kn": number(target.speed_kn if target else None, 2),
            "target_twa_deg": number(target_deg),
            "target_vmg_kn": number(target.vmg_kn if target else None, 2),
            "target_confidence": number(sure_of_target, 2),
            "polar_speed_kn": number(polar_kn, 2),
            "polar_pct": number(polar_pct),
            "polar_confidence": number(sure, 2),
            "vmg_kn": number(vmg_kn, 2),
            "vmg_pct": number(vmg_pct),
            "steady": self._gate.refusal is None,
            "not_steady": self._gate.refusal,
            "motoring": self.motoring,
            "label": self._label,
        }

    def health(self) -> PolarHealthPart:
        held = [
            f"an outing was {held.text}, and is held apart. Keep it or undo it, under Learnt"
            for held in self.season.held[-1:]
        ]
        polar: PolarHealth = {
            "source": self._boat.polar.name if self._boat.polar else "generic keelboat",
            "warnings": [*self._warnings, *held],
            "label": self._label,
            "labels": self.labels,
            "steady_minutes": number(len(self._learner.evidence) * WINDOW_EVERY_S / 60),
            "refused_s": dict(self._gate.refused_s),
            "tacks_measured": len(self._losses.measured["tack"]),
            "gybes_measured": len(self._losses.measured["gybe"]),
        }
        return {"polar": polar}

    def state(self) -> dict[str, Any]:
        said_utc = self._last.utc if self._said.on else self._said.saved_utc
        return {
            "version": 1,
            "label": self._label,
            "windows": {
                label: [[w.tws_kn, w.twa_deg, w.stw_kn, w.at_s] for w in windows]
                for label, windows in self.season.windows.items()
            },
            "tacks": [list(turn) for turn in self._losses.measured["tack"]],
            "gybes": [list(turn) for turn in self._losses.measured["gybe"]],
            "held": [asdict(held) for held in self.season.held],
            "vouched_s": self.season.vouched_s,
            "motoring_utc": said_utc and said_utc.replace(second=0, microsecond=0).isoformat(),
        }

    def restore(self, data: object) -> None:
        """Raises UserError, and changes nothing, if `data` is not from `state`."""
        saved = check_saved(data)
        windows = {label: [Window(*row) for row in rows] for label, rows in saved.windows.items()}
        self.season = Season(windows, saved.held, saved.vouched_s)
        self._losses.keep("tack", saved.tacks)
        self._losses.keep("gybe", saved.gybes)
        self._said.saved_utc = saved.motoring_utc
        self._use(saved.label)

    def forget(self, from_s: float, to_s: float = inf) -> int:
        """Drops what was learnt in that time, on the clock of the outings. Counts the windows."""
        self._gate.start_again(self._last.t_s)
        self._losses.forget(from_s, to_s)
        if dropped := self.season.forget(from_s, to_s):
            self._use(self._label)
        return dropped

    def forget_label(self, label: str) -> tuple[str, int]:
        """The label as it is spelt, and how many windows it had. Raises UserError."""
        label = self._as_listed(label if label in self.labels else label.strip(), must_be=True)
        dropped = self.season.forget_label(label)
        if label == self._label:
            self._use(label if label in self._boat.labels else DEFAULT_LABEL)
        return label, dropped

    def vouch_for(self, outing_s: float) -> None:
        """Lets in the outing that began then, whatever the season says."""
        self.season.vouch_for(outing_s)
        self._use(self._label)

    def _learn(self, window: Window, outing_s: float) -> None:
        if self.season.add(self._label, window, outing_s):
            self._learner.add(window)
        if self.season.judge(self._label, outing_s, self.given, self._by):
            self._use(self._label)

    def _as_listed(self, label: str, must_be: bool) -> str:
        """The label in the letter case that the boat's list has it. Raises UserError."""
        labels = self.labels
        known = {each.casefold(): each for each in labels}
        if must_be and label.casefold() not in known:
            raise UserError(f"no such label. Use one of: {', '.join(labels)}")
        return label if label in labels else known.get(label.casefold(), label)

    def _use(self, label: str) -> None:
        self._label = label
        self.season.windows.setdefault(label, [])
        self._learner = Learner(self.given, self.season.evidence(label), self._by)

    def _set_label(self, arguments: LabelArguments, _t_s: float) -> str:
        label = arguments.label.strip() or DEFAULT_LABEL
        label = self._as_listed(label, must_be=bool(self._boat.labels))
        kept = {name: windows for name, windows in self.season.windows.items() if windows}
        if label not in kept and len(kept) >= MAX_LABELS:
            raise UserError(f"there are {MAX_LABELS} labels already. Use one of: {', '.join(kept)}")
        self.season.windows = kept
        self._use(label)
        return f"learning the polar for {label}"

    def _set_motoring(self, arguments: MotoringArguments, t_s: float) -> str:
        seems_motoring = self._gate.refusal in (MOTORING, TOO_FAST_FOR_SAIL)
        return self._said.say(arguments.on, t_s, seems_motoring)
