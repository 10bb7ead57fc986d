import numpy as np
import pytest


@pytest.fixture(autouse=True)
def integers_wrap_round():
    """As they do once compiled, which the hash tables rely on."""
    with np.errstate(over="ignore"):
        yield
