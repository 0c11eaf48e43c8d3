"""What any command with options, exact numbers, JSON and a table has to load."""

import argparse  # noqa: F401
import fractions  # noqa: F401
import json  # noqa: F401

import rich.table  # noqa: F401

print("found:")
