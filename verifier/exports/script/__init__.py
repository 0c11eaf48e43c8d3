"""A claim as a Python script. `pieces.txt` has its fixed parts, and `script_file.py` puts it together."""
