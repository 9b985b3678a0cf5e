"""Training Brep2Seq, and every subcommand of absconv-brep2seq."""

import gzip
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose

import absconv
from absconv import metrics, sequences
from absconv._brep2seq_command import main
from absconv.brep2seq import PRESETS, Brep2Seq, files, preparing, training
from absconv.brep2seq.baselines import Baselines
from absconv.brep2seq.dataset import Dataset
from absconv.brep2seq.lessons import Lesson
from absconv.brep2seq.targets import Target
from absconv.brep2seq.weights import CHECKPOINT, INCLUDED, Weights
from helpers import FIXTURES, SOURCE, needs, save, succeed

pytestmark = needs("occt", "h5", "seq", "metrics")

TINY = {"width": 32, "feedforward": 64, "encoder_layers": 1, "decoder_layers": 1, "channels": 8}
TINY |= {"generator_width": 16, "point_width": 8, "point_centres": 8, "point_neighbors": 4}
BRIEF = TINY | {"batch": 2, "epochs": 2, "generator_epochs": 5, "point_epochs": 2, "warmup": 0}
BRIEF_OPTIONS = [f"--set={name}={value}" for name, value in BRIEF.items()]


@pytest.fixture
def command(capsys):
    """In this process, since PyTorch is slow to import. Gives the lines that it printed."""

    def run(*arguments, status=0):
        found = main(list(map(str, arguments)))
        printed = capsys.readouterr()
        assert found == status, printed.err
        return (printed.err if status else printed.out).splitlines()

    return run


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    stages = "-i synth:count=4,seed=3,primitives=2,features=2 -o seq -o h5:version=3,mesh=no"
    succeed("-q", *stages.split(), "-d", folder)
    return folder


@pytest.fixture(scope="module")
def data(tmp_path_factory, models):
    folder = tmp_path_factory.mktemp("data")
    assert preparing.prepare(folder, PRESETS["small"], 9, models=models, quiet=True) == 4
    return folder


@pytest.fixture
def bracket():
    """A block with a boss and a hole, away from the origin."""
    upright = {"Q_0": 1, "Q_1": 0, "Q_2": 0, "Q_3": 0}
    block = {"L1": 80, "L2": 50, "L3": 20, "T_x": 100, "T_y": 0, "T_z": 10}
    boss = {"L1": 12, "L2": 30, "T_x": 120, "T_y": 0, "T_z": 35}
    hole = {"x1": 80, "y1": 0, "z1": 0, "x2": 80, "y2": 0, "z2": 20, "rad": 8}
    listed = [("box", block | upright), ("cylinder", boss | upright), ("hole", hole)]
    *primitives, feature = ({"feature_type": name, "param": own} for name, own in listed)
    built = sequences.build(
        {"unit": "mm", "principal_primitive": primitives, "detail_feature": [feature]}
    )
    built.save("bracket.step")
    return absconv.load("bracket.step")


def tensors_of(path):
    return files.read(Path(path), "weights")[0]


def assert_same_tensors(first, second):
    assert first.keys() == second.keys()
    assert [name for name in first if not first[name].equal(second[name])] == []


def types_in(path):
    sequence = json.loads(Path(path).read_text())
    return [
        each["feature_type"]
        for each in sequence["principal_primitive"] + sequence["detail_feature"]
    ]


# --- Preparing ---


def test_prepare_synthesises_goes_on_and_grows(command, monkeypatch):
    monkeypatch.setattr(preparing, "SHARD_SIZE", 2)
    assert command("prepare", "data", "--count=3", "--seed=7", "-j2") == [
        "data: 3 models with their twins"
    ]
    first = Path("data/000000.safetensors").stat().st_mtime_ns
    assert command("prepare", "data", "--count=4", "--seed=7", "-j1") == [
        "data: 4 models with their twins"
    ]
    assert Path("data/000000.safetensors").stat().st_mtime_ns == first
    assert command("prepare", "data", "--count=3", "--seed=7")[0].startswith("data: 4 models")
    data, model = Dataset(Path("data"), PRESETS["small"]), sequences.synthesize(3, seed=7)
    assert Baselines(data).sequence(3) == sequences.sequence_of(model)
    assert len(data.sample(3)["face_grid"]) == len(model.faces)
    assert (data.sample(3, twin=True)["operation_type"] < 5).all()
    (line,) = command("prepare", "data", "--count=4", "--seed=8", status=1)
    assert "has other data" in line
    (line,) = command("train", "data", "run", "--preset=paper", status=1)
    assert line.endswith("it was prepared with grid=5, and not 10") and not Path("run").exists()


