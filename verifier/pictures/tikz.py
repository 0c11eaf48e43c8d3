"""A scene as TikZ, in a LaTeX document of its size."""

from __future__ import annotations

from verifier.pictures.scene import Point, Scene, Shape

_ESCAPES = {character: f"\\{character}" for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "≈": r"$\approx$",
    # These would join with a neighbour into another sign.
    **{character: f"{character}{{}}" for character in "-,`'!?"},
}
# Letters of the Latin blocks that the T1 fonts of pdfLaTeX lack.
_MISSING = "ĦħĸĿŀŉŦŧſ"


def escaped(text: str) -> str:
    return "".join(_ESCAPES.get(character, character) for character in text)


def font_lines(text: str) -> list[str]:
    """Return the part of a preamble, after `iftex`, that lets pdfLaTeX show a code for each letter that it lacks."""
    letters = sorted({c for c in text if (ord(c) > 0x17F or c in _MISSING) and c != "≈"})
    return [
        r"\ifPDFTeX\usepackage[T1]{fontenc}\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}",
        *(rf"\DeclareUnicodeCharacter{{{ord(c):04X}}}{{[U+{ord(c):04X}]}}" for c in letters),
        r"\fi",
    ]


def _point(point: Point) -> str:
    return f"({point[0]:.3f},{-point[1]:.3f})"


def _command(shape: Shape) -> str:
    width = shape.size if shape.kind in ("line", "polygon") else 0.8
    lengths = (f"{word} {length * width:.1f}pt" for word, length in zip(["on", "off"] * 2, shape.style.dashes))
    pen = f"draw=c{shape.style.colour},line width={width}pt"
    if shape.style.dashes:
        pen += f",dash pattern={' '.join(lengths)}"
    points = list(map(_point, shape.points))
    if shape.kind == "line":
        return rf"\path[{pen}] {' -- '.join(points)};"
    if shape.kind == "polygon":
        return rf"\path[{pen},fill=c{shape.fill}] {' -- '.join(points)} -- cycle;"
    if shape.kind == "box":
        return rf"\path[{pen},fill=c{shape.fill}] {points[0]} rectangle {points[1]};"
    if shape.kind == "disc":
        return rf"\path[{pen},fill=c{shape.fill}] {points[0]} circle ({shape.size:.3f});"
    anchor = {0: "mid west", 1: "mid east"}.get(shape.align, "mid")  # type: ignore[call-overload]
    font = rf"\sffamily\fontsize{{{shape.size}}}{{{shape.size}}}\selectfont"
    turn = ",rotate=90" * shape.upright
    return rf"\node[inner sep=0,anchor={anchor}{turn},font={font}] at {points[0]} {{{escaped(shape.text)}}};"


def to_tikz(scene: Scene) -> bytes:
    colours = sorted({colour for shape in scene.shapes for colour in (shape.style.colour, shape.fill)})
    left, top, right, bottom = scene.bounds()
    lines = [
        "% Compile this file, or copy the tikzpicture into a paper that loads tikz.",
        r"\documentclass{article}",
        rf"\usepackage[papersize={{{right - left + 1.5:.1f}cm,{bottom - top + 1.2:.1f}cm}},margin=3mm]{{geometry}}",
        r"\usepackage{iftex,tikz}",
        *font_lines("".join(shape.text for shape in scene.shapes)),
        r"\begin{document}\pagestyle{empty}\noindent",
        r"\begin{tikzpicture}",
        *(rf"\definecolor{{c{colour}}}{{HTML}}{{{colour}}}" for colour in colours),
        *map(_command, scene.shapes),
        r"\end{tikzpicture}",
        r"\end{document}",
    ]
    return "".join(f"{line}\n" for line in lines).encode()
