# arXiv:2108.10457: resets 2p, measurements 5p, waiting for either 2p, idling p/10.
type: si1000
p: 1.0e-3
# A rate set here overrides the one that follows from p.
p_init: null
p_meas: null
p_idle: null
p_1q: null
p_2q: null
p_wait: null
bias: null # η: idle, CZ and R_ZZ errors are η times as likely to be Z's alone as anything else
calibration: null # a table of rates for single qubits and couplers
