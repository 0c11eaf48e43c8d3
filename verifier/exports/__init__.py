"""The claim of a certificate as one file that needs none of our code: a Python script, or a theorem in Lean."""
