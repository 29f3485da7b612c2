"""tbgcnn in PyTorch, twice: on edges with e3nn, and on voxels with conv3d.

    tbgcnn_torch.py e3nn|conv3d SECONDS < the report of tbgcnn_driver

Prints as JSON how far its stresses and gradient are from the report's, and what they cost. All
harmonics and Clebsch-Gordan coefficients here are e3nn's. As on our side, whatever depends on the
microstructure alone is made beforehand, and inference reuses whatever depends on the weights alone.
"""

import itertools
import json
import math
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import torch
from e3nn import o3
from torch import Tensor
from torch.nn import functional

Report = dict[str, Any]
Channels = dict[int, int]  # how many of each order
Coupling = tuple[int, int, int]  # l_in, l_filter, l_out

# A Clebsch-Gordan tensor is fixed only up to its sign: ours over e3nn's.
SIGNS: dict[Coupling, int] = {
    (0, 0, 0): 1,
    (0, 2, 2): 1,
    (2, 2, 0): 1,
    (2, 0, 2): 1,
    (2, 1, 2): 1,
    (2, 2, 2): -1,
    (2, 3, 2): -1,
    (2, 4, 2): 1,
}
YZX = [1, 2, 0]  # the polar axis is e3nn's second and our third
CORRECTION = 0.05

# The terms of the tensor basis in our order: whether odd in the strain, and the orders they have.
TERMS = [(True, (0, 2))] * 4 + [(True, (2,))] * 2 + [(True, (0, 2)), (False, (0, 2))]
TERMS += [(False, (0, 2)), (False, (0,))]
INVARIANTS, ODD_INVARIANTS = 11, 4


def mandel_tensors() -> Tensor:
    tensors = torch.zeros(6, 3, 3)
    for k, (i, j) in enumerate([(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)]):
        tensors[k, i, j] = tensors[k, j, i] = 1 if i == j else math.sqrt(0.5)
    return tensors


MANDEL = mandel_tensors()
IDENTITY = torch.tensor([1.0, 1, 1, 0, 0, 0])
VOLUMETRIC = torch.outer(IDENTITY, IDENTITY) / 3
SYMMETRIC_PRODUCT = torch.einsum("aij,bjk,cik->abc", MANDEL, MANDEL, MANDEL).reshape(36, 6)
TO_IRREPS = MANDEL[:, YZX][:, :, YZX].reshape(6, 9) @ torch.cat(
    [math.sqrt(2 * n + 1) * o3.wigner_3j(1, 1, n).reshape(9, -1) for n in (0, 2)], 1
)


def product(a: Tensor, b: Tensor) -> Tensor:
    return (a[..., None] * b[..., None, :]).flatten(-2) @ SYMMETRIC_PRODUCT


def apply(matrix: Tensor, vector: Tensor) -> Tensor:
    return (matrix @ vector[..., None])[..., 0]


def dot(a: Tensor, b: Tensor) -> Tensor:
    return (a * b).sum(-1)


def overlap(grain_ids: list[int], grains: int, resolution: int) -> Tensor:
    """The share of each cell that belongs to each grain, [cell, grain]."""
    edge = round(len(grain_ids) ** (1 / 3))
    along = torch.eye(edge).repeat_interleave(resolution, 0).reshape(resolution, edge, edge).mean(1)
    shares = (
        functional.one_hot(torch.tensor(grain_ids), grains).float().reshape(edge, edge, edge, -1)
    )
    for _ in range(3):
        shares = torch.einsum("cx,zyxg->czyg", along, shares)
    return shares.reshape(-1, grains)


class Batch:
    """The samples, padded with empty grains to one count."""

    def __init__(self, samples: list[Report], resolution: int) -> None:
        grains = max(len(sample["stiffnesses"]) for sample in samples)
        padded = [(sample["stiffnesses"] * grains)[:grains] for sample in samples]
        stiffness = torch.tensor(padded).reshape(-1, grains, 6, 6)
        self.shares = torch.stack([overlap(s["grain_ids"], grains, resolution) for s in samples])
        self.strain = torch.tensor([sample["strain"] for sample in samples])
        self.target = torch.tensor([sample["target"] for sample in samples])

        fractions = self.shares.double().mean(1).float()
        bulk = (stiffness * VOLUMETRIC).sum((-1, -2), keepdim=True)
        shear = (stiffness * (torch.eye(6) - VOLUMETRIC)).sum((-1, -2), keepdim=True) / 5
        self.voigt = torch.einsum("bg,bgij->bij", fractions, stiffness)
        self.modulus = dot(fractions, shear[..., 0, 0])[:, None]
        unit = self.modulus[..., None, None]
        self.isotropic = (bulk * VOLUMETRIC + shear * (torch.eye(6) - VOLUMETRIC)) / unit
        self.structure = stiffness / unit - self.isotropic
        self.axis = self.structure @ IDENTITY
        self.material = [(bulk / unit).log()[..., 0, 0], (shear / unit).log()[..., 0, 0]]
        self.material += [self.structure.norm(dim=(-1, -2)), torch.ones(len(samples), grains)]


