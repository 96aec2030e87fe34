"""The figures that the paper reports."""

from dataclasses import dataclass

CONFIDENCES = (0.01, 0.5, 0.9)
TOLERANCE = 0.002


@dataclass(frozen=True)
class Mine:
    name: str
    title: str
    periods: int
    nominal_worst: tuple[float, ...]
    """Table 2, by confidence."""
    robust_mean: tuple[float, ...]
    """Table 3, by confidence."""
    robust_worst: tuple[float, ...]
    rock: tuple[float, ...]
    """Table 4, in millions: the nominal plan, then by confidence."""
    ore: tuple[float, ...]
    grades: tuple[tuple[str, str, tuple[float, ...]], ...]
    """Each metal with its unit."""


MARVIN = Mine(
    "marvin",
    "Marvin",
    periods=20,
    nominal_worst=(0.823, 0.730, 0.673),
    robust_mean=(0.996, 0.989, 0.979),
    robust_worst=(0.826, 0.737, 0.684),
    rock=(527.1, 519.7, 510.7, 498.9),
    ore=(265.1, 258.2, 251.5, 245.9),
    grades=(("au", "g/t", (0.570, 0.577, 0.584, 0.588)), ("cu", "%", (0.610, 0.617, 0.623, 0.628))),
)
MCLAUGHLIN = Mine(
    "mclaughlin_limit",
    "McLaughlin_limit",
    periods=30,
    nominal_worst=(0.913, 0.878, 0.857),
    robust_mean=(0.998, 0.997, 0.996),
    robust_worst=(0.915, 0.881, 0.861),
    rock=(111.1, 111.1, 111.1, 111.1),
    ore=(40.0, 38.4, 37.8, 36.6),
    grades=(("au", "oz/ton", (0.0862, 0.0877, 0.0882, 0.0898)),),
)
MINES = (MARVIN, MCLAUGHLIN)
