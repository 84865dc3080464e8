"""Surgery against active surveillance for low-risk prostate cancer (Liu and others, 2012)."""

from .exact import solve
from .model import Model, Parameters
from .simulation import simulate

__all__ = ["Model", "Parameters", "simulate", "solve"]
