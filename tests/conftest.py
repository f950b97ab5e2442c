import pytest
from hypothesis import HealthCheck, settings
from support import run_cli

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def cli(tmp_path):
    """Runs the real command in the test's own folder."""
    return lambda *arguments, **options: run_cli(*arguments, cwd=tmp_path, **options)
