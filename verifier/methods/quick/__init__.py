"""Quick methods that often find a fair allocation. A failure proves nothing."""
