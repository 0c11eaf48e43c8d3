"""Pictures of certificates."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from verifier.model.names import choose
from verifier.runtime.errors import InputError
from verifier.runtime.storage import write_atomically

# For each name of `--view`, its function in `views.py`. The reasons are text, and no picture.
VIEWS = {name: name for name in ("auto", "allocation", "witness", "envy", "cycle", "levels", "winding")}
VIEWS |= {"instance": "instance_view", "table": "table", "reasons": "reasons"}


def draw_certificate(data: Any, proved: str, path: Path, view: str, agent: str | None) -> None:
    """Draw a valid certificate. `proved` is the checker's own account of it."""
    from verifier.pictures import views
    from verifier.pictures.canvas import to_image
    from verifier.pictures.scene import caption, stacked
    from verifier.pictures.tex_table import to_tex_reasons, to_tex_table
    from verifier.pictures.tikz import to_tikz

    kind = choose(path.suffix.lower(), {f".{kind}": kind for kind in ("svg", "png", "pdf", "tex")}, "The ending of -o")
    subject = views.Subject(data, agent)
    if view == "reasons":
        if kind != "tex":
            raise InputError("The view reasons is text. Give -o the ending .tex, or use ef1 check --explain.")
        write_atomically(path, to_tex_reasons(subject))
        return
    # A counterexample in an earlier format keeps its picture, unless the table is asked for.
    if (
        kind == "tex"
        and "counterexample" in data
        and subject.instance.agents
        and (view == "table" or (view == "auto" and data["format"] > 2))
    ):
        write_atomically(path, to_tex_table(subject))
        return
    try:
        scene = getattr(views, choose(view, VIEWS, "The view"))(subject)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        # The checker passes over the keys that prove nothing, such as the levels.
        raise InputError(f"has a malformed entry for the view {view}: {error}.") from None
    if scene is None:
        hint = " Solve with --explain." if view == "levels" else ""
        raise InputError(f"has nothing to show in the view {view}.{hint}")
    if subject.bundles is None or data["status"] in ("unfair", "refuted"):
        scene = stacked(caption(proved), scene)
    write_atomically(path, to_tikz(scene) if kind == "tex" else to_image(scene, kind))
