"""The sample libraries and one gateway over them, started once for all the tests."""
import os

import pytest

pytest.register_assert_rewrite("support")

from support.program import Gateway  # noqa: E402
from tools.demo.libraries import sample_libraries  # noqa: E402

# Every server is on this machine, and some clients would ask a proxy even so.
for variable in [name for name in os.environ if name.lower().endswith("_proxy")]:
    del os.environ[variable]

# Debian keeps HAProxy and nginx where only root's PATH looks.
os.environ["PATH"] += ":/usr/sbin"


@pytest.fixture(scope="session")
def libraries(tmp_path_factory):
    with sample_libraries(tmp_path_factory.mktemp("libraries")) as running:
        yield running


@pytest.fixture(scope="session")
def gateway(libraries, tmp_path_factory):
    """The windows are small and unequal, so that a long search takes several rounds."""
    databases = libraries.databases()
    for database, window in zip(databases.values(), (40, 25, 30)):
        database["window"] = window
    return Gateway.configured(tmp_path_factory.mktemp("gateway"), databases,
                              groups={"servers": ["city", "university"]})


@pytest.fixture(scope="session")
def server(gateway):
    with gateway.serving() as running:
        yield running


@pytest.fixture
def configure(tmp_path):
    """Makes a gateway of the test's own from its databases and settings."""
    return lambda databases, **settings: Gateway.configured(
        tmp_path / "gateway", databases, **settings)
