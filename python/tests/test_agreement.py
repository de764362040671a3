"""The package gives what the command gives."""

import csv
import json
import warnings
from pathlib import Path

import numpy as np
import pytest

import sonicline

pytestmark = pytest.mark.filterwarnings("ignore::sonicline.FlowWarning")

CASES = {
    "transonic": '[mesh]\nkind="airfoil"\nsection="naca0012"\ncells=[64,32]\nfarfield=2\n[flow]\nmach=0.9\nalpha=1',
    "laminar": '[mesh]\nkind="plate"\ncells=[32,24]\n[flow]\nmach=0.3\nreynolds=1e4',
    "channel": '[mesh]\nkind="channel"\nupper=[[0,1],[1,0.8],[2,1]]\ncells=[32,16]\n[flow]\nmach=0.3',
}


def timeless(summary):
    return {key: value for key, value in summary.items() if not key.endswith(("seconds", "timing", "files"))}


def assert_has_table(columns, text, rtol=0.0):
    rows = list(csv.DictReader(text.splitlines()))
    assert rows
    for name in rows[0].keys() - {"seconds"}:
        written = [row[name] for row in rows]
        if columns[name].dtype.kind == "U":
            assert columns[name].tolist() == written
        else:
            np.testing.assert_allclose(columns[name], np.array(written, float), rtol=rtol, err_msg=name)


@pytest.mark.parametrize("name", CASES)
def test_a_run_has_the_commands_numbers_words_and_files(command, name):
    Path("case.toml").write_text(CASES[name])
    expected = json.loads(command("run case.toml --out theirs --json").stdout)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        run = sonicline.run("case.toml")
    assert timeless(run.summary) == timeless(expected)
    assert [str(it.message) for it in caught] == run.warnings == expected["warnings"]
    assert all(it.filename == __file__ for it in caught)
    assert run.notes == expected["notes"]
    assert name != "transonic" or (run.warnings and [run.cl, run.cd] == [expected["cl"], expected["cd"]])
    assert_has_table(run.surface, Path("theirs/surface.csv").read_text())
    assert_has_table(run.history, Path("theirs/history.csv").read_text())
    assert_has_table(run.probe((0.9, 0.1)), command("probe theirs --point 0.9,0.1").stdout, rtol=1e-6)

    ours = run.save("ours")
    saved = json.loads((ours / "summary.json").read_text())
    assert timeless(saved) == timeless(expected) and saved["files"] == expected["files"]
    for file in ["surface.csv", "case.toml", "mach.png", "flow.vts"]:
        assert (ours / file).read_bytes() == Path("theirs", file).read_bytes(), file
    assert run._repr_png_() == (ours / "mach.png").read_bytes()


def test_a_polar_has_the_commands_table(command):
    expected = json.loads(command("polar naca2412 --mach 0.5,0.7 --alpha 0,1 --cells 32x16 --out theirs --json").stdout)
    polar = sonicline.polar("naca2412", mach=[0.5, 0.7], alpha=range(2), cells=(32, 16))
    assert timeless(polar.summary) == timeless(expected)
    assert_has_table(polar, Path("theirs/polar.csv").read_text())
    more = sonicline.polar("naca2412", mach=0.5, alpha=np.arange(3), cells=(32, 16), out="theirs")
    assert (more.summary["solved"], more["alpha"].tolist()) == (1, [0, 1, 2])


def test_bad_input_has_the_commands_message(command):
    Path("case.toml").write_text('[mesh]\nkind="bump"\n[flow]\nmach=-1')
    refusal = command("run case.toml")
    with pytest.raises(ValueError) as raised:
        sonicline.run("case.toml")
    assert (refusal.returncode, refusal.stderr) == (2, f"error: {raised.value}\n")


def test_a_run_goes_on_in_memory_as_from_its_folder():
    case = {"mesh": {"kind": "airfoil", "section": "naca0012", "cells": (32, 16)}, "flow": {"mach": 0.5, "alpha": 2}}
    with pytest.warns(sonicline.ConvergenceWarning, match="cycle_limit"):
        begun = sonicline.run(case, {"stop.max_cycles": 5})
    whole, ended = sonicline.run(case), sonicline.run(case, start=begun)
    assert ended.cl == sonicline.run(case, start=begun.save("begun")).cl == pytest.approx(whole.cl, abs=1e-4)
    assert ended.history["residual"][:5].tolist() == begun.history["residual"][:5].tolist()
    assert "going on from cycle 5 of the earlier run" in ended.notes
    with pytest.raises(ValueError, match="does not match this case"):
        sonicline.run("bump", cells=(24, 8), start=begun)
