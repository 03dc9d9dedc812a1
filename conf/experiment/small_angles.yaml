# @package _global_
# Twelve states on bb144 at small angles, made by one rotation each and by three.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      experiment: >-
        part/angles_one_rotation,
        part/angles_three_rotations
