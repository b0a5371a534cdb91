"""The chart in docs/performance.md: CPU for each packet, as bars. Copy it there from build/."""

from pathlib import Path

PATH = Path(__file__).parents[1] / "build/performance.svg"
COLORS = {"pixeld": "#1f9d63", "olad": "#8a94a6", "floor": "#c4cad4"}
LEFT, WIDTH, ROW = 250, 400, 22


def draw(figures):
    """`figures` are named "case: program", in groups of one case."""
    scale, y, shapes = WIDTH / max(figure.value for figure in figures), 30, []
    for figure in figures:
        case, program = figure.name.split(": ")
        y += ROW + 12 * (program == "pixeld")
        length = round(figure.value * scale)
        shapes += [
            f'<text x="16" y="{y}">{case}</text>' * (program == "pixeld"),
            f'<text x="{LEFT - 8}" y="{y}" text-anchor="end">{program}</text>',
            f'<rect x="{LEFT}" y="{y - 13}" width="{length}" height="17" fill="{COLORS[program]}"/>',
            f'<text x="{LEFT + length + 6}" y="{y}">{figure.value:.1f}</text>',
        ]
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="700" height="{y + 20}" font-family="sans-serif"',
        ' font-size="13"><rect width="100%" height="100%" fill="white"/>',
        '<text x="16" y="28" font-weight="bold">CPU for each E1.31 packet, in µs (less is better)</text>',
        *filter(None, shapes),
        "</svg>\n",
    ]
    PATH.parent.mkdir(exist_ok=True)
    PATH.write_text("\n".join(lines), "utf-8")
