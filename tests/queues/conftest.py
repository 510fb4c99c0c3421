import mpmath
import pytest


@pytest.fixture(autouse=True)
def _precise_references():
    with mpmath.workdps(40):
        yield
