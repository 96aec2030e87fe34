"""The benchmark's models, and what others have published for them."""

from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# Block sizes of the mines that lie on a slope pattern, and so have a unit M.
BLOCK_SIZES = {"kd": (20, 20, 15), "marvin": (30, 30, 30), "mclaughlin_limit": (25, 25, 20), "mclaughlin": (25, 25, 20)}
BLOCK_SIZES["zuck_large"] = (1, 1, 1)


def blocks(folder: Path, mine: str) -> Path:
    plain = folder / f"{mine}.blocks"
    return plain if plain.exists() else folder / f"{mine}.blocks.gz"


@dataclass(frozen=True)
class Model:
    name: str
    mine: str
    minelib: float | None = None
    """MineLib's schedule of 2012."""
    best: float | None = None
    """The best schedule known to us; README.md gives the sources."""

    def arguments(self, folder: Path) -> list[str]:
        if self.name.endswith(".toml"):
            return [str(ROOT / "instances" / self.name), "--blocks", str(blocks(folder, self.mine))]
        return [str(folder / self.name), "--prec", str(folder / f"{self.mine}.prec")]

    def is_in(self, folder: Path) -> bool:
        return all(Path(word).exists() for word in self.arguments(folder) if not word.startswith("--"))


MODELS = {
    model.name: model
    for model in [
        Model("newman1.cpit", "newman1", 23_483_671, 24_176_864),
        Model("newman1.pcpsp", "newman1", 23_658_230, 24_176_864),
        Model("kd.cpit", "kd", 396_858_193, 409_106_631),
        Model("kd.pcpsp", "kd", 406_871_207, 410_064_036),
        Model("marvin.cpit", "marvin", 820_726_048, 856_217_863),
        Model("marvin.pcpsp", "marvin", 885_968_070, 904_836_292),
        Model("marvin_blend.pcpsp", "marvin"),
        Model("mclaughlin_limit.cpit", "mclaughlin_limit", 1_073_327_197, 1_078_668_779),
        Model("mclaughlin_limit.pcpsp", "mclaughlin_limit", 1_321_662_551, 1_323_650_701),
        Model("zuck_large.cpit", "zuck_large", best=57_277_015),
        Model("mclaughlin.toml", "mclaughlin", 1_073_327_197, 1_078_712_761),
    ]
}
