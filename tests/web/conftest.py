import shutil

import pytest

from pipedrift.live.gateway import Gateway
from pipedrift.site.load import load_site
from tests.support import business_cases, dashboard


@pytest.fixture(scope="session")
def assessed_site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("assessed")
    dashboard.build(folder)
    return folder


@pytest.fixture(scope="session")
def priced(tmp_path_factory):
    """A gateway with a main for each kind of business case. Tests only read it."""
    with business_cases.assessed(tmp_path_factory.mktemp("priced")) as opened:
        yield opened


@pytest.fixture
def site_file(assessed_site, tmp_path):
    return shutil.copytree(assessed_site, tmp_path / "site") / "site.toml"


@pytest.fixture
def gateway(site_file):
    with Gateway(load_site(site_file)) as opened:
        yield opened


@pytest.fixture
def client(gateway):
    return dashboard.client_of(gateway)
