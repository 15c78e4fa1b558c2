"""The look of every figure: symbols, units, line styles and files."""
from __future__ import annotations

import io
import re
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure

from ..errors import Error
from ..files import write_file

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
DASHES = ("-", "--", ":", "-.")
FORMATS = (".png", ".pdf", ".svg")

SYMBOLS = {
    "eps": r"\varepsilon",
    "rho": r"\rho",
    "mu": r"\mu",
    "Kn_u": r"\mathrm{Kn}_u",
    "Kn_T": r"\mathrm{Kn}_T",
    "A_ratio": r"\mathcal{A}/(\varepsilon+P)",
    "Q_ratio": r"|\mathcal{Q}|/(\varepsilon+P)",
    "Pi_ratio": r"\Pi/P",
    "inverse_Re_pi": r"\mathrm{Re}_\pi^{-1}",
    "inverse_Re_bulk": r"\mathrm{Re}_\Pi^{-1}",
    "curl": r"\Vert\partial_i X_{j\mu}-\partial_j X_{i\mu}\Vert",
    "constraint": r"\Vert X_{i\mu}-\partial_i C_\mu\Vert",
}
PATTERNS = (("Pi", r"\\Pi"), ("pi_([txyz]{2})", r"\\pi^{\1}"),
            ("([txyzrhnPTu])", r"\1"), ("v([xyz])", r"v_\1"), ("T([txyz]{2})", r"T^{\1}"),
            ("([CX])_([txyz]+)", r"\1_{\2}"))

matplotlib.rcParams.update({
    "font.family": "STIXGeneral", "mathtext.fontset": "stix", "font.size": 11,
    "axes.titlesize": 11, "legend.fontsize": 9, "legend.frameon": False,
    "xtick.direction": "in", "ytick.direction": "in", "xtick.top": True, "ytick.right": True,
    "lines.linewidth": 1.3, "lines.markersize": 4, "axes.xmargin": 0.02,
    "axes.formatter.use_mathtext": True, "axes.formatter.limits": (-3, 5),
    "axes.prop_cycle": matplotlib.cycler(color=COLOURS),
    "savefig.dpi": 200, "pdf.fonttype": 42,  # journals refuse the default Type 3 fonts
})


def literal(text: str) -> str:
    """Text that matplotlib shows as it is, rather than as mathematics or as a hidden label."""
    return re.sub("^_", " _", text.replace("$", r"\$"))


def check_text(text: str) -> None:
    """Refuses malformed mathematics now, rather than midway through writing a file."""
    figure = Figure()
    figure.text(0, 0, text)
    try:
        figure.draw_without_rendering()
    except ValueError as error:
        raise Error(f"cannot typeset the label '{text}': {error}") from error


def symbol(name: str) -> str:
    """A field's or a column's symbol, to go between dollar signs."""
    if name in SYMBOLS:
        return SYMBOLS[name]
    if name.endswith("_landau"):
        return rf"{symbol(name[:-7])}^\mathrm{{L}}"
    if name.endswith("_error"):
        return rf"\mathrm{{error\ of}}\ {symbol(name[:-6])}"
    if name.endswith("_order"):
        return rf"\mathrm{{order\ of}}\ {symbol(name[:-6])}"
    if name.startswith("max_") and name[4:] in SYMBOLS:
        return rf"\max\,|{SYMBOLS[name[4:]].replace('|', '')}|"
    for pattern, replacement in PATTERNS:
        if re.fullmatch(pattern, name):
            return re.sub(pattern, replacement, name)
    return r"\mathrm{" + re.sub("[^A-Za-z0-9]", r"\\ ", name) + "}"


def unit_text(unit: str) -> str:
    if unit.startswith("Msun"):
        return r"$M_\odot" + re.sub(r"\^(-?\d+)", r"^{\1}", unit[4:]) + "$"
    return "" if unit in ("1", "unknown") else re.sub(r"\^(-?\d+)", r"$^{\1}$", unit)


def bracketed(unit: str) -> str:
    return f" [{unit_text(unit)}]" if unit_text(unit) else ""


def label(name: str, unit: str = "1", prefix: str = "") -> str:
    return f"${prefix}{symbol(name)}$" + bracketed(unit)


def value_label(name: str, value: float, unit: str) -> str:
    return f"${symbol(name)} = {round(value, 12) + 0.0:.4g}$ {unit_text(unit)}".strip()


def _dashes(index: int) -> Any:
    """After the usual four come long dashes, with ever more dots between them."""
    dots = 2 * (index - len(DASHES))
    return DASHES[index] if dots < 0 else (0, (9, 2, *(1, 2) * dots))


def line_style(colour: int, dash: int = 0) -> dict[str, Any]:
    """No two are alike: each time that the colours run out, they return paler and wider."""
    lap, index = divmod(colour, len(COLOURS))
    return {"color": COLOURS[index], "linestyle": _dashes(dash),
            **({"linewidth": 1.3 * (1 + lap), "alpha": 1 / (1 + lap)} if lap else {})}


def level_style(level: int, levels: int) -> dict[str, Any]:
    """From light to dark as the grid is refined, however many levels there are."""
    return {"color": matplotlib.colormaps["viridis"](0.85 * (1 - level / max(levels - 1, 1))),
            "linestyle": DASHES[(levels - 1 - level) % len(DASHES)]}


def panels(rows: int, columns: int, width: float = 3.7, height: float = 2.8) -> tuple[Any, Any]:
    """A figure and its 2D array of axes. Sizes are per panel, in inches."""
    figure = Figure(figsize=(width * columns, height * rows), constrained_layout=True)
    return figure, figure.subplots(rows, columns, squeeze=False)


def map_size(shape: float | None, columns: int) -> tuple[float, float]:
    """The inches for each map of this height over width, in a row with one colour bar."""
    width, height = (3.2, 2.5) if shape is None else (2.8 / shape**0.5, 2.8 * shape**0.5)
    return width + 0.65 + 0.95 / columns, height + 0.8


def flow(count: int) -> tuple[Any, list[Any]]:
    """A figure and a list of `count` axes, in rows of up to three."""
    columns = 2 if count == 4 else min(count, 3)
    figure, grid = panels(-(-count // columns), columns)
    for unused in grid.flat[count:]:
        unused.remove()
    return figure, list(grid.flat[:count])


def legend(axes: Any, *entries: Any, **options: Any) -> None:
    """A legend that covers no curve. If there is no room for it, the axis grows upwards."""
    box = axes.legend(*entries, columnspacing=1, **options)
    renderer = RendererAgg(1, 1, axes.figure.dpi)  # only to measure text
    for _ in range(6):
        bottom = axes.get_ylim()[0]
        extent = box.get_window_extent(renderer)
        if not any(extent.count_contains(axes.transData.transform(line.get_xydata()))
                   for line in axes.lines if line.get_transform() is axes.transData):
            return
        axes.set_ylim(bottom, (axes.transAxes + axes.transData.inverted()).transform((0, 1.1))[1])


def check_suffix(path: Path, allowed: tuple[str, ...]) -> None:
    if path.suffix.lower() not in allowed:
        raise Error(f"the name '{path}' must end in {' or '.join(allowed)}")


def save(figure: Any, path: Path) -> None:
    check_suffix(path, FORMATS)
    picture = io.BytesIO()
    figure.savefig(picture, format=path.suffix[1:].lower())
    write_file(path, picture.getvalue())
    print(f"wrote {path}")
