"""An instance with the account of how its file was understood."""

from __future__ import annotations

from dataclasses import dataclass

from verifier.model.instance import Instance
from verifier.model.names import some


@dataclass(frozen=True)
class Reading:
    """`notes` say how the file was read, `left_out` what was not used, and `warnings` what it may mean instead."""

    name: str
    instance: Instance
    notes: list[str]
    left_out: list[str]
    warnings: list[str]

    def cautions(self) -> list[str]:
        return [f"Left out: {what}." for what in self.left_out] + [f"Warning: {text}" for text in self.warnings]

    def lines(self) -> list[str]:
        instance = self.instance.compact()
        named = ("Agents", instance.agent_labels), ("Chores" if instance.chores else "Goods", instance.good_labels)
        first = [f"{what}: {some(names, 3)}." for what, names in named if names]
        return [" ".join([f"Read {self.name}: {self.instance.summary()}.", *first, *self.notes]), *self.cautions()]

    def __str__(self) -> str:
        return "\n".join(self.lines())
