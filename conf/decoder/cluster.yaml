# Compiled search, with BP and ordered statistics around what it cannot solve.
type: cluster
budget: 200 # steps per search, beyond four per fired detector
max_iter: 10 # of belief propagation, where a search gives up
