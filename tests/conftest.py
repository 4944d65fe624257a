import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from ibeta_bench.cli import main

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=150, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    """Once, so that no test that waits for a real process also waits for the compiler."""
    import ibeta_bench.running.timing  # noqa: F401
    from ibeta_bench.compiled.jit import load_kernels

    load_kernels()


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs the command line in this process, in an empty folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0):
        result = CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke
