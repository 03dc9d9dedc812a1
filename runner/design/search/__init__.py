"""What the strategies search with: annealers, and their compiled kernels."""
