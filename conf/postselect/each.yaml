# Discard the states that the decoder doubts most, and keep the rest of their block.
type: each
max_discard: 0.5
calibration_shots: 10000
hard: none # or fixed, or full: the hard rule that goes first
