"""The parts of the Brep2Seq network, each against what can be worked out without it."""

import functools
import math

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose

import absconv
from absconv import sequences
from absconv.brep2seq import PRESETS, losses, measures, samples, search, tokens
from absconv.brep2seq.anchors import ANCHORS, anchors_of, chances_of
from absconv.brep2seq.batches import Batch
from absconv.brep2seq.encoder import AttentionBias, Encoder
from absconv.brep2seq.gan import Gan
from absconv.brep2seq.grouping import cluster
from absconv.brep2seq.muon import orthogonalised
from absconv.brep2seq.network import Latents, Network
from absconv.brep2seq.pointnet import PointNet, farthest_points
from absconv.brep2seq.targets import Target
from absconv.brep2seq.training import PATIENCE, PLATEAU_FACTOR, plateaus
from helpers import FIXTURES, needs

pytestmark = needs("occt", "h5", "seq", "metrics")

SMALL = PRESETS["small"]


@pytest.fixture(autouse=True)
def seeded():
    torch.manual_seed(0)


@functools.cache
def synthetic(number, twin=False):
    return sequences.synthesize(number, seed=5, twin=twin)


def sample_of(model, settings=SMALL):
    return samples.describe(samples.normalized(model), settings) | samples.labels(model)


def shuffled(sample):
    """With faces and edges in another order, and each edge seen from its other side."""
    random = np.random.default_rng(0)
    faces, edges = (random.permutation(len(sample[key])) for key in ("face_grid", "edge_grid"))
    pairs = (faces[:, None] * len(faces) + faces).ravel()
    orders = {"face": faces, "edge": edges, "pair": pairs, "operation": slice(None)}
    result = {name: values[orders[samples.kind_of(name)]] for name, values in sample.items()}
    result["edge_faces"] = np.argsort(faces)[result["edge_faces"][:, ::-1]]
    result["pair_path"] = np.append(np.argsort(edges), -1)[result["pair_path"]]
    points, tangents, left, right = np.split(result["edge_grid"][:, ::-1], 4, axis=2)
    result["edge_grid"] = np.concatenate([points, -tangents, right, left], axis=2)
    return result, faces


# --- The encoders ---


@pytest.mark.parametrize("preset", PRESETS)
@torch.no_grad()
def test_the_encoder_ignores_the_order_of_faces_and_the_padding(preset):
    encoder = Encoder(PRESETS[preset]).eval()
    small, large = (sample_of(synthetic(0, twin), PRESETS[preset]) for twin in (True, False))
    count = len(small["face_grid"])
    assert count < len(large["face_grid"])
    latent, faces = encoder(Batch([small]))

    reordered, order = shuffled(small)
    other_latent, other_faces = encoder(Batch([reordered]))
    assert_allclose(other_latent, latent, atol=2e-5)
    assert_allclose(other_faces, faces[order], atol=2e-5)

    latents, all_faces = encoder(Batch([large, small]))
    assert_allclose(latents[1:], latent, atol=2e-5)
    assert_allclose(all_faces[-count:], faces, atol=2e-5)
    assert (latents[0] - latents[1]).abs().max() > 1e-2


@torch.no_grad()
def test_each_input_of_the_paper_reaches_the_latent_vector():
    encoder = Encoder(SMALL.changed({"group_weight": 0})).eval()
    sample = sample_of(synthetic(0))
    latent = encoder(Batch([sample]))[0]
    changes = [(name, slice(None)) for name in sample if name in ("face_grid", "edge_grid")]
    changes += [(f"pair_{name}", slice(None)) for name in ("distance", "shape", "path")]
    changes += [("face_codes", (slice(None), column)) for column in range(3)]
    for name, where in changes:
        changed = sample[name].copy()
        changed[where] = 0
        assert (encoder(Batch([sample | {name: changed}]))[0] - latent).abs().max() > 1e-5, name


