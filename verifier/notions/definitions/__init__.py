"""From the text of definitions to a typed tree. `reading.py` parses, and `translate.py` finds the mistakes.

The text is never executed. The built-in notions are in `verifier/checker/library.txt`, which is data for both sides.
"""
