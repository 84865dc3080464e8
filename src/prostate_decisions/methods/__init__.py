"""Numerical methods that know no disease model."""