@torch.no_grad()
def test_the_bias_of_a_pair_is_that_of_equations_12_and_15():
    bias = AttentionBias(SMALL)
    bias.steps.normal_()
    batch = Batch([sample_of(synthetic(number, True)) for number in (0, 1)])
    edges = torch.randn(len(batch["edge_grid"]), SMALL.pair_width)
    found = bias(batch, edges)
    for row in range(0, len(found), 7):
        steps = [edges[e] * bias.steps[k] for k, e in enumerate(batch["pair_path"][row]) if e >= 0]
        wanted = bias.distance(batch["pair_distance"][row]) + bias.shape(batch["pair_shape"][row])
        wanted += bias.path(torch.stack(steps).mean(0)) if steps else 0
        assert_allclose(found[row], wanted, atol=1e-5)
        if steps:
            assert batch.pairs.first[row] in batch["edge_faces"][batch["pair_path"][row, 0]]


def test_the_preset_paper_has_the_papers_sizes():
    network = Network(PRESETS["paper"])
    encoder, decoder = network.primitive_encoder, network.decoder
    convolutions = [each.weight.shape[:3] for each in encoder.faces.convolve[::2]]
    assert convolutions == [(64, 7, 3), (128, 64, 3), (256, 128, 3)]
    for blocks in (encoder.transformer.blocks, decoder.transformer.blocks):
        assert (len(blocks), blocks[0].heads, blocks[0].dropout.p) == (6, 16, 0.1)
        assert blocks[0].feed[1][0].weight.shape == (512, 256)
    assert decoder.levels(decoder(torch.zeros(1, 256))).shape == (1, 18, 11, 257)
    assert network.group_decoder is None and encoder.measures is None


@torch.no_grad()
def test_pointnet_ignores_the_order_of_points():
    line = torch.tensor([[[x, 0, 0] for x in (0.0, 1, 2, 6, 10)]])
    assert farthest_points(line, 4)[0, :, 0].tolist() == [10, 0, 6, 2]
    network, clouds = PointNet(SMALL), torch.rand(2, 300, 3) - 0.5
    latents = network(clouds)
    assert_allclose(network(clouds[1:, torch.randperm(300)]), latents[1:], atol=1e-5)
    assert (latents[0] - latents[1]).abs().max() > 1e-3


def test_the_measures_of_a_box():
    graph = samples.normalized(absconv.load(FIXTURES / "box.step")).graph()
    boxes, normals = measures.face_boxes(graph), measures.mean_normals(graph)
    half = np.array([1, 2, 3]) / 3
    for box, normal in zip(boxes, normals[:, :3], strict=True):
        wanted = np.where(normal.round() == 0, [-half, half], normal * half)
        assert_allclose(box, wanted, atol=1e-6)
    relations = measures.relations(graph, boxes, normals).reshape(6, 6, -1)
    assert (relations[..., -3] == (np.abs(relations[..., 5]) < 0.5)).all()  # convex, if square
    assert not relations[..., -2:].any()


# --- The losses ---


def test_the_reconstruction_loss():
    types = torch.full((2, 18), tokens.END)
    types[:, 0], types[0, 8] = 4, 11
    levels = torch.full((2, 18, 11), -1)
    levels[:, 0, :4], levels[0, 8, :7] = 5, 9
    type_scores, level_scores = torch.zeros(2, 18, 30), torch.zeros(3, 11, 257)
    type_scores[0, 8, 11] = math.log(29)  # these get half the chance
    level_scores[1, 0, 9] = math.log(256)
    of_primitives = 16 * math.log(30) + 8 * math.log(257)
    of_features = 19 * math.log(30) + 6 * math.log(257) + 2 * math.log(2)
    found = losses.reconstruction(type_scores, level_scores, types, levels)
    assert_allclose(found, (of_primitives + 2 * of_features) / 2, rtol=1e-6)


def test_the_difference_loss():
    # Over four models, `a` and `b` are uncorrelated, and `a` with itself gives 4.
    a, b = torch.tensor([[1.0, 1, -1, -1], [1, -1, 1, -1]])[..., None] * torch.tensor([0.6, 0.8])
    assert losses.difference(a, b, b, a) == 0
    assert_allclose(losses.difference(a, a, a, b), 4**2 / 4, rtol=1e-6)
    assert_allclose(losses.difference(b, a, a, a), 2 * 4**2 / 4, rtol=1e-6)
    assert_allclose(losses.difference(3 * a + 5, a, a, a), 3 * 4**2 / 4, rtol=1e-6)