def test_prepare_names_what_it_leaves_out(models, capsys):
    shutil.copytree(models, "models")
    os.remove("models/twins/000001.h5")
    shutil.copy(FIXTURES / "box.step", "models")
    assert main(["prepare", "data", "--from=models"]) == 0
    printed = capsys.readouterr()
    assert printed.out == "data: 3 models with their twins\n"
    assert re.findall(r"left out (\S+):", printed.err) == [
        "models/twins/000001.h5",
        "models/box.step",
    ]


# --- Training ---


@pytest.mark.parametrize("decoder", ["latent", "groups"])
def test_a_tiny_network_learns_a_few_sequences_exactly(data, models, decoder):
    changes = {"batch": 4, "epochs": 240, "warmup": 5, "rate": 0.008, "turn_grids": False}
    if decoder == "latent":
        changes |= {"group_weight": 0, "level_rank": 0, "optimizer": "adamw"}
        changes |= {"epochs": 100, "rate": 0.02}
    training.train(data, "run", None, TINY | changes, parts=["network"], quiet=True)
    network = Brep2Seq("run")
    for path in sorted(models.glob("*.h5")):
        model = absconv.load(path)
        assert network.plan(Target(model), 1, decoder).proposed == [sequences.sequence_of(model)]


@pytest.mark.parametrize(
    "more", [[], ["--set=dropout=0.1", "--set=optimizer=adamw", "--set=schedule=plateau"]]
)
def test_a_resumed_run_equals_an_unbroken_one(command, data, more):
    command("train", data, "whole", "--seed=4", *BRIEF_OPTIONS, *more)
    command("train", data, "broken", "--seed=4", "--stop-after=1", *BRIEF_OPTIONS, *more)
    for steps in (2, 3, 4, 99):  # into each of the three parts
        torch.rand(steps)
        command("train", data, "broken", "--resume", f"--stop-after={steps}")
    for name in os.listdir("whole"):
        assert_same_tensors(tensors_of(f"whole/{name}"), tensors_of(f"broken/{name}"))
    records = Weights.load(Path("broken")).records
    assert {name: each["steps"] for name, each in records.items()} == {
        "network": 4,
        "generator": 5,
        "points": 2,
    }
    command("train", data, "other", "--seed=5", *BRIEF_OPTIONS, *more)
    with pytest.raises(AssertionError):
        assert_same_tensors(tensors_of(f"whole/{CHECKPOINT}"), tensors_of(f"other/{CHECKPOINT}"))


def test_an_interruption_or_a_full_disk_leaves_the_last_checkpoint(command, data, monkeypatch):
    def step_once(lesson, indices, number, step=Lesson.step):
        if number == 1:
            raise KeyboardInterrupt
        return step(lesson, indices, number)

    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(training, "SECONDS_BETWEEN_CHECKPOINTS", -1)
    with monkeypatch.context() as patch:
        patch.setattr(Lesson, "step", step_once)
        assert command("train", data, "run", *BRIEF_OPTIONS, status=130)[-1].endswith("interrupted")
    monkeypatch.setattr(os, "fsync", fail)
    assert "No space left" in command("train", data, "run", "--resume", status=1)[-1]
    assert os.listdir("run") == [CHECKPOINT]
    assert Weights.load(Path("run")).records["network"]["steps"] == 1


def test_more_epochs_of_the_network_outdate_the_other_parts(command, data):
    command("train", data, "run", *BRIEF_OPTIONS)
    command("train", data, "run", "--resume", "--set=epochs=3", "--parts=network")
    assert list(Weights.load(Path("run")).records) == ["network"]
    (line,) = command("generate", "--weights=run", status=1)
    assert line.endswith("its part 'generator' is not trained")
    for option, cause in [
        ("--quiet", "go on with --resume"),
        ("--resume --set=width=64", "has width=32, and cannot go on with 64"),
        ("--resume --seed=1", "has the seed 0, and not 1"),
    ]:
        (line,) = command("train", data, "run", *option.split(), status=1)
        assert cause in line
    os.remove(f"run/{CHECKPOINT}")
    assert "has weights but no checkpoint" in command("train", data, "run", "--resume", status=1)[0]
    assert Brep2Seq("run").weights.records["network"]["steps"] == 6


