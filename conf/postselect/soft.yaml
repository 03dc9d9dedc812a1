# Discard the attempts that the decoder doubts most.
type: soft
max_discard: 0.55
calibration_shots: 50000
hard: none # or fixed, or full: the hard rule that goes first
