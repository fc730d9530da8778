"""The quick two-boat simulator, the training that uses it, and the policy that is shipped."""

import numpy as np
import pytest

from advisor.tactics.rivals.policy_network import WIN, PolicyNetwork, load_policy_network
from advisor.tactics.router.policy import MARGIN_S
from replay.match import training
from replay.match.days import Days
from replay.match.sparring import Sparring


@pytest.fixture(scope="module")
def days():
    return Days(np.random.default_rng(7), 6)


def logits(network, ring):
    return network.signals(ring.inputs.features(ring.lead_s))[-1]


def learnt(ring):
    return load_policy_network().judge(ring.inputs, ring.lead_s)[0] > 0


def won_share(turns, ring, steps=350):
    ended, won = np.sum([ring.step(turns(ring)) for _ in range(steps)], axis=(0, 2))
    assert ended > 400
    return won / ended


def test_two_neutral_boats_share_the_races_and_one_that_never_tacks_loses(days):
    neutral = won_share(lambda r: r.neutral_gain_s[0] > MARGIN_S, Sparring(days, 300, 1, 0.0))
    stubborn = won_share(lambda r: np.zeros(300, dtype=bool), Sparring(days, 300, 1, 0.0))

    assert neutral == pytest.approx(0.5, abs=0.07)
    assert stubborn < 0.15


@pytest.mark.parametrize(("bold_share", "least"), [(0.0, 0.62), (1.0, 0.5)])
def test_the_shipped_policy_still_fits_the_features_and_wins(days, bold_share, least):
    assert won_share(learnt, Sparring(days, 300, 1, bold_share)) > least


def test_its_chance_of_winning_comes_true(days):
    ring, pending, outcome = Sparring(days, 1000, 2), np.ones(1000, dtype=bool), np.zeros(1000)
    chance = 1 / (1 + np.exp(-logits(load_policy_network(), ring)[:, WIN]))
    while pending.any():
        ended, won = ring.step(learnt(ring))
        outcome += pending & won
        pending &= ~ended

    for among in (chance < 0.5, chance >= 0.5):
        assert outcome[among].mean() == pytest.approx(chance[among].mean(), abs=0.08)


def test_the_table_gives_the_time_to_sail_and_calls_the_layline(days):
    day, board, calm = np.zeros(2, dtype=np.intp), np.ones(2), np.zeros(2)
    overstood_m = -300j * np.exp(1j * (days.half[0] + 0.15))

    to_go_s, gain_s = days.routed_s(day, np.array([-900j, overstood_m]), board, calm)

    assert to_go_s[0] == pytest.approx(900 / days.speed_ms[0] / np.cos(days.half[0]), rel=0.06)
    assert gain_s[0] < 0 < gain_s[1]


def test_training_learns_who_is_winning_and_its_weights_can_be_read_back(days, tmp_path):
    dice, ring = np.random.default_rng(0), Sparring(days, 512, 0)
    network = training.untrained(ring.inputs.features(ring.lead_s).shape[1], dice)
    assert not logits(network, ring).any()

    list(training.train(network, ring, 14, dice))
    (tmp_path / "network.json").write_text(network.as_json())
    again = load_policy_network(tmp_path / "network.json")

    assert isinstance(again, PolicyNetwork)
    assert logits(again, ring) == pytest.approx(logits(network, ring), abs=0.05)
    assert np.corrcoef(logits(again, ring)[:, WIN], np.tanh(ring.lead_s / 20))[0, 1] > 0.6
