"""The ball problem by PETSc, as a yardstick for `cargo bench --bench plane -- ball`.

Five-point differences, the reduced-space Newton method `vinewtonrsls`, conjugate gradients with geometric multigrid,
and grid sequencing: the method of chapter 12 of Bueler, PETSc for Partial Differential Equations.

    apt-get install python3-petsc4py-real python3-numpy
    PETSC_DIR=$(echo /usr/lib/petscdir/petsc*/*-real) /usr/bin/python3 benches/petsc.py 128 512 2048

Each argument is a number of intervals; other options go to PETSc. Time spent in Python's callbacks is not charged.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import petsc4py

petsc4py.init([argument for argument in sys.argv if not argument.isdigit()])
from petsc4py import PETSc  # noqa: E402

Field = np.ndarray[Any, np.dtype[np.float64]]

RADIUS = 0.697965148223374
# Grid sequencing starts from the first grid with no more intervals than this, or with an odd number.
COARSEST = 8
OPTIONS = {
    "snes_type": "vinewtonrsls",
    "snes_rtol": "1e-4",
    "ksp_type": "cg",
    "ksp_rtol": "1e-2",
    "pc_type": "mg",
    "mg_levels_ksp_type": "richardson",
    "mg_levels_ksp_max_it": "1",
    "mg_levels_pc_type": "sor",
}

python_seconds = 0.0


def uncharged(callback: Callable[..., None]) -> Callable[..., None]:
    def timed(*arguments: Any) -> None:
        global python_seconds
        start = time.process_time()
        callback(*arguments)
        python_seconds += time.process_time() - start

    return timed


def radii(nodes: int) -> Field:
    x = np.linspace(-2.0, 2.0, nodes)
    return np.hypot(x[:, None], x[None, :])


def obstacle(r: Field) -> Field:
    return np.where(r <= 0.9, np.sqrt(np.maximum(1 - r * r, 0)), (1 - 0.9 * r) / np.sqrt(0.19))


def exact(r: Field) -> Field:
    outside = RADIUS**2 / np.sqrt(1 - RADIUS**2) * np.log(2 / np.maximum(r, RADIUS))
    return np.where(r <= RADIUS, obstacle(r), outside)


def edge_values(nodes: int) -> Field:
    return exact(np.hypot(np.linspace(-2.0, 2.0, nodes), 2.0))


@uncharged
def residual(snes: PETSc.SNES, values: PETSc.Vec, out: PETSc.Vec) -> None:
    """-h^2 times the Laplacian. The edges' values go to the right-hand side, which keeps the matrix symmetric."""
    nodes = round(values.getSize() ** 0.5)
    given = values.array_r.reshape(nodes, nodes)
    v = given.copy()
    v[0] = v[-1] = v[:, 0] = v[:, -1] = edge_values(nodes)
    f = out.array_w.reshape(nodes, nodes)
    f[:] = 4 * (given - v)
    f[1:-1, 1:-1] = 4 * v[1:-1, 1:-1] - v[:-2, 1:-1] - v[2:, 1:-1] - v[1:-1, :-2] - v[1:-1, 2:]


@uncharged
def jacobian(snes: PETSc.SNES, values: PETSc.Vec, operator: PETSc.Mat, matrix: PETSc.Mat) -> None:
    if not matrix.getAttr("is_filled"):
        nodes = round(values.getSize() ** 0.5)
        is_inner = np.zeros((nodes, nodes), dtype=bool)
        is_inner[1:-1, 1:-1] = True
        starts, columns, _ = matrix.getValuesCSR()
        rows = np.repeat(np.arange(nodes * nodes, dtype=columns.dtype), np.diff(starts))
        entries = np.where(rows == columns, 4.0, -1.0 * (is_inner.ravel()[rows] & is_inner.ravel()[columns]))
        matrix.setValuesCSR(starts, columns, entries)
        matrix.setAttr("is_filled", True)
    matrix.assemble()


def solve(intervals: int) -> tuple[float, int]:
    """The largest error over the nodes, and the Newton iterations on the last grid."""
    coarsest = intervals
    while coarsest > COARSEST and coarsest % 2 == 0:
        coarsest //= 2
    grid = PETSc.DMDA().create(sizes=(coarsest + 1, coarsest + 1), stencil_type="star", stencil_width=1)
    values = grid.createGlobalVec()
    while True:
        nodes = grid.getSizes()[0]
        lower, upper = grid.createGlobalVec(), grid.createGlobalVec()
        uncharged(lambda: lower.setArray(obstacle(radii(nodes)).ravel()))()
        upper.set(PETSc.INFINITY)
        snes = PETSc.SNES().create()
        snes.setDM(grid)
        snes.setFunction(residual, grid.createGlobalVec())
        snes.setJacobian(jacobian)
        snes.setFromOptions()
        snes.setVariableBounds(lower, upper)
        snes.solve(None, values)
        if snes.getConvergedReason() <= 0:
            raise SystemExit(f"PETSc did not converge on {nodes} nodes: reason {snes.getConvergedReason()}")
        iterations = snes.getIterationNumber()
        snes.destroy()
        if nodes > intervals:
            break
        finer = grid.refine()
        guess = finer.createGlobalVec()
        grid.createInterpolation(finer)[0].mult(values, guess)
        grid, values = finer, guess
    errors: list[float] = []
    uncharged(lambda: errors.append(np.abs(values.array_r - exact(radii(nodes)).ravel()).max()))()
    return errors[0], iterations


def main() -> None:
    global python_seconds
    options = PETSc.Options()
    for name, value in OPTIONS.items():
        if not options.hasName(name):
            options.setValue(name, value)
    print(f"PETSc {'.'.join(map(str, PETSc.Sys.getVersion()))}\n    n     error  iterations  seconds")
    for intervals in [int(argument) for argument in sys.argv[1:] if argument.isdigit()] or [128, 256, 512, 1024]:
        python_seconds, start = 0.0, time.process_time()
        error, iterations = solve(intervals)
        seconds = time.process_time() - start - python_seconds
        print(f"{intervals:5} {error:9.2e} {iterations:11} {seconds:8.3f}", flush=True)


if __name__ == "__main__":
    main()
