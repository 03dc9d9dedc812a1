"""How outputs/ was made: by release 0.1.0, in this folder. No later release may remake it."""

import runner

BICYCLE = "code=bicycle code.l=3 code.m=3 code.a=1+x+y code.b=1+x^2+y^2"
RUNS = [
    "code=steane noise.p=0.01 shard=0,1",
    "code=steane noise.p=0.01 postselect=soft postselect.calibration_shots=2000",
    "code=file code.path=overlapping.json strategy.logicals=[0,1] noise=asymmetric",
    f"{BICYCLE} strategy=hook strategy.effort=0.1 theta=pi/4",
    f"{BICYCLE} strategy=annealed strategy.effort=0.1 noise=si1000 postselect=fixed",
    f"{BICYCLE} strategy=general_k schedule=coloring rounds=2 shots=0",
    "code=surface code.distance=5 strategy=surface_hook strategy.inject_distance=3 rounds=4",
]

if __name__ == "__main__":
    for overrides in RUNS:
        runner.run(["shots=20000", "workers=1", *overrides.split()])
