"""The commands about one instance. Each states its request, and leaves the choice of a method to `methods/`."""