def test_fine_tuning_starts_from_given_weights(command, data):
    command("train", data, "run", "--start=small", "--set=rate=1e-6", "--stop-after=1")
    tuned, included = tensors_of(f"run/{CHECKPOINT}"), tensors_of(INCLUDED)
    changes = [
        (tuned[k] - included[k].float()).abs().max() for k in tuned if k.startswith("network.")
    ]
    assert 0 < max(changes) < 1e-5
    (line,) = command("train", data, "wide", "--start=run", "--set=width=64", status=1)
    assert "run: it does not fit the settings" in line


def test_the_data_and_the_checkpoint_of_0_1_0_still_serve(command):
    for kind, path in [("shard", "data/0.safetensors"), ("checkpoint", f"run/{CHECKPOINT}")]:
        stored = SOURCE / f"tests/data/brep2seq-0.1.0-{kind}.safetensors.gz"
        save(path, gzip.decompress(stored.read_bytes()))
    latent = Brep2Seq("run").encode(absconv.load(FIXTURES / "box.step")).sum.cpu()
    assert_allclose(latent, [[-1.1276, -2.2465, 2.7045, 0.6695]], atol=2e-3)
    command("train", "data", "run", "--resume", "--set=epochs=2")
    assert [each["steps"] for each in Weights.load(Path("run")).records.values()] == [2, 1, 1]


def test_two_processes_train_as_one(command, data):
    # Of 40 pairs one is for validation, so the second process has none of those.
    for number in range(10):
        save(f"forty/{number}.safetensors", (data / "000000.safetensors").read_bytes())
    data, options = (
        "forty",
        [*BRIEF_OPTIONS, "--set=batch=18", "--set=point_epochs=1", "--device=cpu"],
    )
    launcher = [sys.executable, "-m", "torch.distributed.run", "--nproc-per-node=2"]
    launcher += ["--rdzv-backend=c10d", "--rdzv-endpoint=127.0.0.1:0", "--local-addr=127.0.0.1"]
    result = subprocess.run(
        [*launcher, "-m", "absconv.brep2seq", "train", data, "two", *options],
        capture_output=True,
        text=True,
        timeout=300,
        env=os.environ | {"GLOO_SOCKET_IFNAME": "lo"},
    )
    assert result.returncode == 0, result.stderr
    assert result.stderr.count("network, epoch 2 of 2: loss") == 1
    two = Weights.load(Path("two"))
    assert len(two.records["network"]["validation"]) == 2
    assert [each["processes"] for each in two.records.values()] == [2, 2, 2]

    # The loss of the points is a plain mean, so halves of a batch must give the whole's gradient.
    # Each process has encoded half of the targets, so their networks must be the same too.
    shared, two.optimizers = two.optimizers, {}
    del two.parts["points"], two.records["points"]
    os.mkdir("one")
    two.save(Path("one", CHECKPOINT), to_resume=True)
    command("train", data, "one", "--resume", "--device=cpu")
    alone = Weights.load(Path("one")).optimizers
    momenta = [name for name in alone if re.match(r"points.*(exp_avg|momentum)$", name)]
    together, apart = (
        torch.cat([each[name].flatten() for name in momenta]) for each in (shared, alone)
    )
    assert (together - apart).norm() < 1e-3 * apart.norm()


# --- The included weights ---


