import subprocess
import sysconfig
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # What the user's own report measured must not choose a test's device.
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path.parent))


@pytest.fixture
def command():
    """Runs the command that the wheel installed."""
    program = Path(sysconfig.get_path("scripts"), "sonicline")
    return lambda line: subprocess.run([program, *line.split()], capture_output=True, text=True, check=False)