def test_the_mmd_loss():
    plain, full = torch.tensor([[0.0], [1]]), torch.tensor([[0.0], [3]])

    def by_hand(width):
        k1, k2, k3 = (math.exp(-(d**2) / (2 * width**2)) for d in (1, 2, 3))
        return (2 + 2 * k1) / 4 - 2 * (1 + k3 + k1 + k2) / 4 + (2 + 2 * k3) / 4

    assert_allclose(losses.mmd(plain, full, (1, 2)), (by_hand(1) + by_hand(2)) / 2, rtol=1e-6)
    assert losses.mmd(full, full) == 0


def test_the_dann_loss_and_its_reversed_gradient():
    judge = torch.nn.Linear(1, 1, bias=False)
    torch.nn.init.ones_(judge.weight)
    plain, full = (torch.tensor([[x]], requires_grad=True) for x in (math.log(3), 0.0))
    loss = losses.dann(judge, plain, full)  # the judge says 3/4 and 1/2
    loss.backward()
    assert_allclose(loss.item(), -math.log(3 / 4) - math.log(1 / 2), rtol=1e-6)
    assert_allclose([plain.grad.item(), full.grad.item()], [1 / 4, -1 / 2], rtol=1e-6)
    assert_allclose(judge.weight.grad.item(), -math.log(3) / 4, rtol=1e-6)


@pytest.mark.parametrize("similarity", ["dann", "mmd"])
@torch.no_grad()
def test_the_loss_is_equation_18(similarity):
    network = Network(SMALL.changed({"group_weight": 0, "similarity": similarity}))
    twins, models = (Batch([sample_of(synthetic(n, t)) for n in range(3)]) for t in (True, False))
    terms = network.losses(twins, models)
    rest = terms["loss"] - terms["reconstruction"]
    assert_allclose(rest, (terms["difference"] + terms["similarity"]) / 4, atol=2e-4)
    plain, full = (network.encode(batch)[0].primitives for batch in (twins, models))
    wanted = losses.dann(network.discriminator, plain, full) if similarity == "dann" else None
    assert terms["similarity"] == (wanted or losses.mmd(plain, full))


def test_the_wasserstein_losses():
    gan = Gan(SMALL.changed({"width": 4}))
    gan.critic = torch.nn.Linear(8, 1, bias=False)
    gan.critic.weight.data = torch.tensor([[3.0, 0, 0, 0, 4, 0, 0, 0]])  # its slope is 5
    for generator in gan.generators:
        generator[-1].weight.data[:], generator[-1].bias.data[:] = 0, 1
    found = gan.critic_losses(torch.full((6, 2, 4), 2.0))
    assert (found["distance"], found["loss"]) == (14 - 7, 10 * (5 - 1) ** 2 - 7)
    assert gan.generator_loss(3) == -7


@torch.no_grad()
def test_conditional_generation_keeps_the_primitives_and_depends_on_them():
    gan = Gan(SMALL)
    gan.fit_scale(3 * torch.randn(50, 2, SMALL.width) + 1)
    first, second = (Latents(*torch.randn(2, 1, SMALL.width)) for _ in range(2))
    made, other = (gan.generate(3, torch.Generator().manual_seed(1), z) for z in (first, second))
    assert_allclose(made.primitives, first.primitives.expand(3, -1), atol=1e-5)
    assert not made.features[0].equal(made.features[1]) and not made.features.equal(other.features)


def test_the_chances_of_an_arguments_levels():
    anchors = anchors_of(torch.tensor([[[-1, -0.5, 0], [0.5, 0.5, 0.25]]]))
    assert {0, 64, 96, 128, 144, 160, 192, 32} <= set(anchors[0].tolist())
    outputs = torch.full((1, ANCHORS + 2), -99.0)
    outputs[0, 1], outputs[0, -2], outputs[0, -1] = 0, 0, math.log(0.45) - 2  # at 64, 0.5 wide
    chances = chances_of(outputs, anchors, torch.tensor([64, 65]))
    assert_allclose(chances, [1 / 2, math.atan(3) / math.pi - 1 / 4], rtol=1e-5)


# --- Optimizing ---


def test_orthogonalising_keeps_the_directions_and_evens_their_lengths():
    matrix = torch.randn(60, 20) * torch.logspace(0, -1.3, 20)
    left, _, right = torch.linalg.svd(matrix, full_matrices=False)
    middle = left.T @ orthogonalised(matrix) @ right.T
    assert_allclose(middle, middle.diag().diag(), atol=1e-3)
    assert_allclose(middle.diag(), 0.95, atol=0.3)


