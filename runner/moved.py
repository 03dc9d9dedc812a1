"""Where the modules of earlier releases are now."""

MOVED = {
    "runner.angles": ["runner.api.angles"],
    "runner.components": ["runner.api.components"],
    "runner.config": ["runner.app.config", "runner.cores"],
    "runner.console": ["runner.api.console"],
    "runner.design.annealed": [
        "runner.design.strategies.annealed",
        "runner.design.strategies.hook",
    ],
    "runner.design.general_k": ["runner.design.strategies.general_k"],
    "runner.design.injectable": ["runner.design.search.injectable"],
    "runner.design.noise_aware": ["runner.design.strategies.noise_aware"],
    "runner.design.operators": ["runner.design.search.operators"],
    "runner.design.propagation": [
        "runner.circuit.operations",
        "runner.legacy.propagation",
        "runner.design.search.propagation",
    ],
    "runner.design.regions": ["runner.design.search.regions"],
    "runner.design.retiming": ["runner.design.search.retiming"],
    "runner.design.saved": ["runner.design.strategies.saved"],
    "runner.design.slots": ["runner.design.search.packing", "runner.design.search.ledger"],
    "runner.design.surface_hook": ["runner.design.strategies.surface_hook"],
    "runner.designing": ["runner.api.designing"],
    "runner.launch": ["runner.legacy.edge", "runner.app.launch"],
    "runner.pipeline": ["runner.api.pipeline"],
    "runner.results.record": ["runner.legacy.record"],
    "runner.settings": ["runner.api.settings", "runner.digest"],
    "runner.summary": ["runner.api.summary"],
    "runner.sweeps": ["runner.legacy.edge", "runner.app.sweeps"],
}
