"""The modelled tack and gybe, against those measured in a log.

    python benchmarks/physics_turns.py BOAT LOG...

BOAT is as for `advisor tack`. The model is given the median wind of each kind of turn.
"""

import sys
from pathlib import Path

import numpy as np

from advisor import Advisor
from advisor.planning.physics.fleet import load_boat
from advisor.planning.physics.gybe import gybe_loss_s
from advisor.planning.physics.turning import best_tack
from replay import play
from replay.logs import Logs


def measured(path):
    advisor, turns = Advisor(), []
    advisor.sample_only(lambda boat: turns.append(advisor.performance.observe(boat)))
    list(play(advisor, Logs([path])))
    return [t for t in turns if t and t.loss_s is not None and t.tws_kn and not t.rounding]


def main(which, *logs):
    boat = load_boat(which)
    models = {
        "tack": lambda kn: best_tack(boat, kn).loss_s,
        "gybe": lambda kn: gybe_loss_s(boat, kn),
    }
    for path in map(Path, logs):
        turns = measured(path)
        for kind, model in models.items():
            if found := [(turn.tws_kn, turn.loss_s) for turn in turns if turn.kind == kind]:
                winds_kn, losses_s = np.transpose(found)
                low_s, middle_s, high_s = np.percentile(losses_s, [25, 50, 75])
                tws_kn = float(np.median(winds_kn))
                print(
                    f"{path.name}: {len(found)} {kind}s in {tws_kn:.0f} kn lose {middle_s:.1f} s "
                    f"(quartiles {low_s:.1f}, {high_s:.1f}); the model's {model(tws_kn):.1f} s"
                )


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) > 2 else sys.exit(__doc__)
