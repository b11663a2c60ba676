import pytest

from bondwright.cli.main import main
from bondwright.run import evaluation


@pytest.fixture
def run(capfd):
    """Run a command, and give its exit status, standard output and standard error."""

    def run(*words):
        with pytest.raises(SystemExit) as stop:
            main([str(word) for word in words])
        return stop.value.code, *capfd.readouterr()

    return run


@pytest.fixture
def attempts(monkeypatch):
    """The size of each set of rows that the runner gives to a pricer."""
    sizes, attempt = [], evaluation._attempt

    def counted(batch, task, *rest):
        sizes.append(len(task.rows))
        return attempt(batch, task, *rest)

    monkeypatch.setattr(evaluation, "_attempt", counted)
    return sizes