def test_reconstruct_writes_the_sequence_and_the_solid_in_its_place(command, bracket):
    assert INCLUDED.stat().st_size < 10**7
    (line,) = command("reconstruct", "bracket.step")
    assert line.startswith("bracket.rebuilt.step: 2 primitives and 1 feature, valid, IoU ")
    assert types_in("bracket.rebuilt.json") == ["box", "cylinder", "hole"]
    written, rebuilt = (
        json.loads(Path("bracket.rebuilt.json").read_text()),
        absconv.load("bracket.rebuilt.step"),
    )
    assert_allclose(metrics.iou(rebuilt, bracket), written["scores"]["iou"], atol=1e-3)
    assert written["scores"]["iou"] > 0.95 and f"IoU {written['scores']['iou']:.1%}" in line
    again = absconv.load("bracket.rebuilt.json")
    assert_allclose(again.bounds, rebuilt.bounds, atol=1e-5)
    (line,) = command("reconstruct", "bracket.step", status=1)
    assert line.endswith("bracket.rebuilt.json exists; use --force to replace it")


def test_reconstruct_takes_clouds_and_meshes(command, bracket):
    bracket.sample(700).save("cloud.ply")
    bracket.mesh().save("mesh.stl")
    assert len(command("reconstruct", "cloud.ply", "mesh.stl", "-d", "out", "--candidates=2")) == 2
    for name in ("cloud", "mesh"):
        assert metrics.iou(absconv.load(f"out/{name}.rebuilt.step"), bracket) > 0.3


def test_a_name_need_not_be_utf_8(bracket, capsysbinary):
    os.rename("bracket.step", name := os.fsdecode(b"tr\xe4ger.step"))
    assert main(["reconstruct", name, "--candidates=1"]) == 0
    assert capsysbinary.readouterr().out.startswith(b"tr\xe4ger.rebuilt.step: 2 primitives")


def test_recognize_labels_the_faces(command, bracket):
    _, *lines = command("recognize", "bracket.step", "--candidates=2")
    labelled = absconv.load("bracket.labelled.h5")
    labels = np.array(sequences.OPERATIONS)[labelled.attribute("faces", "operation").ravel()]
    assert sorted(labels) == ["box"] * 6 + ["cylinder"] * 2 + ["hole"]
    (hole,) = np.flatnonzero(labels == "hole")
    assert_allclose(labelled.graph().face_area[hole], 2 * np.pi * 8 * 20)
    assert lines[-1].split() == ["2", "hole", "faces", str(hole)]
    assert types_in("bracket.labelled.json")[2] == "hole"


def test_interpolate_swap_and_generate(command, models):
    network, ends = Brep2Seq(), [models / "000000.h5", models / "000001.h5"]
    first, last = map(absconv.load, ends)
    a, b = network.encode(first), network.encode(last)
    assert_allclose(
        network.interpolate(first, last, 3).sum,
        torch.cat([a.sum, (a.sum + b.sum) / 2, b.sum]),
        atol=1e-5,
    )
    assert network.swap(first, last).sum[0].equal(a.primitives[0] + b.features[0])

    lines = command("interpolate", *ends, "--steps=3")
    lines += command("interpolate", *ends, "--swap")
    lines += command("generate", "--count=2")
    lines += command("generate", "--count=2", "--like", ends[0], "-d", "like")
    written = [Path(line.partition(":")[0]) for line in lines]
    assert len(set(written)) == 9 and all(line.endswith(", valid") for line in lines)
    for path in written:
        assert_allclose(
            absconv.load(path).volume, absconv.load(path.with_suffix(".step")).volume, rtol=1e-5
        )
    assert json.loads(Path("between-2.json").read_text()) == network.decode(b)[0].sequence
    assert (
        json.loads(Path("generated-1.json").read_text())
        == network.decode(network.generate(2))[1].sequence
    )
    like = network.decode(network.generate(2, like=first))
    assert json.loads(Path("like/generated-1.json").read_text()) == like[1].sequence
    assert "is an input" in command("generate", "--like=generated-0.step", "--force", status=2)[0]
    assert Path("generated-0.json").read_text() != Path("generated-1.json").read_text()


