"""What a release offered stays: its names, parameters, flags and pickles.

The snapshots beside this file are frozen. Add one for each release, and never regenerate one.
"""

import functools
import importlib
import inspect
import json
import pickle
import warnings
from pathlib import Path

import numpy as np
from sklearn.base import BaseEstimator, clone
from sklearn.exceptions import InconsistentVersionWarning

import netsift as ns
from netsift.cli import main

RELEASES = [json.loads(path.read_text()) for path in Path(__file__).parent.glob("interface-*.json")]


def released(part):
    return [entry for release in RELEASES for entry in release[part].items()]


def test_module_paths():
    for name in {name for release in RELEASES for name in release["modules"]}:
        assert importlib.import_module(name)
    assert (ns.network.Network, ns.comparison.Comparison) == (ns.Network, ns.Comparison)


# The old values are still taken, with their old meaning.
NEW_DEFAULTS = {
    ("find_modules", "method"): "'auto'",
    ("find_modules", "n_modules"): "None",
    ("compare", "n_resamples"): "20",
}


def test_names_keep_their_parameters_positions_and_defaults():
    for name, parameters in released("names"):
        member = functools.reduce(getattr, name.split("."), ns)
        if parameters is None:
            continue
        now = inspect.signature(member).parameters
        for position, (parameter, kind, default) in enumerate(parameters):
            assert parameter in now, name
            if kind == "POSITIONAL_OR_KEYWORD":
                assert (list(now)[position], now[parameter].kind.name) == (parameter, kind), name
            default = NEW_DEFAULTS.get((name, parameter), default)
            assert default in (None, repr(now[parameter].default)), (name, parameter)
        for added in (now[key] for key in now.keys() - {row[0] for row in parameters}):
            assert added.default is not added.empty or added.kind is added.VAR_KEYWORD, name


def test_commands_keep_their_flags_and_choices():
    for path, flags in released("commands"):
        command = functools.reduce(lambda group, name: group.commands[name], path.split()[1:], main)
        now = {flag: option for option in command.params for flag in option.opts}
        for flag, choices in flags.items():
            assert set(choices) <= set(getattr(now[flag].type, "choices", ())), (path, flag)


def test_pickles_of_a_release_open_and_work(tmp_path):
    stored = (Path(__file__).parents[1] / "stored/pickles/release-0.1.pickle").read_bytes()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InconsistentVersionWarning)  # of a later scikit-learn
        old = pickle.loads(stored)
    for name in "network", "comparison", "modules", "timecourse", "simulation":
        ns.save(old[name], tmp_path / name)
        assert ns.load(tmp_path / name).info == json.loads(json.dumps(old[name].info))
    assert ns.score_network(old["network"], old["simulation"].truth).precision > 0.5
    assert ns.EdgeTest().fit(old["expression"]).n_tests_ == 6
    assert old["score"].fdr == 0
    assert old["consensus"].consensus_network_.n_edges > 0
    assert np.isfinite(old["time_course_lasso"].predict(np.zeros((1, 10)))).all()
    for name in "edge_test", "binco", "bootstrap":
        assert isinstance(old[name], BaseEstimator)
        assert (
            clone(old[name]).fit(old["simulation"].data).network_.genes == old[name].network_.genes
        )
