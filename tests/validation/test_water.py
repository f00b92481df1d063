"""Shallow water over a bed, against exact solutions."""

import numpy as np

from acceptance import below, near, relative_l1


def depth_error(run):
    return relative_l1(run, run["h"], run.last.exact("h"))


def test_ritters_dam_break(solve):
    run = solve("water_dam_break")
    below("mean error of h", run.integral(abs(run["h"] - run.last.exact("h"))) / 5, 2e-3)
    below("largest speed, against that of the front", run.speed().max(), 2)


def test_lake_stays_at_rest(solve):
    run = solve("water_lake")
    assert (run.snapshots[0].field("h") == 0).any()
    for name in ("h", "m1", "m2"):
        below(f"change of {name}", abs(run[name] - run.snapshots[0].field(name)).max(), 1e-11)


def test_thackers_bowl_converges(solve):
    coarse, fine = (solve("water_bowl", {"mesh.elements": count}) for count in (12, 24))
    below("L1 error of h", depth_error(fine), 0.02)
    below("its share of that on half the mesh", depth_error(fine) / depth_error(coarse), 0.5)


def test_river_over_a_bump_settles_with_its_jump_in_place(solve):
    run = solve("water_bump")
    below("L1 error of h", depth_error(run), 5e-3)
    steepest = np.argmax(np.diff(run["h"]))
    near("place of the jump", run.x[steepest : steepest + 2].mean(), 11.666, within=0.17)
    below("error of the discharge", abs(run["m1"] / 0.18 - 1)[abs(run.x - 11.666) > 2].max(), 0.01)


def test_solitary_wave_runs_up_as_far_as_synolakis_law_says(solve):
    run = solve("water_run_up")
    highest = max((-run.x / 19.85)[state.field("h") > 1e-4].max() for state in run.snapshots)
    near("run-up", highest, 2.831 * 19.85**0.5 * 0.019**1.25, relative=0.05)
