import pytest

from tests.gateway.session.harness import LocalVenue


@pytest.fixture(scope="module")
def built_once(tmp_path_factory):
    venue = LocalVenue(tmp_path_factory.mktemp("store"))
    yield venue
    venue.close()


@pytest.fixture
def local(built_once):
    built_once.reset()
    return built_once
