"""Certificates with a compact instance, in which a good stands for all its copies.

The rules outside this folder never see one. They assume that a part of a feasible bundle is feasible, and that no
constraint joins two agents. Start reading at `instance.py`.
"""
