"""The Hydra edge. Nothing beneath imports it, or Hydra."""
