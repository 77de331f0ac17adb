import pytest

from tests.reliability.process import Served


@pytest.fixture
def serve(tmp_path):
    """Starts real processes on one data folder. None outlives the test."""
    started = []

    def start(*flags, **options):
        started.append(Served(tmp_path, *flags, **options))
        return started[-1]

    yield start
    for each in started:
        each.close()
