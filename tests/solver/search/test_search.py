import math
from collections import Counter

import pytest

import gsomviewer
from solver.errors import InputError
from solver.progress import Cancelled, ProgressToken
from solver.search import Search, summarise
from solver.search.evolution import minimise
from solver.search.ranking import best_runs
from solver.search.resume_file import ResumeFile
from solver.search.runs import as_result
from tests.support.searches import finished, found, study

LIGHT = ("J.phase1=0:30:2", "J.phase2=0:30:2")


@pytest.mark.parametrize(
    ("scenario", "ranges"),
    [
        ("roundabout", ["J1.beta=0:1:0.5", "J1.strict=0:1:1", "west.inflow=0:80:40"]),
        ("roundabout", ["east.drivers=0:1:0.5", "J2.alpha=0:1:0.5"]),
        ("merge", ["1.speed=30:90:30", "2.initial_density=0:133:133", "J.beta=0:1:0.5"]),
        (
            "roundabout-signals",
            ["J1.cycle,J3.cycle=40:80:40", "J1.phase1=0:50:25", "J3.offset=0:9:9"],
        ),
    ],
)
@pytest.mark.parametrize("has_event", [False, True])
def test_each_run_is_exactly_the_run_of_that_setting(scenario, ranges, has_event):
    scenario = gsomviewer.load(scenario)
    if has_event:
        changes = {"west.inflow": 20, "2.speed": 50}
        scenario = scenario.replace(events=[{"time_s": 200, "set": changes}])
    asked = study(scenario, *ranges)
    runs = finished(asked).results.runs
    assert runs.size == asked.runs
    for point, totals in zip(*runs, strict=True):
        alone = gsomviewer.simulate(scenario.with_controls(asked.setting(point)))
        assert totals.item() == as_result(alone)


def test_tied_signals_keep_one_cycle_whatever_their_phases():
    asked = study("roundabout-signals", "J1.cycle,J3.cycle=40:80:40", "J1.phase1=10:50:40")
    controls = asked.scenario.with_controls(asked.setting((1, 0))).controls()
    assert [controls["J1.cycle"], controls["J3.cycle"]] == pytest.approx([80, 80])
    assert controls["J1.split"] == pytest.approx(10 / (10 + 29))


@pytest.mark.parametrize("options", [{}, {"method": "global", "budget": 120, "seed": 3}])
def test_one_thread_and_two_find_the_same(options):
    asked = study("merge-signal", *LIGHT, **options)
    assert found(finished(asked, workers=1)) == found(finished(asked, workers=2))


def test_a_cycle_of_0_s_is_skipped_and_the_rest_are_run():
    search = finished(study("merge-signal", *LIGHT))
    assert search.is_complete
    assert search.results.runs.size == 16 * 16 - 1
    assert "cycle of 0 s" in search.results.skipped[0, 0]


def test_a_search_with_no_valid_candidate_says_why():
    asked = study("merge", "1.speed=200:300:50")
    with pytest.raises(InputError, match=r"No candidate could be run.*unstable"):
        summarise(finished(asked), asked.goal)


def test_cancelling_keeps_what_was_found():
    asked = study("merge-signal", "J.phase1=1:90:1", "J.phase2=1:90:1")
    progress = ProgressToken()
    search = Search(asked, on_batch=lambda batch: progress.cancel())
    with pytest.raises(Cancelled):
        search.run(workers=2, progress=progress)
    assert not search.is_complete
    assert 0 < search.results.runs.size < asked.runs / 10
    assert math.isfinite(summarise(search, asked.goal).best.totals["F"])


@pytest.mark.parametrize("options", [{}, {"method": "global", "budget": 120}])
def test_a_resumed_search_repeats_no_run_and_ends_the_same(tmp_path, options):
    asked = study("merge-signal", *LIGHT, **options)
    resume_file = ResumeFile(tmp_path, asked, pytest.fail)
    progress = ProgressToken()
    first = Search(asked, on_batch=lambda batch: (resume_file.append(batch), progress.cancel()))
    with pytest.raises(Cancelled):
        first.run(workers=1, progress=progress)
    with resume_file.path.open("a") as file:
        file.write("\n[[[3, 4], [396.0, 38")  # as a kill leaves it
    known, fresh = resume_file.read(), {}
    resumed = Search(asked, known, fresh.update)
    resumed.run()
    assert len(known) == first.results.tried > 0
    assert fresh
    assert not fresh.keys() & known.keys()
    assert found(resumed) == found(finished(asked))


def test_a_resume_file_serves_only_its_own_scenario_and_ranges(tmp_path):
    other = gsomviewer.load("merge").with_controls({"west.inflow": 59})
    studies = [
        study("merge", "J.beta=0:1:0.1"),
        study("merge", "J.beta=0:1:0.2"),
        study(other, "J.beta=0:1:0.1"),
    ]
    assert len({ResumeFile(tmp_path, each, pytest.fail).path for each in studies}) == 3


@pytest.mark.parametrize("seed", range(5))
def test_the_global_method_finds_the_floor_of_a_rippled_bowl(seed):
    floor, scores, asked = (11, 52, 30), {}, Counter()

    def score(points):
        asked.update(points)
        for point in points:
            offsets = [(index - at) / 6 for index, at in zip(point, floor, strict=True)]
            scores[point] = sum(x * x - 3 * math.cos(2 * math.pi * x) for x in offsets)
        return [scores[point] for point in points]

    minimise(score, (66, 66, 66), (0, 0, 0), 3000, seed)
    assert min(scores, key=scores.get) == floor
    assert len(asked) == asked.total() <= 3000


@pytest.mark.parametrize("options", [{}, {"method": "global", "budget": 60}])
def test_each_cell_of_a_map_holds_the_optimum_of_its_own_search(options):
    over = ["ramp.inflow=10:70:60", "ramp.drivers=0:1:1"]
    asked = study("merge", "J.beta=0:1:0.05", over=over, **options)
    search = finished(asked)
    best = best_runs(asked, search.results.runs, asked.goal)
    assert (best.size, search.share_done) == (4, 1)
    for setting in map(asked.setting, best.points):
        beta = setting.pop("J.beta")
        alone = gsomviewer.search(asked.scenario.with_controls(setting), {"J.beta": (0, 1, 0.05)})
        assert alone.best == {"J.beta": beta}


def test_the_global_method_starts_from_the_current_setting_and_follows_its_seed():
    scenario = gsomviewer.load("merge-signal").with_controls({"J.phase1": 17, "J.phase2": 23})
    ranges = ("J.phase1=1:90:1", "J.phase2=1:90:1")
    one, other = (
        found(finished(study(scenario, *ranges, method="global", budget=50, seed=seed)))[0]
        for seed in (1, 2)
    )
    assert [16, 22] in one
    assert one != other


def test_the_global_method_moves_away_from_what_cannot_be_run():
    asked = study("merge", "1.speed=40:300:1", "J.beta=0:1:0.01", method="global", budget=200)
    results = finished(asked).results
    assert 0 < len(results.skipped) < results.runs.size
