"""Claims about all valuations, proved from the definitions. Start reading at `proof.py`.

The interpreter that judges one instance runs here on unknown values. A notion then gives a formula, not a verdict.
"""
