"""Adjuvant against salvage radiotherapy after prostatectomy (Wallis and others, 2017)."""

from .exact import solve
from .model import Model, Parameters
from .simulation import simulate

__all__ = ["Model", "Parameters", "simulate", "solve"]