def test_evaluate_measures_the_network_and_the_baselines(command, models, data):
    inputs = [models / "000000.h5", models / "000002.h5", save("bad.step", "nothing")]
    options = ["--decoders=groups+points", "--candidates=2", "--generate=4", "--json=figures.json"]
    lines = command("evaluate", *inputs, "--baselines", data, *options)
    figures = json.loads(Path("figures.json").read_text())
    assert lines[0].startswith("Reconstruction of 2 models") and len(figures["left_out"]) == 1
    rows = figures["reconstruction"]
    nearest = rows["nearest training model, once"]  # which is each model itself
    assert nearest["iou"] > 0.97 and nearest["feature_parameters"] == nearest["valid"] == 1
    assert rows["groups, best of 2"]["iou"] > 0.85 > rows["commonest sequence"]["iou"]
    assert f"{100 * nearest['iou']:.2f}" in next(
        line for line in lines if line.startswith("nearest")
    )
    assert nearest["labels"] == 1 > rows["commonest sequence"]["labels"]
    assert_allclose(nearest["chamfer"], rows["the input itself"]["chamfer"], rtol=0.2)
    assert rows["points, best of 2"]["counts"]["iou"] == 2
    assert Baselines(Dataset(data, PRESETS["small"])).has(absconv.load(inputs[0]))
    assert "is an input" in command("evaluate", *inputs, "--json=bad.step", "--force", status=2)[0]
    made = figures["generation"]
    assert (made["training models"]["cov"], made["commonest sequence"]["cov"]) == (1, 0.5)
    assert made["training models"]["mmd"] < made["generator, repaired"]["mmd"]


# --- Refusals ---


def test_a_model_with_too_many_faces_is_refused_and_the_others_go_on(command, bracket):
    turn = {"E": 64, "Q_0": 1, "Q_1": 0, "Q_2": 0, "Q_3": 0, "T_y": 0, "T_z": 0}
    prisms = [
        {"feature_type": "prism", "param": turn | {"L1": 9, "L2": 9, "T_x": 20 * i}}
        for i in range(8)
    ]
    with pytest.warns(absconv.ModelWarning):
        many = sequences.build({"unit": "mm", "principal_primitive": prisms, "detail_feature": []})
    many.save("many.h5", version=3, mesh=False)
    (line,) = command("reconstruct", "-q", "many.h5", "bracket.step", "--candidates=1", status=1)
    assert line == "absconv-brep2seq: many.h5: it has 528 faces, and the network takes at most 512"
    assert sorted(map(str, Path().glob("*.rebuilt.*"))) == [
        "bracket.rebuilt.json",
        "bracket.rebuilt.step",
    ]


class Trap:
    def __reduce__(self):
        return os.mkdir, ("ran",)


def test_weights_that_do_not_fit_are_refused(command, data):
    tensors, header = files.read(INCLUDED, "weights")
    name, settings = "network.decoder.types.bias", header["settings"]

    def written(tensors=tensors, **changes):
        files.write(Path("w"), "weights", tensors, header | changes)

    cases = [
        (lambda: None, "there is no such file"),
        (lambda: torch.save(Trap(), "w"), "it is damaged, or no safetensors file"),
        (lambda: save("w", INCLUDED.read_bytes()[:-9]), "it is damaged"),
        (lambda: shutil.copy(data / "000000.safetensors", "w"), "it has no weights"),
        (lambda: written(version=2), "it has the format 2; update absconv"),
        (lambda: written(records=[]), "its header is damaged"),
        (lambda: written(settings=settings | {"encoder_layers": 10**9}), "encoder_layers must be"),
        (lambda: written(settings=settings | {"feedforward": 8}), "has the shape [256], not [8]"),
        (lambda: written({k: v for k, v in tensors.items() if k != name}), f"{name} is missing"),
        (lambda: written(tensors | {name: tensors[name] / 0}), f"{name} is not finite"),
    ]
    for make, cause in cases:
        make()
        (line,) = command("generate", "--weights=w", status=1)
        assert line.startswith("absconv-brep2seq: w: ") and cause in line
    assert os.listdir() == ["w"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "required: COMMAND"),
        ("generate --count=0", "0 is not from 1"),
        ("generate --device=abacus", "there is no device 'abacus'"),
        ("train a b --set=widht=3", "there is no setting 'widht'"),
        ("train a b --set=rate=nan", "rate must be above 0"),
        ("train a b --set=heads=5", "no multiple of the 5 heads"),
        ("train a b --parts=points", "the network must be trained before"),
        ("reconstruct a/x.step b/x.step -d out", "the output of two"),
    ],
)
def test_a_wrong_command_gets_one_line(command, arguments, cause):
    (line,) = command(*arguments.split(), status=2)
    assert cause in line and os.listdir() == []