def test_the_rate_falls_as_with_pytorchs_scheduler():
    optimizer = torch.optim.SGD([torch.zeros(1)], lr=1)
    scheduler = torch.optim.lr_scheduler.ReduceLROnPlateau(optimizer, threshold=0)
    history = [5, 4, *[4.5] * PATIENCE, 3, *[3] * 25, 2]
    for epochs, loss in enumerate(history, 1):
        scheduler.step(loss)
        assert_allclose(PLATEAU_FACTOR ** plateaus(history[:epochs]), scheduler.get_last_lr())
    assert plateaus(history) == 2


# --- Sequences ---


@pytest.mark.parametrize("number", range(6))
def test_arrays_keep_a_sequence_and_find_its_order(number):
    sequence = sequences.sequence_of(synthetic(number))
    types, levels = tokens.to_arrays(sequence)
    order = tokens.canonical_order(types[::-1], levels[::-1])
    assert tokens.to_sequence(types[::-1][order], levels[::-1][order]) == sequence
    boxes = np.array([tokens.primitive_box(*each) for each in zip(types, levels) if each[0] < 5])  # noqa: B905
    bounds = [boxes[:, 0].min(0), boxes[:, 1].max(0)]
    assert_allclose(bounds, synthetic(number, True).bounds / 500, atol=0.02)


def test_faces_are_grouped_by_their_mean_affinity():
    affinities = np.full((4, 4), -5.0)
    for i, k, value in [(0, 2, 4), (1, 2, 3), (0, 1, -2), (1, 3, 1)]:
        affinities[i, k] = affinities[k, i] = value
    assert cluster(affinities, 0).tolist() == [0, 1, 0, 1]
    assert cluster(affinities, 2).tolist() == [0, 1, 0, 2]
    assert cluster(affinities, -3.5).tolist() == [0, 0, 0, 0]
    assert cluster(np.zeros((1, 1))).tolist() == [0]


def block(length, centre=128):
    sizes = {"L1": length, "L2": 100, "L3": 100, "T_x": centre, "T_y": 128, "T_z": 128}
    return {
        "feature_type": "box",
        "param": sizes | {"Q_0": 256, "Q_1": 128, "Q_2": 128, "Q_3": 128},
    }


def sequence(*primitives, features=()):
    return {"principal_primitive": list(primitives), "detail_feature": list(features)}


def test_the_search_keeps_the_closest_valid_candidate_and_repairs():
    target = Target(sequences.build(sequence(block(256))).filter("transform", scale=0.1, x=7))
    points = dict(zip(["x1", "y1", "z1", "x2", "y2", "z2"], [0, 0, 0, 0, 0, 50], strict=True))
    astray = {"feature_type": "fillet", "param": points | {"rad": 9}}
    apart = sequence(block(110, 55), block(120, 196))
    short, failing = sequence(block(100)), sequence(block(200), features=[astray])
    searches = [
        search.Search([apart, short, failing], target.closeness),
        search.Search([apart, short, failing], target.closeness, repairs=False),
        search.Search([apart], target.closeness),
        search.Search([failing], repairs=False),
        search.Search([sequence(block(200), block(50))], target.closeness),
    ]
    search.run(searches)
    best = [each.best for each in searches]
    wanted = [sequence(block(200)), short, sequence(block(120, 196)), failing, sequence(block(200))]
    assert [each.sequence for each in best] == wanted
    assert_allclose(
        [each.closeness for each in best[:3]], np.array([200, 100, 120]) / 256, atol=2e-3
    )
    assert "2 solids" in searches[0].tried[0].fault
    assert best[3].model is None and best[3].fault.startswith("feature 1 (fillet)")


@pytest.mark.parametrize("unit", ["mm", "in"])
def test_the_placement_undoes_the_normalizing(unit):
    moved = absconv.load(FIXTURES / "box.step", unit=unit).filter("transform", scale=2, y=-3)
    target = Target(moved)
    cube = absconv.load(FIXTURES / "box.step").normalize(size=1000)
    assert_allclose(
        target.place(cube).bounds, moved.bounds * {"mm": 1, "in": 25.4}[unit], atol=1e-5
    )
    assert target.closeness(cube) > 0.999
