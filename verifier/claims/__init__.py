"""Questions about all valuations: proofs for one structure, and sweeps over many."""
