"""The FCN and ResNet of Wang et al. (2017), with the layers that Wagner et al. list."""

import copy
import time

import torch
from torch import nn

from cowtools.arrays import Bools, Floats

KERNELS = (8, 5, 3)


def _convolutions(channels: int, filters: tuple[int, ...]) -> list[nn.Module]:
    layers: list[nn.Module] = []
    for width, kernel in zip(filters, KERNELS, strict=True):
        layers += [
            nn.ZeroPad1d(((kernel - 1) // 2, kernel // 2)),
            nn.Conv1d(channels, width, kernel),
            nn.BatchNorm1d(width),
            nn.ReLU(),
        ]
        channels = width
    return layers


class Residual(nn.Module):
    def __init__(self, channels: int, filters: int) -> None:
        super().__init__()
        self.body = nn.Sequential(*_convolutions(channels, (filters,) * 3)[:-1])
        widen = [nn.Conv1d(channels, filters, 1)] if channels != filters else []
        self.shortcut = nn.Sequential(*widen, nn.BatchNorm1d(filters))

    def forward(self, signal: torch.Tensor) -> torch.Tensor:
        return torch.relu(self.body(signal) + self.shortcut(signal))


def build(name: str) -> nn.Module:
    if name == "fcn":
        body = _convolutions(1, (128, 256, 128))
    else:
        body = [Residual(1, 64), Residual(64, 128), Residual(128, 128)]
    return nn.Sequential(*body, nn.AdaptiveAvgPool1d(1), nn.Flatten(), nn.Linear(128, 2))


def classify(
    name: str, train: Floats, abnormal: Bools, test: Floats, seed: int, epochs: int, seconds: float
) -> tuple[Bools, int]:
    """Train until the epochs or the CPU seconds are spent. Returns the flags and the epochs done.

    As in Fawaz et al. (2019): Adam, a rate halved on a plateau, and the epoch of least loss kept.
    """
    torch.manual_seed(seed)
    torch.set_num_threads(1)
    mean, deviation = train.mean(), train.std() or 1.0
    inputs, unseen = (
        torch.tensor((x - mean) / deviation, dtype=torch.float32)[:, None] for x in (train, test)
    )
    targets = torch.tensor(abnormal, dtype=torch.long)
    network = build(name)
    optimiser = torch.optim.Adam(network.parameters(), fused=True)
    plateau = torch.optim.lr_scheduler.ReduceLROnPlateau(
        optimiser, factor=0.5, patience=50, min_lr=1e-4
    )
    batch_size = max(2, min(len(train) // 10, 16 if name == "fcn" else 64))

    deadline, done = time.process_time() + seconds, 0
    best_loss, best = float("inf"), network.state_dict()
    while done < epochs and (not done or time.process_time() < deadline):
        total = 0.0
        for batch in torch.split(torch.randperm(len(inputs)), batch_size):
            optimiser.zero_grad()
            loss = nn.functional.cross_entropy(network(inputs[batch]), targets[batch])
            torch.autograd.backward(loss)
            optimiser.step()
            total += loss.item() * len(batch)
        plateau.step(total)
        if total < best_loss:
            best_loss, best = total, copy.deepcopy(network.state_dict())
        done += 1
    network.load_state_dict(best)
    network.eval()
    with torch.no_grad():
        return torch.cat(
            [network(part).argmax(dim=1) == 1 for part in torch.split(unseen, 1024)]
        ).numpy(), done
