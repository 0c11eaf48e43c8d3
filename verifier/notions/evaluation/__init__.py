"""The engine's own evaluation of definitions. Start reading at `evaluator.py`.

It is the twin of `verifier/checker/definitions/`, which says why each shortcut is sound. This one also finds the
evidence: the splits, prices and mixtures. The checker must decide, with that evidence, whatever is decided here.
"""
