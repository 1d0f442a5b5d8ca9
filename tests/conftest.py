import pytest
from hypothesis import settings
from support import small_study

import dad_opensees as dad

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def small_folder(tmp_path_factory):
    """A finished run, which no test may change."""
    folder = tmp_path_factory.mktemp("small")
    dad.run(small_study(), folder)
    return folder


@pytest.fixture(scope="session")
def small(small_folder):
    return dad.open_result(small_folder)
