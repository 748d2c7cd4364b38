"""The documents of each kind of job.

KIND.py sets `record` and `certificate`, each a function of a dossier.
"""
