"""Whether she is under way, when the log and the GPS disagree or she has only just stopped."""

from advisor.common.geo import Position
from advisor.instruments import BoatState
from advisor.instruments.activity import ActivityJudge, beyond_any_sail


class Judged:
    def __init__(self):
        self._judge, self._t_s, self._position = ActivityJudge(), 0.0, Position(50, -4)

    def sail(self, seconds, sog_kn, stw_kn=3.5, leap_m=0.0, twa_deg=45):
        """The verdict after that long close-hauled in 15 kn."""
        self._position = self._position.moved(0, leap_m)
        for _ in range(seconds):
            self._t_s += 1
            self._position = self._position.moved(0, sog_kn / 2) if sog_kn else self._position
            boat = BoatState(
                self._t_s, None, self._position, sog_kn, stw_kn=stw_kn, twa_deg=twa_deg, tws_kn=15
            )
            verdict = self._judge.judge(boat, None, None, True)
        return verdict


def test_a_gps_known_to_say_zero_at_low_speed_does_not_stop_her_in_a_foul_tide():
    boat = Judged()
    boat.sail(30, 3.0)
    assert boat.sail(30, 0.0) == ("idle", "not under way")
    boat.sail(30, 3.0, leap_m=35)
    assert boat.sail(60, 0.0) == ("sailing", None)
    assert boat.sail(60, 0.0) == ("idle", "not under way")


def test_a_gps_that_was_right_to_say_zero_is_believed_again():
    boat = Judged()
    boat.sail(600, 0.0)
    boat.sail(30, 3.0, leap_m=35)  # she had swung to her anchor
    assert boat.sail(15, 0.0) == ("idle", "not under way")


def test_a_boat_that_loses_her_way_has_a_reason_at_once_and_is_idle_only_if_it_lasts():
    boat = Judged()
    boat.sail(30, 3.0)
    assert boat.sail(2, 0.3, 0.3) == ("sailing", "not under way")
    assert boat.sail(1, 1.0, 1.0) == ("sailing", None)
    assert boat.sail(12, 0.3, 0.3) == ("idle", "not under way")


def test_a_boat_that_bears_away_under_engine_is_motoring_until_her_speed_changes():
    boat = Judged()
    assert boat.sail(200, 5.0, 5.0, twa_deg=3) == ("motoring", "motoring")
    assert boat.sail(300, 5.0, 5.1, twa_deg=50) == ("motoring", "motoring")
    assert boat.sail(40, 6.0, 6.0, twa_deg=50) == ("sailing", None)
    assert boat.sail(60, 5.0, 5.0, twa_deg=50) == ("sailing", None)


def test_a_short_spell_that_looked_like_an_engine_does_not_last():
    boat = Judged()
    assert boat.sail(90, 5.0, 5.0, twa_deg=3) == ("motoring", "motoring")
    assert boat.sail(40, 5.0, 5.0, twa_deg=50) == ("sailing", None)


def test_a_quick_boat_in_light_air_with_a_narrow_vane_is_not_motoring():
    assert not beyond_any_sail(tws_kn=6.0, twa_deg=27, stw_kn=6.1)
    assert beyond_any_sail(tws_kn=6.0, twa_deg=18, stw_kn=6.1)
    assert beyond_any_sail(tws_kn=5.2, twa_deg=27, stw_kn=6.1)
