# The same search as annealed, for rotations of ancillas.
type: hook
effort: 1.0 # scales the search time
retime: true # optimise the gates of round 1
rotation: z # or zz, for a device with a native R_ZZ
logicals: null # with basis=code: which logical qubits to fill, in order
