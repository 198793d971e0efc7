"""The speed and memory targets, as ratios taken in one run. It takes about twenty minutes.

python benchmarks/speed.py [solve] [arrays] [calculix] [sweep] [hard] [sheet] [gas] [around] [seals] [lab]
    [designs] [differential]
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # so that the yardstick gets the one thread that fsi uses

import operator
import sys
import tempfile
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas

import fsi
from fsi.coupling.equilibrium import forget_kept_work

import calculix
import cross_floats
import speed_around
from timing import best_seconds, peak_MB, python, seconds_and_total_MB

SOLVE = "-m", "fsi", "solve", "lne-200-5", "--pressure", 200
UNIT, HARD = fsi.load("lne-200-5"), fsi.load("lne-1000-2")
GAS_GAUGE = Path(__file__).parent.parent / "examples" / "gas-35.toml"
missed = []


def report(what, ratio, relation, target, detail=""):
    met = {"≤": operator.le, "≥": operator.ge}[relation](ratio, target)
    missed.extend([] if met else [what])
    print(
        f"{what:52} {ratio:9.4g}  {relation} {target:<6g} {'ok' if met else 'MISSED':6} {detail}", flush=True
    )


def dense_solves(count):
    matrix, vector = np.random.default_rng(0).normal(size=(130, 130)), np.ones(130)
    return lambda: [np.linalg.solve(matrix, vector) for _ in range(count)]


@cache
def further_point_s(vary="pressure_MPa"):
    """The time of a further single solve, and of a dense solve taken in turns with it.

    There are more points than fsi keeps models or paths, so that each round builds them anew.
    """
    factors = np.linspace(0.95, 1.05, 12)
    changes = [
        {"cylinder.radius_mm": 4.000116 + 272e-6 * x, "piston.young_modulus_GPa": 626.8 * x} for x in factors
    ]
    points = {
        "pressure_MPa": [(UNIT, 200 * x, 0) for x in factors],
        "jacket_ratio": [(UNIT, 200, 0.25 * x) for x in factors],
        "unit": [(UNIT.replace(change), 200, 0) for change in changes],
    }[vary]
    point, dense = best_seconds(lambda: [fsi.solve(*point) for point in points], dense_solves(200), rounds=30)
    return point / len(points), dense / 200


def in_dense_solves(task):
    """What the task gives, and its time. The dense solves are timed before and after it."""
    before = best_seconds(dense_solves(3000), rounds=1)[0]
    outcome = []
    seconds = best_seconds(lambda: outcome.append(task()), rounds=1)[0]
    return outcome[0], seconds, seconds / ((before + best_seconds(dense_solves(3000), rounds=1)[0]) / 6000)


@cache
def command_s():
    """fsi solve, fsi budget, and a bare import of scikit-fem."""
    budget = python("-m", "fsi", "budget", "lne-200-5", "--pressure", 200)
    return best_seconds(python(*SOLVE), budget, python("-c", "import skfem"), rounds=7)


def solve_targets():
    point, dense = further_point_s()
    report("Further point / dense 130 × 130 solve", point / dense, "≤", 30, f"{1e3 * point:.2f} ms")
    for what, vary in ("At a new jacket ratio", "jacket_ratio"), ("A changed unit", "unit"):
        point, dense = further_point_s(vary)
        report(f"{what} / dense solve", point / dense, "≤", 35, f"{1e3 * point:.2f} ms")
    command, budget, bare = command_s()
    report("fsi solve / import skfem", command / bare, "≤", 3, f"{command:.2f} s")
    report("fsi solve, peak memory in MB", peak_MB(*SOLVE), "≤", 500)
    report("fsi budget / fsi solve", budget / command, "≤", 3, f"{budget:.2f} s")
    fineness = 3
    nodes = [
        sum(len(f.points_mm) for f in fsi.solve(UNIT.replace({"mesh.fineness": x}), 200).fields)
        for x in (1, fineness)
    ]
    finer = (*SOLVE, "--set", f"mesh.fineness={fineness}")
    seconds = best_seconds(python(*finer), rounds=2)[0]
    size = f"{nodes[1]:,} nodes, {nodes[1] / nodes[0]:.1f} times the default"
    print(f"fsi solve with {size}: {seconds:.1f} s, {peak_MB(*finer):.0f} MB")


def array_costs(unit, pressure, highest_ratio, ratio, targets):
    vary = {
        "pressure_MPa": np.linspace(pressure / 10, pressure, 50),
        "jacket_ratio": np.linspace(0, highest_ratio, 20),
        "piston.young_modulus_GPa": np.linspace(560, 690, 20),
    }
    fsi.sweep(unit, {"pressure_MPa": pressure})  # the first point's finite elements are in the command's time
    table, seconds, dense = in_dense_solves(partial(fsi.sweep, unit, vary, workers=1, progress=False))
    report("A sweep's point / dense solve", dense / len(table), "≤", targets[0], f"{seconds:.1f} s")
    check_rows(unit, table[[*vary, "lambda_per_MPa", "fall_rate_um_s"]], {})
    draw = partial(fsi.budget, unit, pressure, ratio, monte_carlo=100_000, workers=1, progress=False)
    budget, seconds, dense = in_dense_solves(draw)
    report("A draw / dense solve", dense / 100_000, "≤", targets[1], f"{seconds:.1f} s")
    check_rows(unit, pandas.DataFrame(budget.draws), {"pressure_MPa": pressure, "jacket_ratio": ratio})


def array_targets():
    array_costs(UNIT, 200, 0.3, 0, targets=(2, 0.6))


def hard_case():
    """Its exit gap falls to 4 nm. It has no targets."""
    print("lne-1000-2 at 1 GPa, under a jacket:")
    array_costs(HARD, 1000, 0.2, 0.2, targets=(np.inf, np.inf))
    point, dense = best_seconds(
        lambda: [fsi.solve(HARD, p, 0.2) for p in np.linspace(900, 1000, 10)], dense_solves(200), rounds=30
    )
    report("Further point / dense solve", (point / 10) / (dense / 200), "≤", np.inf)
    conditions = "lne-1000-2", "--pressure", 1000, "--jacket-ratio", 0.2
    command, bare = best_seconds(
        python("-m", "fsi", "solve", *conditions), python("-c", "import skfem"), rounds=7
    )
    report("fsi solve / import skfem", command / bare, "≤", np.inf, f"{command:.2f} s")
    (few_s, _), (draws_s, draws_MB) = (
        seconds_and_total_MB("-m", "fsi", "budget", *conditions, "--monte-carlo", count, "--workers", 2)
        for count in (10**5, 10**6)
    )
    report("A million draws on two cores, all processes' MB", draws_MB, "≤", np.inf, f"{draws_s:.0f} s")
    report("A million draws / 100,000", draws_s / few_s, "≤", np.inf)
    if calculix.available():
        report("A million draws / CalculiX loop on lne-200-5", draws_s / calculix_loop().seconds, "≤", np.inf)


@cache
def calculix_loop():
    return calculix.solve(UNIT, 200)


def check_rows(unit, table, conditions):
    """Solve a sample again, one by one, each with its own factorisations."""
    lambda_off, fall_rate_off = [], []
    for row in table.dropna().sample(12, random_state=0).to_dict("records"):
        point = conditions | row
        changed = unit.replace({key: value for key, value in row.items() if "." in key})
        again = fsi.solve(changed, point["pressure_MPa"], point["jacket_ratio"])
        lambda_off.append(abs(again.lambda_per_MPa - row["lambda_per_MPa"]))
        fall_rate_off.append(abs(again.fall_rate_um_s / row["fall_rate_um_s"] - 1))
    report("  12 rows solved again: λ, in 1/MPa", max(lambda_off), "≤", 1e-11)
    report("  12 rows solved again: fall rate, relative", max(fall_rate_off), "≤", 1e-5)


def calculix_targets():
    draws = "-m", "fsi", "budget", "lne-200-5", "--pressure", 200, "--monte-carlo", 10**6, "--workers", 2
    draws_s, draws_MB = seconds_and_total_MB(*draws)
    report("A million draws on two cores, all processes' MB", draws_MB, "≤", 1000, f"{draws_s:.0f} s")
    if not calculix.available():
        print(calculix.MISSING)
        return
    loop, ours = calculix_loop(), fsi.solve(UNIT, 200)
    print(
        f"CalculiX loop: {loop.seconds:.1f} s, {loop.passes} passes at the best relaxation, {loop.relaxation}"
    )
    for key in ("lambda_per_MPa", "fall_rate_um_s"):  # the fall rate goes as the gap cubed
        report(
            f"CalculiX against fsi, relative, {key}",
            abs(getattr(loop, key) / getattr(ours, key) - 1),
            "≤",
            4.5e-4,
        )
    report("CalculiX loop / fsi solve", loop.seconds / command_s()[0], "≥", 10)
    report("CalculiX loop / further point", loop.seconds / further_point_s()[0], "≥", 3000)
    report("A million draws on two cores / CalculiX loop", draws_s / loop.seconds, "≤", 1)


def sweep_targets():
    with tempfile.TemporaryDirectory() as folder:

        def sweep(points, workers):
            vary = (
                "--vary",
                f"pressure_MPa=20:200:{points // 10}",
                "--vary",
                "cylinder.taper_nm_per_mm=-4:4:10",
            )
            out = "--out", Path(folder) / "table.csv", "--overwrite"
            return "-m", "fsi", "sweep", "lne-200-5", *vary, *out, "--workers", workers

        short, one, two = best_seconds(
            *(python(*sweep(*s)) for s in [(20_000, 1), (200_000, 1), (200_000, 2)]), rounds=1
        )
        report("Sweep of 200,000 points: one worker / two", one / two, "≥", 1.7, f"{one:.1f} s, {two:.1f} s")
        report("Sweep: 200,000 points / 20,000 points", one / short, "≤", 11, f"{short:.1f} s for 20,000")


def design_targets():
    """The sweep begins with no finite elements at hand, and meshes each of its boxes."""
    case = UNIT.to_dict() | {"dimensions": {"outer_mm": 16, "relief_mm": 4.2, "exit_mm": 62}}
    for body in "piston", "cylinder":
        for row in case[body]["outline_mm"]:
            row[:2] = (
                {16: "outer_mm", 4.2: "relief_mm"}.get(row[0], row[0]),
                {62: "exit_mm"}.get(row[1], row[1]),
            )
    unit = fsi.load(case)
    vary = {
        "dimensions.outer_mm": np.linspace(12, 20, 50),
        "dimensions.relief_mm": np.linspace(4.15, 4.35, 40),
    }
    forget_kept_work()
    table, seconds, dense = in_dense_solves(
        partial(fsi.sweep, unit, vary, pressure_MPa=200, workers=1, progress=False)
    )
    report("A design, of 2,000 over two radii / dense solve", dense / len(table), "≤", 40, f"{seconds:.1f} s")
    check_designs(unit, table, vary)
    for key in "mounting.lift_mm", "dimensions.exit_mm":
        uncertain = unit.replace({"uncertainty": {key: {"u": 0.3}}})
        draw = partial(fsi.budget, uncertain, 200, monte_carlo=5000, workers=1, progress=False)
        budget, seconds, dense = in_dense_solves(draw)
        report(f"A draw with an uncertain {key} / dense solve", dense / 5000, "≤", 20, f"{seconds:.1f} s")
        check_designs(unit, pandas.DataFrame(budget.draws), uncertain.uncertainty)


def check_designs(unit, table, keys):
    """Solve a sample again, one by one, each on a mesh of its own."""
    misses = []
    for row in table.sample(6, random_state=0).to_dict("records"):
        again = fsi.solve(unit.replace({key: row[key] for key in keys}), 200)
        misses.append(abs(again.lambda_per_MPa - row["lambda_per_MPa"]) / again.lambda_error_per_MPa)
        misses.append(abs(again.fall_rate_um_s - row["fall_rate_um_s"]) / again.fall_rate_error_um_s)
    report("  6 rows solved again, in stated errors", max(misses), "≤", 0.1)


def differential_targets():
    stepped, plain = best_seconds(
        python("-m", "fsi", "solve", calculix.DIFFERENTIAL, "--pressure", 250), python(*SOLVE), rounds=3
    )
    report("fsi solve with two gaps / plain fsi solve", stepped / plain, "≤", 3, f"{stepped:.1f} s")
    vary = {"pressure_MPa": np.linspace(20, 200, 100), "cylinder.taper_nm_per_mm": np.linspace(-2, 2, 50)}
    units = fsi.load(calculix.DIFFERENTIAL), UNIT
    stepped, plain = best_seconds(
        *(partial(fsi.sweep, unit, vary, workers=1, progress=False) for unit in units), rounds=2
    )
    report("A sweep's point with two gaps / a plain unit's", stepped / plain, "≤", 5, f"{stepped:.1f} s")


def gas_targets():
    """The worst of five points. An ideal gas is the hardest case: its law costs nothing."""
    ratios = []
    for pressure_kPa, ambient_kPa in (1, 0), (7, 0), (100, 0), (2000, 0), (7, 101.325):
        rarefied = fsi.load(GAS_GAUGE).replace({"fluid.ambient_pressure_kPa": ambient_kPa})
        units = rarefied, rarefied.replace({"fluid.rarefied": False})
        slow, fast = best_seconds(
            *(partial(fsi.solve, unit, pressure_kPa / 1e3) for unit in units), rounds=50
        )
        ratios.append(slow / fast)
    report("A rarefied point / a viscous one", max(ratios), "≤", 3)


def seal_targets():
    """Moving a seal needs no mesh and no factorisation, so it should cost no more than changing the pressure."""
    for unit, pressure, ratio, heights in (UNIT, 200, 0.25, (50, 67)), (HARD, 500, 0.2, (45, 55)):
        sweep = partial(fsi.sweep, unit, jacket_ratio=ratio, workers=1, progress=False)
        seals = partial(sweep, {"mounting.jacket_to_mm": np.linspace(*heights, 100)}, pressure_MPa=pressure)
        pressures = partial(sweep, {"pressure_MPa": np.linspace(pressure / 10, pressure, 100)})
        of_seals, of_pressures = best_seconds(seals, pressures, rounds=3)
        assert seals().fall_rate_um_s.notna().all()
        report(
            f"{unit.name}: 100 seals / 100 pressures", of_seals / of_pressures, "≤", 2, f"{of_seals:.2f} s"
        )


def laboratory_targets():
    few, many = best_seconds(cross_floats.from_loads(100), cross_floats.from_loads(1000), rounds=3)
    report("Cross-float: 1,000 rows / 100 rows", many / few, "≤", 12, f"{many:.2f} s")


def sheet_targets():
    with tempfile.TemporaryDirectory() as folder:
        costs = []
        for count in (100_000, 1_000_000):
            trace, z = Path(folder) / "trace.csv", np.linspace(22, 62, count)
            noise = np.random.default_rng(0).normal(0, 3, count)
            np.savetxt(trace, np.c_[z, noise], "%.6f", ",", header="z_mm,deviation_nm", comments="")
            words = *SOLVE, "--set", f"cylinder.profile.file={trace}"
            costs.append([best_seconds(python(*words), rounds=1)[0], peak_MB(*words)])
        for what, (small, large) in zip(("seconds", "MB"), np.transpose(costs), strict=True):
            report(
                f"Trace: 1,000,000 / 100,000 points, {what}",
                large / small,
                "≤",
                11,
                f"{small:.1f} for 100,000",
            )


if __name__ == "__main__":
    parts = {
        "solve": solve_targets,
        "arrays": array_targets,
        "calculix": calculix_targets,
        "sweep": sweep_targets,
        "hard": hard_case,
        "sheet": sheet_targets,
        "gas": gas_targets,
        "around": partial(speed_around.all_targets, report),
        "seals": seal_targets,
        "lab": laboratory_targets,
        "designs": design_targets,
        "differential": differential_targets,
    }
    if set(sys.argv[1:]) - set(parts):
        sys.exit(__doc__)
    for name in sys.argv[1:] or parts:
        parts[name]()
    sys.exit(f"Missed: {'; '.join(missed)}" if missed else 0)