class Network:
    """All but the convolutions. Fields are [sample, cell, component]."""

    def __init__(self, report: Report) -> None:
        settings = dict(report["hyperparameters"])
        self.weights = torch.tensor(report["weights"], requires_grad=True)
        self.blocks = {name: slice(at, at + count) for name, at, count in report["blocks"]}
        self.side, self.layers = int(settings["resolution"]), int(settings["layers"])
        self.channels = {0: int(settings["scalar_channels"]), 2: int(settings["tensor_channels"])}
        self.width = int(settings["embedding_width"])
        self.rows = self.index_embedding()
        self.odd = torch.tensor([odd for odd, _ in TERMS]).long()

        radius, count = settings["radius"], int(settings["radial_functions"])
        self.reach = min(int(radius * self.side), self.side - 1)
        steps = range(-self.reach, self.reach + 1)
        self.offsets = torch.tensor(list(itertools.product(steps, repeat=3)))  # z, y, x
        vectors = self.offsets.flip(1).float() / self.side
        distance = vectors.norm(dim=1, keepdim=True) / radius
        middles = (torch.arange(count) + 0.5) / count
        bumps = (1 - distance**4) ** 2 * torch.exp(-((count * (distance - middles)) ** 2))
        shells = 4 * math.pi * radius**3 * middles**2 * math.sqrt(math.pi) / count
        self.inside = ((distance > 0) & (distance < 1))[:, 0]
        self.radials = self.inside[:, None] * bumps / shells / self.side**3  # [offset, radial]
        self.harmonics = o3.spherical_harmonics(list(range(5)), vectors[:, YZX], True, "component")

    def index_embedding(self) -> Tensor:
        """Where each [channel, term, feature] is in the embedding's block; -1 for a zero."""
        orders = [order for order, count in self.channels.items() for _ in range(count)]
        rows = torch.full((len(orders), len(TERMS), self.width + 1), -1)
        at = self.width * INVARIANTS
        for channel, order in enumerate(orders):
            for term, (odd, has) in enumerate(TERMS):
                size = self.width + odd if order in has else 0
                rows[channel, term, :size] = torch.arange(at, at + size)
                at += size
        return rows

    def outputs(self, layer: int) -> Channels:
        return self.channels if layer < self.layers else {0: 1, 2: 1}

    def block(self, layer: int, name: str, l_in: int, l_out: int) -> Tensor:
        """[channel out, channel in, radial]"""
        weights = self.weights[self.blocks[f"convolution{layer}:{name}"]]
        return weights.reshape(self.outputs(layer)[l_out], self.channels[l_in], -1)

    def path(self, layer: int, coupling: Coupling) -> Tensor:
        name = ",".join(map(str, coupling))
        return SIGNS[coupling] * self.block(layer, name, coupling[0], coupling[2])

    def self_interaction(self, layer: int) -> Tensor:
        """[component out, component in]"""
        mixes = {n: self.block(layer, f"self{n}", n, n)[..., 0] for n in (0, 2)}
        return torch.block_diag(mixes[0], torch.kron(mixes[2], torch.eye(5)))

    def neighbours(self, offsets: Tensor) -> tuple[Tensor, Tensor]:
        """For each [cell, offset]: the cell that it leads to, and whether that exists."""
        cells = torch.cartesian_prod(*[torch.arange(self.side)] * 3)[:, None] + offsets
        exists = ((cells >= 0) & (cells < self.side)).all(-1)
        return dot(cells, torch.tensor([self.side**2, self.side, 1])), exists

    def embed(self, batch: Batch, direction: Tensor) -> Tensor:
        e = direction[:, None].expand_as(batch.axis)
        a, m, square, trace = batch.structure, batch.axis, product(e, e), e @ IDENTITY
        b4, a_square = apply(a, e), apply(a, square)
        basis = [
            apply(batch.isotropic, e),
            b4,
            e,
            apply(a, b4),
            product(m, e),
            trace[..., None] * m,
        ]
        basis += [
            product(a_square, e),
            a_square + 2 * product(b4, e),
            square,
            IDENTITY.expand_as(e),
        ]
        irreps = torch.stack(basis, -2) @ TO_IRREPS
        pairs = [(e, square), (e, a_square), (e, m), (e, e), (e, b4), (square, a_square)]
        invariants = torch.stack([trace, *itertools.starmap(dot, pairs), *batch.material], -1)

        weights = functional.pad(self.weights[self.blocks["embedding"]], (0, 1))
        hidden = weights[: self.width * INVARIANTS].reshape(self.width, INVARIANTS).T
        odd = invariants[..., :ODD_INVARIANTS] @ hidden[:ODD_INVARIANTS]
        even = invariants[..., ODD_INVARIANTS:] @ hidden[ODD_INVARIANTS:]
        plus, minus = functional.elu(even + odd), functional.elu(even - odd)
        features = torch.stack([plus - minus, plus + minus], -2) / (2 * self.width)
        features = functional.pad(features, (0, 1), value=1)[..., self.odd, :]
        coefficients = torch.einsum("bgtf,ctf->bgct", features, weights[self.rows])
        parts, scalars = coefficients @ irreps, self.channels[0]
        return torch.cat([parts[..., :scalars, 0], parts[..., scalars:, 1:].flatten(-2)], -1)

    def activate(self, layer: int, field: Tensor) -> Tensor:
        gain, bias = self.weights[self.blocks[f"activation{layer}"]].reshape(-1, 2).T
        # Products with a fixed matrix gather and spread the channels faster than slices do.
        member = torch.block_diag(
            torch.eye(self.channels[0]), torch.eye(self.channels[2]).repeat_interleave(5, 0)
        )
        norms = (field.square() @ member + 1e-4).sqrt()
        return field * (functional.elu(gain * norms + bias) @ member.T)

    def kernels(self) -> list[Tensor]:
        """What each convolution makes of its weights."""
        raise NotImplementedError

    def convolve(self, layer: int, kernel: Tensor, field: Tensor) -> Tensor:
        """The last layer gives the mean over the cells, [sample, 6]."""
        raise NotImplementedError

    def stresses(self, batch: Batch, kernels: list[Tensor]) -> Tensor:
        size = batch.strain.norm(dim=1, keepdim=True)
        field = batch.shares @ self.embed(batch, batch.strain / size)
        for layer, kernel in enumerate(kernels, 1):
            field = self.convolve(layer, kernel, field)
            field = self.activate(layer, field) if layer < self.layers else field
        correction = CORRECTION * batch.modulus * size * (field @ TO_IRREPS.T)
        return apply(batch.voigt, batch.strain) + correction


