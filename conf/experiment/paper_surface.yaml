# @package _global_
# Four states of bb144 against the surface code's hook injection, grown from distance 5 to 11.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      experiment: part/four_states,part/surface_hook
