"""All that touches Jupyter's kernels."""
