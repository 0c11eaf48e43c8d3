"""`--sample`: random structures, and hill climbing over their valuations."""
