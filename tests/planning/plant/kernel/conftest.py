import importlib
import pkgutil

import numpy as np
import pytest
from numba.core.dispatcher import Dispatcher

from rbi_sim.planning.plant.search import kernel


@pytest.fixture(autouse=True)
def as_plain_python(monkeypatch):
    """Nothing is compiled, and integers wrap round as the hash tables need."""
    for found in pkgutil.iter_modules(kernel.__path__):
        module = importlib.import_module(f"{kernel.__name__}.{found.name}")
        for name, value in vars(module).items():
            if isinstance(value, Dispatcher) and name != "_search":
                monkeypatch.setattr(module, name, value.py_func)
    with np.errstate(over="ignore"):
        yield
