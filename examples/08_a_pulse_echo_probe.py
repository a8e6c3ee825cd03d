"""
A pulse-echo probe
==================

An ultrasound probe has 64 elements, but fewer channels. Each element both sends and receives, so
its image comes from the sums of positions. Which elements keep them all, after one dies too?
"""

import rmra

for fold in (1, 2):
    probe = rmra.design(sites="0:63", coarray="sum", fold=fold, pitch="0.3mm")
    print(f"Fold {fold}: {probe.sensors} channels")

rmra.plot(probe, "probe.png", kind="layout,weights", fail=probe.positions[10])
