"""Certified EF1 and epistemic EF1 allocations under independence constraints.

>>> import verifier
>>> triangle = verifier.Graphic([(1, 2), (2, 3), (1, 3)])
>>> result = verifier.solve({"Ann": [5, 1, 1], "Bo": [1, 2, 2]}, triangle)
>>> result.allocation
{'Ann': [(1, 2)], 'Bo': [(2, 3), (1, 3)]}
>>> verifier.check(result).status
'valid'
"""

from verifier.answers.result import Result
from verifier.api import (
    audit,
    build_epi_ef1_partition,
    certify,
    check,
    chromatic_number,
    cyclic_ef1_cut,
    denser_set,
    draw,
    ef1_color,
    explain,
    export,
    hunt,
    is_epi_bundle,
    load,
    load_each,
    order,
    prove,
    show,
    solve,
    sweep,
)
from verifier.checker import Verdict
from verifier.files import Reading
from verifier.model.instance import Instance
from verifier.model.structures import (
    Bases,
    Budget,
    Capacities,
    Circuits,
    Conflicts,
    Custom,
    Free,
    Graphic,
    Hypergraph,
    Intersection,
    Linear,
    Revlex,
    Transversal,
    Uniform,
)
from verifier.runtime.errors import Fault, InputError, OutOfTime, VerifierError

__version__ = "0.3.0"

__all__ = [
    "Bases",
    "Budget",
    "Capacities",
    "Circuits",
    "Conflicts",
    "Custom",
    "Fault",
    "Free",
    "Graphic",
    "Hypergraph",
    "InputError",
    "Instance",
    "Intersection",
    "Linear",
    "OutOfTime",
    "Reading",
    "Result",
    "Revlex",
    "Transversal",
    "Uniform",
    "Verdict",
    "VerifierError",
    "audit",
    "build_epi_ef1_partition",
    "certify",
    "check",
    "chromatic_number",
    "cyclic_ef1_cut",
    "denser_set",
    "draw",
    "ef1_color",
    "explain",
    "export",
    "hunt",
    "is_epi_bundle",
    "load",
    "load_each",
    "order",
    "prove",
    "show",
    "solve",
    "sweep",
]
