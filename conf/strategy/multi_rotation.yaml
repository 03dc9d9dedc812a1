# For small angles: each state is made by several rotations, and its error falls with the angle.
type: multi_rotation
parts: 3 # rotations to a state; odd
effort: 1.0
retime: true
rotation: z # or zz, for a device with a native R_ZZ(θ)
logicals: null # with basis=code: which logical qubits to fill, in order
