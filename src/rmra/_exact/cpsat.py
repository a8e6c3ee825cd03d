"""The `cpsat` method: a second opinion from OR-Tools, with none of the kernel's pruning rules."""

import queue
from collections.abc import Generator
from concurrent.futures import wait
from contextlib import suppress
from typing import Any

from rmra._base.extras import import_extra
from rmra._base.spelling import arg
from rmra._base.threads import thread_pool
from rmra._core.positions import Positions
from rmra._exact.integer_programme import linear_model
from rmra._exact.method import Effort
from rmra._problem.problem import Problem
from rmra._runs.units import turn_of

_POLL_SECONDS = 0.05


def load() -> Any:
    return import_extra("ortools.sat.python.cp_model", "cpsat", arg("method", "cpsat"))


def arrays(problem: Problem, effort: Effort) -> Generator[Positions, None, None]:
    """The solver runs on a thread of its own, so that this one can watch the clock."""
    cp_model = load()
    model, sensors = _state(cp_model, problem, effort)
    solver = _solver(cp_model)
    found: queue.Queue[Positions] = queue.Queue(maxsize=1024)

    class Collect(cp_model.CpSolverSolutionCallback):  # type: ignore[misc, name-defined]
        def on_solution_callback(self) -> None:
            effort.nodes = self.num_branches
            found.put(tuple(p for p, variable in enumerate(sensors) if self.value(variable)))

    with thread_pool(1) as thread:
        solving = thread.submit(solver.solve, model, Collect())
        solving.add_done_callback(lambda _: found.put(()))
        try:
            while True:
                effort.report(0.0)
                with suppress(queue.Empty):
                    if not (array := found.get(timeout=_POLL_SECONDS)):
                        break
                    if array == problem.ways_round(array)[0]:
                        yield array
        finally:
            while not solving.done() or not found.empty():
                solver.stop_search()
                while not found.empty():
                    found.get()
                wait([solving], _POLL_SECONDS)
    if solving.result() not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
        raise RuntimeError(f"CP-SAT ended as {solver.status_name(solving.result())}")
    effort.nodes = solver.num_branches


def _state(cp_model: Any, problem: Problem, effort: Effort) -> tuple[Any, list[Any]]:
    aperture = effort.aperture
    linear, model = linear_model(problem, [aperture]), cp_model.CpModel()
    variables = {name: model.new_bool_var(name) for name in linear.variables}
    for terms, sense, bound in linear.rows:
        effort.clock.check()
        total = sum(coefficient * variables[name] for name, coefficient in terms.items())
        model.add({"<=": total <= bound, ">=": total >= bound, "=": total == bound}[sense])
    sensors = [variables[f"x{p}"] for p in range(aperture + 1)]
    model.add_bool_and(sensors[p] for p in problem.paper_sites(aperture))
    outside_in = sorted(range(aperture + 1), key=lambda p: turn_of(p, aperture))
    model.add_decision_strategy(
        [sensors[p] for p in outside_in], cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE
    )
    return model, sensors


def _solver(cp_model: Any) -> Any:
    solver = cp_model.CpSolver()
    solver.parameters.enumerate_all_solutions = True
    solver.parameters.num_workers = 1  # More would make the order of the arrays vary.
    solver.parameters.catch_sigint_signal = False
    # Branching from the ends inward, without the weak linear relaxation, is its fastest setting.
    solver.parameters.search_branching = cp_model.FIXED_SEARCH
    solver.parameters.linearization_level = 0
    return solver
