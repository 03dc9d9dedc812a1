# The paper's stabilizer cleaning: all k states, unprotected.
type: general_k
logicals: null # with basis=code: which logical qubits to fill, in order
