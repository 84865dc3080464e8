"""Solve or simulate any declared Markov model. Nothing here knows of a disease.

Read in this order: `declaration` (what a model may say), `problem` (running a declaration under many draws), `cohort`
(the men apart from their disease), `network` (the declaration as pools and flows), then `exact` and `simulation`.
"""
