"""Maps over two keys, and several results in one plot."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import fsi
from fsi.plot.sweeps import overview

from helpers import NO_5, close, run

PRESSURES = [10.0, 20.0, 30.0, 40.0, 50.0]


def axes():
    return Figure(layout="constrained").add_subplot()


def grid(gaps=(1.0, 2.0, 3.0, 4.0, 5.0)):
    """A made-up table, with a λ that is a plane and a fall rate that is an exponential."""
    table = pd.DataFrame([{"pressure_MPa": p, "gap_um": gap} for p in PRESSURES for gap in gaps])
    return table.assign(
        lambda_per_MPa=1e-8 * (table.pressure_MPa + 7 * table.gap_um), fall_rate_um_s=10**table.gap_um
    )


def band_at(ax, *point):
    """The lower and the upper level of the colour at a point of a map, or None where it is blank."""
    colours = ax.collections[0]
    for index, path in enumerate(colours.get_paths()):
        if len(path.vertices) and path.contains_point(point):
            return colours.levels[index : index + 2]
    return None


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.fixture(scope="module")
def two_gaps():
    return [fsi.solve(NO_5.replace({"gap_um": gap}), 50) for gap in (0.3, 2)]


def test_a_map_has_each_value_in_its_place_and_is_blank_where_a_point_failed():
    table = grid()
    table.loc[(table.pressure_MPa == 40) & (table.gap_um == 2), "lambda_per_MPa"] = np.nan
    ax = fsi.plot.contours(table, "lambda_per_MPa", axes())
    low, high = band_at(ax, 13, 4.5)
    assert low < 44.5e-8 < high <= low + 11e-8
    assert band_at(ax, 41, 2.1) is None
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Pressure P (MPa)", "Gap (µm)")
    assert ax.get_title() == "1 of 25 points failed"


def test_a_fall_rate_over_decades_is_interpolated_by_its_logarithm():
    ax = fsi.plot.contours(grid(), "fall_rate_um_s", axes())
    assert 10 ** band_at(ax, 25, 2.4) == close([100, 300], rel=1e-12)  # 251, where a straight line gives 460


def test_rounding_draws_no_pattern():
    table = grid().assign(area_zero_mm2=50 + 1e-14 * np.arange(25))
    assert len(fsi.plot.contours(table, "area_zero_mm2", axes()).collections[0].levels) == 2


def test_a_jacket_ratio_stays_the_key_though_all_its_points_failed():
    table = grid().rename(columns={"pressure_MPa": "jacket_ratio"})
    table["jacket_pressure_MPa"] = table.jacket_ratio.where(table.jacket_ratio < 50)
    assert fsi.plot.contours(table, ax=axes()).get_xlabel().startswith("Jacket ratio")


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (grid([1.0]), "varies pressure_MPa\\."),
        (grid().assign(jacket_ratio=np.arange(25)), "two varied keys"),
        (grid([1, 2, 3]).rename(columns={"gap_um": "model"}), "model is a choice"),
        (grid()[::6], "scattered"),
        (grid().assign(lambda_per_MPa=np.nan), "no row has a number"),
    ],
)
def test_what_is_no_grid_has_no_map_but_has_curves(table, cause):
    with pytest.raises(fsi.InputError, match=cause):
        fsi.plot.contours(table, ax=axes())
    assert not overview(table, "lambda_per_MPa", axes()).collections


@pytest.mark.parametrize(("key", "other"), [("pressure_MPa", "gap_um"), ("gap_um", "pressure_MPa")])
def test_solved_points_on_one_line_give_a_curve_and_no_blank_map(key, other):
    table = grid()
    table.loc[table[other] > table[other].min(), "lambda_per_MPa"] = np.nan
    with pytest.raises(fsi.InputError, match="enclose no area"):
        fsi.plot.contours(table, ax=axes())
    curve = overview(table, "lambda_per_MPa", axes()).lines[0]
    assert curve.get_xydata().tolist() == table.dropna()[[key, "lambda_per_MPa"]].to_numpy().tolist()


@pytest.mark.parametrize(("ratios", "maps"), [(3, 0), (4, 2)])
def test_the_command_maps_a_grid_unless_a_key_has_few_values(ratios, maps, monkeypatch, unrendered):
    drawn = []
    monkeypatch.setattr("fsi.plot.sweeps.contours", lambda *given: drawn.append(given))
    vary = "--vary", "pressure_MPa=20:80:4", "--vary", f"jacket_ratio=0:0.1:{ratios}"
    assert (run("sweep", "lne-200-5", *vary, "--plot", "map.pdf").status, len(drawn)) == (0, maps)


@pytest.mark.parametrize("in_one_call", [True, False])
def test_two_profiles_share_one_gap_axis(two_gaps, in_one_call):
    ax = axes()
    for results in [two_gaps] if in_one_call else two_gaps:
        fsi.plot.profile(results, ax)
    _, right = ax.figure.axes
    assert [list(line.get_ydata()) for line in right.lines] == [list(r.profile.gap_um) for r in two_gaps]
    assert right.get_ylim()[0] == 0 and right.get_ylim()[1] > two_gaps[1].profile.gap_um.max()
    colours = [[line.get_color() for line in side.lines] for side in (ax, right)]
    assert colours[0] == colours[1] and len(set(colours[0])) == 2
    assert legend_of(ax) == ["gap_um = 0.3", "gap_um = 2", "pressure", "gap"]
    assert ax.get_title() == f"{NO_5.name}, 50 MPa"


def test_plots_that_share_their_heights_keep_their_own_gap_axes(two_gaps):
    figure = Figure()
    for result, ax in zip(two_gaps, figure.subplots(2, sharex=True), strict=True):
        fsi.plot.profile(result, ax)
    assert [len(ax.lines) for ax in figure.axes] == [1, 1, 1, 1]


def test_walls_of_other_radii_do_not_claim_one_origin(two_gaps):
    other = fsi.solve(NO_5.replace({"piston.radius_mm": 4.0}), 50)
    ax = fsi.plot.walls(two_gaps[0], axes())
    assert "4.000116 mm" in ax.get_ylabel()
    assert "the piston's radius" in fsi.plot.walls(other, ax).get_ylabel()
    assert (len(ax.lines), len(ax.collections)) == (8, 0)


@pytest.mark.parametrize("view", ["displacement", "von_mises", "von_mises_at_rest", "cutaway"])
def test_sections_stand_side_by_side_with_one_colour_scale(view, two_gaps):
    ax = getattr(fsi.plot, view)([two_gaps[0], fsi.solve(two_gaps[0].unit, 150)], axes())
    first, second, _ = ax.figure.axes
    titles = ["(1)", "(2)"] if view == "von_mises_at_rest" else ["50 MPa", "150 MPa"]
    assert [first.get_title(), second.get_title()] == titles
    assert first is ax and ax.get_shared_y_axes().joined(first, second)
    assert (
        len(
            {
                part.get_clim()
                for side in (first, second)
                for part in side.collections
                if part.get_rasterized()
            }
        )
        == 1
    )


def test_films_around_the_piston_and_residuals_take_a_list():
    results = [fsi.solve(NO_5.replace({"motion.side_force_N": force}), 50) for force in (0.2, 0.4)]
    for view in fsi.plot.film_gap, fsi.plot.film_pressure:
        first, second, _ = view(results, axes()).figure.axes
        assert list(first.collections[0].levels) == list(second.collections[0].levels)
    for view in fsi.plot.bent_axis, fsi.plot.residuals:
        assert legend_of(view(results, axes()))[:2] == [
            "motion.side_force_N = 0.2",
            "motion.side_force_N = 0.4",
        ]


def test_units_of_one_name_get_a_curve_each_against_the_pressure(two_gaps):
    assert len(fsi.plot.against_pressure(two_gaps, ax=axes()).containers) == 2


@pytest.mark.parametrize("given", [[], NO_5, [NO_5]], ids=["empty", "unit", "units"])
def test_what_is_no_result_is_refused(given):
    with pytest.raises(fsi.InputError, match="takes a result"):
        fsi.plot.profile(given)
