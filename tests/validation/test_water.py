"""Shallow water over a bed, against exact solutions."""

import numpy as np

from acceptance import above, below, near, order, relative_l1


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
    mean_depth = fine.integral(fine["h"]) / 16
    below("L1 error of h", fine.summary["errors"]["h"]["l1"] / mean_depth, 0.03)
    above("order of h", order(coarse, fine, "h"), 1)


def test_river_over_a_bump_settles_with_its_jump_in_place(solve):
    run = solve("water_bump")
    below("L1 error of h", relative_l1(run, run["h"], run.last.exact("h")), 5e-3)
    steepest = np.argmax(np.diff(run["h"]))
    near("place of the jump", run.x[steepest : steepest + 2].mean(), 11.666, within=0.17)
    below("error of the discharge", abs(run["m1"] / 0.18 - 1)[abs(run.x - 11.666) > 2].max(), 0.01)


def test_solitary_wave_runs_up_as_far_as_synolakis_law_says(solve):
    run = solve("water_run_up")
    depths = np.array([state.field("h") for state in run.snapshots])
    highest = (depths - run.x / 19.85)[depths > 1e-4].max()
    near("run-up", highest, 2.831 * 19.85**0.5 * 0.019**1.25, relative=0.05)
