import pytest
from hypothesis import HealthCheck, settings
from support import run_cli

from hpga_mpi import read_graph

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def cli(tmp_path):
    """Runs the real command in the test's own folder."""
    return lambda *arguments, **options: run_cli(*arguments, cwd=tmp_path, **options)


@pytest.fixture
def read(tmp_path):
    def read(name, content, **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_graph(tmp_path / name, **options)

    return read


def pytest_collection_modifyitems(items):
    """The longest test starts first, so that the other worker has the rest to do meanwhile."""
    items.sort(key=lambda item: item.path.name != "test_packaging.py")
