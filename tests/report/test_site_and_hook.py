"""The manual's picture shows what the designs and their circuits hold."""

import numpy as np

import runner
from runner.report.figures.site_and_hook import site_and_hook_figure


def test_the_picture_of_a_site_and_a_hook(tmp_path):
    site, hook = (
        runner.inject({"type": "surface", "distance": 3}, strategy=strategy, workers=1).design
        for strategy in ("annealed", "hook")
    )
    assert (site.kinds, hook.kinds) == (("site",), ("hook",))
    figure = site_and_hook_figure(site, hook)
    figure.savefig(tmp_path / "picture.png")
    *lattices, site_circuit, hook_circuit = figure.axes

    for axes, design in zip(lattices, (site, hook), strict=True):
        bands = [line for line in axes.lines if line.get_zorder() == 0]
        drawn = [sorted(3 * y + x for x, y in band.get_xydata()) for band in bands]
        assert drawn == [np.flatnonzero(row).tolist() for row in (design.lx, design.lz)]

    assert [text.get_text() for text in site_circuit.texts] == ["Rz(θ)|+⟩"]
    assert site_circuit.get_yticklabels()[-1].get_text() == f"q{site.sites[0]}"

    (rotation,) = [text for text in hook_circuit.texts if text.get_text() == "Rz(θ)"]
    wires = [label.get_text() for label in hook_circuit.get_yticklabels()]
    controls = [line.get_xydata()[0] for line in hook_circuit.lines if line.get_markersize() == 6]
    before = {wires[int(wire)] for moment, wire in controls if moment < rotation.get_position()[0]}
    assert before == {f"a = q{hook.hooks[0].a}", f"b = q{hook.hooks[0].b}"}
