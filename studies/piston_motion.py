"""How much do a side load, a tilt, rotation and an oval bore change LNE's results? Can they explain the fall rates?

Each unit is taken at a middling and at its highest measured pressure, and set beside its centred, round self.
The second table tilts No. 5 in steps up to 40 mrad, or until its piston touches, to see how far a side load could go.
"""

import numpy as np
import pandas as pd

import fsi

from common import load, panels, published, run

TURNING = {"motion.speed_rpm": 20}
CAUSES = {
    "100 rpm": {"motion.speed_rpm": 100},
    "1 N, not turning": {"motion.side_force_N": 1},
    "1 N, 20 rpm": {"motion.side_force_N": 1} | TURNING,
    "1 mrad, 20 rpm": {"motion.tilt_mrad": 1} | TURNING,
    "5 mrad, 20 rpm": {"motion.tilt_mrad": 5} | TURNING,
    "oval ±50 nm, 20 rpm": {"cylinder.lobe_nm": 50} | TURNING,
    "oval ±100 nm, 20 rpm": {"cylinder.lobe_nm": 100} | TURNING,
}
PRESSURES_MPA = {"lne-1000-2": (200, 800)}
USUAL_PRESSURES_MPA = 70, 200
TILTS_MRAD = 10, 20, 30, 40


def measured_points():
    table = published("measured_fall_rates")
    wanted = [
        row.pressure_MPa in PRESSURES_MPA.get(row.unit, USUAL_PRESSURES_MPA) for row in table.itertuples()
    ]
    return table[wanted]


def effect(point, changes):
    """The effect of a change on the centred, round unit. The row has no numbers where the piston touches."""
    conditions = point.pressure_MPa, point.jacket_ratio
    centred = fsi.solve(load(point.unit), *conditions)
    row = {"unit": point.unit, "pressure_MPa": point.pressure_MPa, "jacket_ratio": point.jacket_ratio}
    row["needed_percent"] = 100 * (point.fall_rate_um_s / centred.fall_rate_um_s - 1)
    try:
        result = fsi.solve(load(point.unit).replace(changes), *conditions)
    except fsi.NoSolutionError:
        return row
    return row | {
        "fall_rate_percent": 100 * (result.fall_rate_um_s / centred.fall_rate_um_s - 1),
        "lambda_1e-7": 1e7 * (result.lambda_per_MPa - centred.lambda_per_MPa),
        "area_ppm": 1e6 * (result.area_mm2 / centred.area_mm2 - 1),
        "eccentricity": result.eccentricity,
    }


def effects(points, causes=CAUSES):
    rows = [
        {"cause": cause} | effect(point, causes[cause]) for point in points.itertuples() for cause in causes
    ]
    return pd.DataFrame(rows)


def summary(table):
    """The range of each effect over all points."""
    groups = table.groupby("cause", sort=False)
    ranges = groups[["fall_rate_percent", "lambda_1e-7", "area_ppm"]].agg(["min", "max"]).round(4) + 0.0
    ranges.columns = [f"{name}_{end}" for name, end in ranges.columns]
    return ranges.assign(touching=groups.size() - groups.eccentricity.count()).reset_index()


def heaviest_tilts(points):
    """For each turning piston, the tilt that raises its fall rate most among those that it can carry."""
    rows = []
    for point in points.itertuples():
        carried = []
        for tilt in TILTS_MRAD:
            row = effect(point, {"motion.tilt_mrad": tilt} | TURNING)
            if "eccentricity" not in row:
                break
            carried.append(row | {"tilt_mrad": tilt})
        rows.append(max(carried, key=lambda row: row["fall_rate_percent"], default=row))
    return pd.DataFrame(rows)


def figure(table, heaviest):
    drawn, (ax,) = panels(1, 1, height=4.6)
    groups = [*table.groupby("cause", sort=False), ("No. 5, worst tilt up to 40 mrad", heaviest)]
    for (cause, rows), marker in zip(groups, "os^Dv<>P", strict=False):
        ax.plot(rows.needed_percent, rows.fall_rate_percent, marker, markersize=4, label=cause)
    needed = np.geomspace(table.needed_percent.min(), table.needed_percent.max())
    ax.plot(needed, needed, "k-", linewidth=1, label="would explain it")
    ax.set(
        xscale="log", xlabel="Measured over computed fall rate (% more)", ylabel="Change of the fall rate (%)"
    )
    ax.set_xticks(ticks := [20, 50, 100, 200, 500], labels=ticks)
    ax.set_xticks([], minor=True)
    ax.set_yscale("symlog", linthresh=0.1)
    drawn.legend(fontsize=7, loc="outside lower center", ncols=3)
    return drawn


def study(out):
    points = measured_points()
    table = effects(points)
    out.store("piston_motion", table)
    out.table(
        "piston_motion_ranges",
        f"Changes from the centred, round unit, at {len(points)} points",
        summary(table),
    )
    heaviest = heaviest_tilts(points[(points.unit == "lne-200-5") & (points.jacket_ratio == 0)])
    both = pd.concat([table, heaviest])
    share = (both.fall_rate_percent / both.needed_percent).max()
    verdict = "No" if share < 1 else "At some points"
    note = f"Do they explain the measured fall rates? {verdict}: at best, one gives {share:.0%} of what is missing."
    out.table(
        "piston_motion_limits", "The most that these tilts do to No. 5, free, at 20 rpm", heaviest, note
    )
    out.figure("piston_motion", figure(table, heaviest))
    return table, heaviest


if __name__ == "__main__":
    run(study)
