import pytest
from hypothesis import HealthCheck, settings
from support import run_cli

from hpga_mpi import read_graph

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.register_profile("quick", settings.get_profile("seeded"), max_examples=15)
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
    """SLURM's tests mostly wait, so CI lints beside them. The longest test follows, and so is not left for last."""
    items.sort(key=lambda item: {"test_slurm.py": 0, "test_packaging.py": 1}.get(item.path.name, 2))
