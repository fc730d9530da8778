import numpy as np
import pytest

from replay.match.series import plan_starts, read_records
from replay.simulator import SimulatedBoat, steady_wind


def test_a_log_is_wind_to_race_in_and_other_files_are_named(tmp_path):
    boat, warnings = SimulatedBoat(wind=steady_wind(200, 11), marks=()), []
    (tmp_path / "day.nmea").write_text("\n".join(line for _ in range(1200) for line in boat.step()))
    (tmp_path / "notes.txt").write_text("Bring the spare tiller.")
    (start,) = plan_starts(read_records(tmp_path, warnings.append), 2, 800)

    assert np.median(start.twd_deg) % 360 == pytest.approx(200, abs=3)
    assert np.median(start.tws_kn) == pytest.approx(11, abs=0.5)
    assert len(warnings) == 1 and "notes.txt is left out" in warnings[0]
