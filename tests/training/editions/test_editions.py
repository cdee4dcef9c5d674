import hashlib
import json
from dataclasses import replace

import numpy as np
import pytest
import yaml

from pitchprior import Note
from pitchprior.notation import networks
from pitchprior.training.editions.composed import composed_edition
from pitchprior.training.editions.examples import Printed, _printed
from pitchprior.training.editions.fit import fit_networks
from pitchprior.training.editions.score import agreement
from support import ROOT


def scored(edition):
    return agreement(edition, edition.played.notes, edition.timeline())


def test_both_versions_of_a_match_file_are_read(tmp_path):
    (path := tmp_path / "a.match").write_text(
        "scoreprop(timeSignature,6/8,1:1,0,0.0000).\n"
        "snote(n1,[B,#],3,1:2,0,1/4,1.0,3.0,[v5,staff2])-note(n0,60,480,900,36,0,0).\n"
        "snote(n2,[E,b],4,1:4,0,1/8,3.0,4.0,[])-note(n4,[E,b],4,960,1200,1300,47).\n"
        "snote(n3,[G,n],4,1:5,0,0,4.0,4.0,[grace])-note(n5,67,1440,1500,40,0,0).\n"
        "snote(n4,[A,n],4,1:5,0,1/8,4.0,5.0,[])-deletion.\n"
    )
    notes = [Note(0.5, 1, 60), Note(1, 1.3, 63), Note(1.5, 1.6, 67)]
    assert _printed(path, notes) == {0: Printed(24, 48, 2, 5), 1: Printed(72, 24, 0, 0)}


def test_each_measure_notices_an_edition_that_differs_in_it():
    edition = composed_edition(np.random.default_rng(10_000))
    changes = {
        "staff": lambda i, each: each._replace(staff=3 - each.staff),
        "place": lambda i, each: each._replace(start=each.start + 1),
        "length": lambda i, each: each._replace(length=each.length + 1),
        "voice": lambda i, each: each._replace(voice=i % 7),
    }
    for measure, change in changes.items():
        other = replace(edition, printed={i: change(i, x) for i, x in edition.printed.items()})
        assert scored(other)[measure] < 45 < 80 < scored(edition)[measure]


@pytest.mark.slow
def test_the_networks_learn_from_composed_music(tmp_path, monkeypatch):
    (tmp_path / "a.json").write_text(json.dumps(fit_networks([], 15, 200, 0)))
    monkeypatch.setattr(networks, "NETWORKS_FILE", tmp_path / "a.json")
    monkeypatch.setattr(networks, "_ensembles", networks._ensembles.__wrapped__)
    scores = [scored(composed_edition(np.random.default_rng(10_000 + n))) for n in range(4)]
    assert all(np.mean([each[k] for each in scores]) > 85 for k in ("staff", "length"))


def test_the_packaged_networks_are_those_that_the_stage_built():
    (built,) = yaml.safe_load((ROOT / "stages/dvc.lock").read_text())["stages"]["notation"]["outs"]
    assert hashlib.md5(networks.NETWORKS_FILE.read_bytes()).hexdigest() == built["md5"]
