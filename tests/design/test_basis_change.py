"""The size of a change of basis, and what `basis=code` refuses."""

import numpy as np
import pytest
import stim
from random_codes import random_css_code
from workbench import search

import runner
from runner.design.basis_change import logical_cnots
from runner.design.strategies.general_k import GeneralK


@pytest.mark.parametrize("seed", range(6))
def test_the_counted_cnots_bring_each_state_to_one_logical_qubit(seed):
    rng = np.random.default_rng(seed)
    code = random_css_code(rng, 20)
    design = search(GeneralK(), code, states=int(rng.integers(1, code.k + 1)), seed=seed).design
    circuit = stim.Circuit("".join(f"CX {u} {v}\n" for u, v in logical_cnots(design)))
    assert bool(circuit) == design.basis_changed
    for x, z in zip(*design.basis_change, strict=True):
        on_x, on_z = (
            stim.PauliString((p * bits).tolist()).after(circuit) for p, bits in ((1, x), (3, z))
        )
        assert on_x.pauli_indices() == on_z.pauli_indices() and on_x.weight == 1


def test_the_summary_counts_them_and_a_saved_design_cannot_pass_for_the_codes_basis(tmp_path):
    job = runner.inject("bb72", strategy="general_k", noise={"p": 1e-5}, workers=1)
    count = len(logical_cnots(job.design))
    assert job.analyse().basis_cnots == count > 12
    assert f"{count} logical CNOTs" in str(job) and "basis=code" in str(job)
    job.save(tmp_path)
    saved = {"type": "saved", "path": tmp_path / job.analyse().design_path}
    with pytest.raises(runner.InputError, match="basis=code does not hold for this design"):
        runner.inject(strategy=saved, basis="code")
