"""From a device back to figures: the settings of Ȳ, measured bits, and the fidelity."""
