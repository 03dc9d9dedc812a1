# Matching, for codes with each qubit in at most two checks of a type.
type: pymatching
correlated: true # false is plain matching
