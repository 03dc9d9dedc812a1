# Anneal the fixed checks until they protect as many sites as possible.
type: annealed
effort: 1.0 # scales the search time
retime: true # optimise the gates of round 1
logicals: null # with basis=code: which logical qubits to fill, in order
