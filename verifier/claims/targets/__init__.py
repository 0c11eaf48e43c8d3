"""The paper's questions, and how each is decided on all structures of one size."""
