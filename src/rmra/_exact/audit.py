"""`audit`: check a search's coverage, and search a sample of it again with the other engine."""

import heapq
import math
import os
import random
from contextlib import closing

from rmra._base.atomic import PathLike, check_writable
from rmra._base.clock import Clock
from rmra._base.errors import RmraError, finite_number, whole_number
from rmra._base.progress import Progress
from rmra._base.public import public
from rmra._base.spelling import arg
from rmra._base.threads import thread_count
from rmra._exact import proof
from rmra._exact.audit_result import AuditResult
from rmra._exact.auditors import opened
from rmra._runs.engines import FAST, PLAIN
from rmra._runs.pool import local_pool

_MOST_ARRAYS = 1000  # In the result. `search` lists them all.


@public
def audit(
    checkpoint: PathLike,
    *,
    sample: float = 0.02,
    seed: int = 0,
    output: PathLike | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> AuditResult:
    """Show that a checkpoint covers its whole search, and search a sample of it again.

    The second search is by the engine that the file does not name as its writer. The sample of a
    compact record is also repeated node for node by its writer. The file is not changed.

    Args:
        checkpoint: A file that `search` wrote, or the compact record of one.
        sample: The share of its work units to search again, from 0 to 1. Default: 0.02.
        seed: Chooses the units. Give your own if you do not trust the file's maker. Default: 0.
        output: Write the compact record of the checkpoint here, as JSON. Default: none.
        threads: How many to search on. Default: one for each core.
        progress: Called with a label and the share that is done. Default: no reports.

    Returns:
        An `AuditResult`. A gap or a disagreement makes `passed` false.

    Raises:
        RmraError: If the file is no checkpoint or record, or one at fault is to be written.

    Example:
        >>> _ = rmra.search(13, checkpoint="proof.db")
        >>> rmra.audit("proof.db", sample=1).passed
        True
    """
    sample = finite_number(sample, arg("sample"))
    if not 0 <= sample <= 1:
        raise RmraError(f"{arg('sample')} is a share of the units from 0 to 1, not {sample:g}")
    seed, threads, clock = whole_number(seed, arg("seed"), 0), thread_count(threads), Clock()
    if output is not None:
        check_writable(output)
        if os.path.realpath(output) == os.path.realpath(checkpoint):
            raise RmraError(f"{arg('output')} would overwrite the checkpoint; give it another file")
    with opened(checkpoint) as state, closing(local_pool(threads)) as pool:
        state.progress = progress or state.progress
        state.survey()
        units, nodes = len(state.units), sum(state.units)
        chosen = random.Random(seed).sample(range(units), math.ceil(round(sample * units, 9)))
        problem, engine = state.problem, state.engine
        second = PLAIN if engine is FAST else FAST
        state.search_again(set(chosen), second, pool)
        if output is not None:
            if state.faults:
                raise RmraError(f"no record is written of a search at fault: {state.faults[0]}")
            proof.save(output, state.compact())
    best, arrays = state.best()
    gaps, sound = state.gaps(best), not state.faults
    is_all_rechecked = sound and 0 < len(chosen) == units
    return AuditResult(
        checkpoint=os.fspath(checkpoint),
        checkpoint_format=state.format,
        sensors=problem.sensors,
        given_aperture=problem.aperture,
        constraints=problem.constraints,
        engine=engine.name,
        kernel_version=max(state.kernel_versions, default=0),
        kernel_versions=state.kernel_versions,
        covered=not gaps,
        gaps=gaps,
        refuted=state.refuted(best) if sound else (),
        aperture=best,
        arrays=tuple(map(tuple, heapq.nsmallest(_MOST_ARRAYS, arrays))),
        count=len(arrays),
        complete=sound and best in state.surveys and state.surveys[best].is_whole,
        units=units,
        nodes=nodes,
        second_engine=second.name,
        sample=sample,
        seed=seed,
        rechecked=len(chosen),
        rechecked_share=sum(state.units[unit] for unit in chosen) / max(nodes, 1),
        disagreements=tuple(state.faults),
        engines=(engine.name, second.name) if is_all_rechecked else (engine.name,),
        seconds=round(clock.elapsed, 3),
        repeated=state.repeated,
        output=None if output is None else os.fspath(output),
    )
