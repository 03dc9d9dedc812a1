# All k states: hooks where they fit, then protected sites, then bare ones.
type: mixed
effort: 1.0 # scales the search time
retime: true # optimise the gates of round 1
rotation: z # of the hooks; or zz, for a device with a native R_ZZ
logicals: null # with basis=code: which logical qubits to fill, in order
