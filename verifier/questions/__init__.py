"""What is asked: a `Question` about one instance, or a `Claim` about all valuations."""
