"""How long work runs: on workers, in cubes, and with its state kept in a folder."""