def irreps_of(channels: Channels) -> o3.Irreps:
    return o3.Irreps([(count, (order, 1)) for order, count in channels.items()])


class EdgeNetwork(Network):
    """The usual e3nn convolution: gather, a tensor product with weights for each edge, scatter."""

    def __init__(self, report: Report) -> None:
        super().__init__(report)
        cells, exists = self.neighbours(self.offsets[self.inside])
        self.targets, offsets = exists.nonzero().T
        self.sources = cells[exists]
        self.edge_radials = self.radials[self.inside][offsets]
        self.edge_harmonics = self.harmonics[self.inside][offsets]
        self.products = [
            o3.TensorProduct(
                irreps_of(self.channels),
                irreps_of(dict.fromkeys(range(5), 1)),
                irreps_of(self.outputs(layer)),
                [(l_in // 2, l_filter, l_out // 2, "uvw", True) for l_in, l_filter, l_out in SIGNS],
                path_normalization="none",
                shared_weights=False,
            )
            for layer in range(1, self.layers + 1)
        ]

    def kernels(self) -> list[Tensor]:
        return [
            self.edge_radials
            @ torch.cat([self.path(layer, c).transpose(0, 1).flatten(0, 1) for c in SIGNS]).T
            for layer in range(1, self.layers + 1)
        ]

    def convolve(self, layer: int, kernel: Tensor, field: Tensor) -> Tensor:
        gathered = field.index_select(1, self.sources)
        messages = self.products[layer - 1](gathered, self.edge_harmonics, kernel)
        field = (field @ self.self_interaction(layer).T).index_add(1, self.targets, messages)
        return field if layer < self.layers else field.mean(1)


class VoxelNetwork(Network):
    """Our short cuts: paths folded into a conv3d kernel, and the last layer as one weighted sum."""

    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self.tables = {}  # [offset, radial, m out, m in]
        for l_in, n, l_out in SIGNS:
            coefficients = math.sqrt(2 * l_out + 1) * o3.wigner_3j(l_in, n, l_out)
            harmonics = self.harmonics[:, n**2 : (n + 1) ** 2]
            self.tables[l_in, n, l_out] = torch.einsum(
                "ok,of,ifa->okai", self.radials, harmonics, coefficients
            )
        self.centre = (self.offsets == 0).all(1).float()[:, None, None]
        self.is_source = self.neighbours(-self.offsets)[1] / self.side**3

    def fold(self, layer: int) -> Tensor:
        """[offset, component out, component in]"""
        parts: dict[tuple[int, int], Tensor] = {}
        for coupling, table in self.tables.items():
            part = torch.einsum("uvk,okai->ouavi", self.path(layer, coupling), table)
            key = coupling[2], coupling[0]
            parts[key] = parts.get(key, 0) + part.flatten(3, 4).flatten(1, 2)
        rows = [torch.cat([parts[l_out, 0], parts[l_out, 2]], 2) for l_out in (0, 2)]
        return torch.cat(rows, 1) + self.centre * self.self_interaction(layer)

    def kernels(self) -> list[Tensor]:
        *hidden, last = [self.fold(layer) for layer in range(1, self.layers + 1)]
        shape = (2 * self.reach + 1,) * 3
        cubes = [
            kernel.permute(1, 2, 0)
            .unflatten(2, shape)
            .contiguous(memory_format=torch.channels_last_3d)
            for kernel in hidden
        ]
        return [*cubes, (self.is_source @ last.transpose(1, 2).flatten(1)).reshape(-1, 6)]

    def convolve(self, layer: int, kernel: Tensor, field: Tensor) -> Tensor:
        if layer == self.layers:
            return field.flatten(1) @ kernel
        voxels = field.unflatten(1, (self.side,) * 3).permute(0, 4, 1, 2, 3)
        return functional.conv3d(voxels, kernel, padding=self.reach).flatten(2).transpose(1, 2)


def least_seconds(run: Callable[[], object], budget: float) -> float:
    """The processor time of the quickest run. TorchScript optimizes during its first two."""
    times: list[float] = []
    while len(times) < (3 if budget else 1) or sum(times) < budget:
        start = time.process_time()
        run()
        times.append(time.process_time() - start)
    return min(times)


def megabytes(field: str) -> float:
    status = Path("/proc/self/status").read_text()
    return int(status.partition(field)[2].split()[0]) * 1024 / 1e6


def distance(received: Tensor, expected: Tensor) -> float:
    return float((received - expected).norm() / expected.norm())


def measure(kind: type[Network], report: Report, budget: float) -> Report:
    torch.optim.Adam([torch.zeros(1, requires_grad=True)])  # its first use imports much
    loaded = megabytes("VmRSS:")
    network = kind(report["network"])
    batch = Batch(report["samples"], network.side)
    optimizer = torch.optim.Adam([network.weights], lr=0)

    def train() -> None:
        optimizer.zero_grad()
        errors = network.stresses(batch, network.kernels()) - batch.target
        (errors / report["network"]["stress_scale"]).square().sum(1).mean().backward()
        torch.nn.utils.clip_grad_norm_(network.weights, math.inf)
        optimizer.step()

    training = least_seconds(train, budget)
    with torch.no_grad():
        kernels = network.kernels()
        stresses = network.stresses(batch, kernels)
        inference = least_seconds(lambda: network.stresses(batch, kernels), budget)
    # The Voigt stress is left out of the comparison, or it would hide a wrong path.
    voigt = apply(batch.voigt, batch.strain)
    ours = torch.tensor([sample["stress"] for sample in report["samples"]])
    gradient = torch.tensor(report["network"]["gradient"])
    return {
        "stress_error": distance(stresses - voigt, ours - voigt),
        "gradient_error": max(
            distance(network.weights.grad[b], gradient[b]) for b in network.blocks.values()
        ),
        "training": training,
        "inference": inference,
        "loaded": loaded,
        "peak": megabytes("VmHWM:"),
        "version": torch.__version__,
    }


if __name__ == "__main__":
    torch.set_num_threads(1)
    chosen = {"e3nn": EdgeNetwork, "conv3d": VoxelNetwork}[sys.argv[1]]
    json.dump(measure(chosen, json.load(sys.stdin), float(sys.argv[2])), sys.stdout)
