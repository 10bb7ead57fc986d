import numpy as np
import pytest

from rbi_sim.arrays import first_true


@pytest.mark.parametrize("rows", [1, 7, 150, 250, 350, 2000])
def test_first_true_finds_the_day_however_many_rows_share_the_probes(rows):
    rng = np.random.default_rng(rows)
    low = rng.integers(-50, 50, rows)
    high = low + rng.choice([0, 1, 2, 3, 70, 4000], rows)
    turns = low + rng.integers(-3, 2 * (high - low) + 3)

    def test(which, days):
        assert ((days >= low[which]) & (days < high[which])).all()
        return days >= turns[which]

    assert first_true(low, high, test).tolist() == np.clip(turns, low, high).tolist()
