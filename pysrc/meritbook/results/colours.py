"""One palette for sheets and reports: Okabe and Ito's, then Paul Tol's, both safe for the colour-blind."""

from collections.abc import Iterable

BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, YELLOW = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#56B4E9",
    "#CC79A7",
    "#F0E442",
)
PALETTE = (
    BLUE,
    ORANGE,
    GREEN,
    VERMILION,
    SKY,
    PURPLE,
    YELLOW,
    "#332288",
    "#999933",
    "#882255",
    "#44AA99",
    "#888888",
)
INK = "#1F2933"
MUTED = "#6B7280"
RULE = "#D9DEE4"
HEADER = "#1F3A56"
WHITE = "#FFFFFF"


def assign(names: Iterable[str]) -> dict[str, str]:
    """A colour for each name, in order. Past the palette's end it repeats, paler."""
    size = len(PALETTE)
    return {
        name: tint(PALETTE[index % size], 0.55 ** (index // size % 3))
        for index, name in enumerate(dict.fromkeys(names))
    }


def tint(colour: str, strength: float) -> str:
    """The colour mixed with white: 1 leaves it as it is, 0 is white."""
    return "#" + "".join(f"{round(255 - (255 - part) * strength):02X}" for part in rgb(colour))


def darken(colour: str, share: float) -> str:
    """The colour mixed with this share of black."""
    return "#" + "".join(f"{round(part * (1 - share)):02X}" for part in rgb(colour))


def ink_on(fill: str) -> str:
    """The text colour that reads best on a fill."""
    red, green, blue = rgb(fill)
    return INK if 0.299 * red + 0.587 * green + 0.114 * blue > 140 else WHITE


def rgb(colour: str) -> tuple[int, int, int]:
    """The red, green and blue of `#RRGGBB`, each from 0 to 255."""
    return int(colour[1:3], 16), int(colour[3:5], 16), int(colour[5:7], 16)
