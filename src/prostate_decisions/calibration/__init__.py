"""Calibration of either model to a study, by likelihood."""
