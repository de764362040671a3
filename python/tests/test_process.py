"""Threads, signals and forks; and the example, as a program."""

import _thread
import multiprocessing
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import sonicline

pytestmark = pytest.mark.filterwarnings("ignore::sonicline.FlowWarning")


def lift():
    return sonicline.airfoil("naca0012", mach=0.5, alpha=2, cells=(32, 16)).cl


@pytest.fixture
def usual_interrupts():
    """A shell ignores SIGINT for a job in the background, and Python then installs no handler."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


@pytest.mark.usefixtures("usual_interrupts")
@pytest.mark.parametrize(
    "long_call",
    [
        lambda: sonicline.run("vortex", {"time.end": 1e4}, cells=(32, 32)),
        lambda: sonicline.polar("naca0012", mach=0.8, alpha=np.linspace(0, 2, 300), cells=(128, 128)),
    ],
)
def test_another_thread_runs_during_a_solve_and_can_interrupt_it(long_call):
    before = lift()
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        long_call()
    assert lift() == before


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_child_is_told_why_it_cannot_solve():
    lift()
    with multiprocessing.get_context("fork").Pool(1) as pool, pytest.raises(RuntimeError, match="spawn"):
        pool.apply_async(lift).get(60)


def test_a_missing_device_has_its_own_exception():
    with pytest.raises(sonicline.DeviceError):
        sonicline.run("bump", cells=(2_000_000, 1_000_000), backend="cpu")


def test_the_example_lowers_the_drag_and_keeps_the_area():
    example = Path(__file__).parents[2] / "examples/optimise.py"
    options = "naca0012 --mach 0.78 --cl 0.3 --cells 48x16 --modes 2 --iterations 4 --out ."
    subprocess.run([sys.executable, example, *options.split()], check=True)
    x, y = np.loadtxt("optimised.dat", skiprows=1).T
    # The integral of the NACA thickness formula is 0.685 t.
    assert abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 == pytest.approx(0.685 * 0.12, rel=0.02)
    before, after = (sonicline.airfoil(it, mach=0.78, cl=0.3, cells=(96, 32)) for it in ["naca0012", "optimised.dat"])
    assert after.cd < 0.7 * before.cd
    assert Path("optimise.png").read_bytes().startswith(b"\x89PNG")


def test_an_adapter_may_be_given_by_its_index():
    with pytest.raises(sonicline.DeviceError, match='with backend="cpu"'):
        sonicline.run("bump", cells=(12, 4), backend="gpu", adapter=987654)
