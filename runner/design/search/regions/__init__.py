"""The region search: choose the fixed checks, and let the logical operators follow.

The fixed X checks cover a region S_X, prepared in |+⟩, and the fixed Z checks a disjoint region
S_Z, prepared in |0⟩. An operator that keeps to them has no exposed qubit. The regions *admit*

- a site on a *free* qubit q, one in neither region, if X_q with part of S_X is a logical X̄ and
  Z_q with part of S_Z a logical Z̄. That is, column q of HZ is in the span of HZ's columns on S_X,
  and likewise for HX on S_Z;
- a hook on qubits a and b of S_X, if Z_a·Z_b with part of S_Z is a logical Z̄, and an X̄ that
  anticommutes with it lies in S_X.

Simulated annealing looks for regions that admit many. Each injection point has a *value*, which is
1 for the cleanest and less on noisier parts of the device. Regions may also be sought *for
completion*: the qubits that they leave free then take all the other states, protected or not.

    row_reduction.py  keeps HZ reduced on S_X, and HX on S_Z, as qubits join and leave
    counting.py       reads off that which hooks and sites are admitted
    annealer.py       the Metropolis steps, and what they reward
    restarts.py       temperatures, starting points, and how long to go on
    drafts.py         picks injection points in the regions found, and completes regions
"""

from runner.design.search.regions.drafts import completed_drafts, protected_drafts
from runner.design.search.regions.restarts import find_regions

__all__ = ["completed_drafts", "find_regions", "protected_drafts"]
