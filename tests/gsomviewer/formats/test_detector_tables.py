import io

import numpy as np
import openpyxl
import pytest

from gsomviewer.formats.detectors import MAX_BYTES, read_detector_table
from tests.support.detectors import read

HEADER = "time_s,position_m,flow_veh_h,speed_kmh"


def table(reading=lambda row, at: "1200,80", places=(0, 100, 200), rows=12):
    lines = (f"{30 * row},{at},{reading(row, at)}" for row in range(rows) for at in places)
    return "\n".join([HEADER, *lines]) + "\n"


def open_keys(result):
    return [question.key for question in result.questions if question.answer is None]


def test_mileposts_mph_and_counts_become_metres_km_h_and_flows():
    rows = [
        f"2020-03-0{day} {time},{post},100,50"
        for day, time in ((2, "23:50"), (2, "23:55"), (3, "00:00"))
        for post in (12.75, 12.25)
    ]
    data = read("\n".join(["Timestamp,Milepost,Flow (veh/5 min),Speed (mph)", *rows])).data
    assert (data.names, data.interval_s, data.duration_s) == (("12.25", "12.75"), 300, 900)
    assert data.position_m == pytest.approx([0, 804.672])
    assert (data.flow == 1200).all() and data.speed_kmh == pytest.approx(np.full((3, 2), 80.4672))


@pytest.mark.parametrize(
    "text",
    [
        "Loop survey\n\nZeit;km;Anzahl Kfz;v (km/h)\n"
        "07:00;1,5;10;72,0\n07:00;2,0;10;72,0\n07:01;1,5;10;72,0\n07:01;2,0;10;72,0",
        "Time\tx\tFlow\tSpeed\nmin\tm\tveh/h\tm/s\n1\t-250\t600\t20\n1\t250\t600\t20\n"
        "2\t-250\t600\t20\n2\t250\t600\t20",
        "Station,Time,Distance (m),Count,Occupancy (%),Mean speed (kph)\n"
        "A,7:00 AM,0,10,4,72\nA,7:01 AM,0,10,4,72\nB,7:00 AM,500,10,4,72\nB,7:01 AM,500,10,4,72",
        "t (s),x (m),Lane,Flow (veh/h),Speed (km/h)\n"
        + "".join(f"{t},{x},1,200,120\n{t},{x},2,400,60\n" for t in (0, 60) for x in (0, 500)),
    ],
)
def test_tables_as_people_save_them(text):
    data = read(text).data
    assert (data.interval_s, list(data.position_m)) == (60, [0, 500])
    assert np.allclose(data.flow, 600) and np.allclose(data.speed_kmh, 72)


def test_a_workbook_and_density_in_place_of_flow():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["time_s", "position_km", "density (veh/km)", "speed_kmh"])
    for row in ([time, at, 12.5, 80] for time in (0, 20) for at in (1.125, 1.625)):
        book.active.append(row)
    book.save(saved)
    data = read_detector_table(saved.getvalue(), {}).data
    assert list(data.position_m) == [0, 500] and (data.flow == 1000).all()


def test_units_that_are_not_named_are_asked_for():
    text = table().replace(HEADER, "time_s,position,flow,speed")
    assert open_keys(read(text)) == ["positions", "flows", "speeds"]
    data = read(text, positions="feet", flows="an hour", speeds="mph", direction="lower").data
    assert data.names == ("200", "100", "0") and data.position_m[-1] == pytest.approx(60.96)


def test_gaps_stay_gaps_and_are_told():
    text = table().replace("60,0,1200,80\n", "").replace("90,0,1200,80", "90,0,,")
    result = read(text.replace("30,100,1200,80", "30,100,-1,n/a", 1))
    assert np.argwhere(np.isnan(result.data.speed_kmh)).tolist() == [[1, 1], [2, 0], [3, 0]]
    assert (
        "gaps in 2 of 12 intervals. The longest lasts 1 min, and starts 1 min into"
        in result.notes[0]
    )
    assert "gaps in 1 of 12 readings" in result.notes[1]


def test_repeated_times_are_asked_about_if_they_differ():
    assert read(table() + "0,0,1200,80").notes == ["Rows that repeat another are left out: 1."]
    text = table() + "0,0,1000,60"
    assert open_keys(read(text)) == ["repeats"]
    assert "Row 38 repeats the time and station of row 2" in str(read(text).questions)
    speeds = [
        read(text, repeats=each).data.speed_kmh[0, 0] for each in ("average", "first", "last")
    ]
    assert speeds == [70, 80, 60]


def test_an_impossible_speed_is_a_gap_and_zero_is_a_standstill_only_in_a_queue():
    result = read(table(lambda row, at: "1200,400" if (row, at) == (1, 100) else "1200,80"))
    assert "Row 6, column D: “400” gives an impossible speed" in result.notes[0]
    assert np.isnan(result.data.speed_kmh[1, 1])
    data = read(table(lambda row, at: "0,0" if row == 5 else f"900,{8 if at else 80}")).data
    assert np.isnan(data.speed_kmh[5, 0]) and data.speed_kmh[5, 1] == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table(places=[40]), "only one station, at 40"),
        (table(rows=1), "only one time"),
        (table(lambda row, at: "1200,800"), "impossible speed, above 250 km/h, like 35 more"),
        (table() + "360,0,1200,-20", "Row 38, column D: “-20” is negative"),
        (table() + "360,north,1200,80", "“north” is not a position"),
        (table() + "345,0,1200,80", "“345” falls between the other times"),
        (table() + "90000000,0,1200,80", "past the limit of 20,000 intervals"),
        (table(places=range(201), rows=2), "201 stations is past the limit of 200"),
        (table(places=(0, 0.5)), "span only 0.5 m"),
        ("time_s,flow_veh_h\n0,100\n30,100", "No column gives the position or the speed"),
        (" " * (MAX_BYTES + 1), "larger than the limit of 20 MB"),
        ("", "empty"),
    ],
    ids=lambda value: value[-30:],
)
def test_bad_data_is_refused_with_its_cause(text, message):
    assert message in read(text).error


@pytest.mark.parametrize(
    ("broken", "reason"),
    [("500,{}", "counts 42% of what"), ("0,{}", "counts no vehicles"), ("1200,88", "same speed")],
)
def test_a_broken_station_is_flagged_and_left_out_unless_kept(broken, reason):
    def reading(row, at):
        return (broken if at == 200 else "1200,{}").format(30 + 6 * row)

    text = table(reading, places=range(0, 500, 100))
    result = read(text)
    assert list(result.flagged) == ["200"] and reason in result.flagged["200"]
    assert "200" not in result.data.names and "200" in read(text, **{"200": "keep"}).data.names


def test_a_ramp_is_not_taken_for_a_fault():
    text = table(lambda row, at: f"{2400 if at > 100 else 1200},80", places=range(0, 400, 100))
    assert read(text).flagged == {}
