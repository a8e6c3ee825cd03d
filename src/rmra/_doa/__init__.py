"""Direction finding, in five stages that `stages.py` joins.

1. `recording` ties snapshots or sound to the channels of an array, and reduces them to covariances.
2. `diagnosis` finds faulty channels, and mends them.
3. `model` fits what the sources are, with the `estimators` of one frequency or the `wideband` ones.
4. `estimate` settles the directions that are reported.
5. `doubts` says why they may be wrong.

A constant here is derived in its comment, or bounds time or memory, or is marked *empirical*. An
empirical one has no derivation, and unless its comment says so there is no record of what it was
fitted on. The table in `benchmarks/` that is named beside it is what checks it. A bare number
inside a function is empirical too, unless it belongs to a stated formula or guards against zero.
"""
