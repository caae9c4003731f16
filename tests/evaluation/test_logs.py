"""Logs as loggers and historians write them. Each holds flows whose mean is 101 kg/s."""

import tomllib
from datetime import datetime, timedelta

import openpyxl
import pytest
from logged_tests import START, evaluated, log_text, pump_run, pump_text
from pytest import approx

import heatbalance as hb

FLOW = 'suction.m = "FT1"'
BOTH = 'suction = { m = "FT1", T = "TT1" }'
FLOWS = [99, 100, 101, 104]
TIMES = [START + timedelta(minutes=10 * row) for row in range(4)]
PLAIN = log_text({"FT1 [kg/s]": FLOWS})


def spelt(header, pattern, times=TIMES):
    rows = (pattern.format(t=time, m=flow) for time, flow in zip(times, FLOWS, strict=True))
    return "\n".join([header, *rows]) + "\n"


def means(*logs, readings=FLOW, test=""):
    run = pump_run(readings, *logs, test=test)
    assert run["valid"]
    return [each["value"] for each in run["readings"].values()]


@pytest.mark.parametrize(
    "stamp",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%Y/%m/%d %H:%M",
        "%d.%m.%Y %H:%M:%S",
        "%d/%m/%y %H:%M",
        "%m/%d/%Y %I:%M:%S %p",
        "%d-%b-%y %H:%M:%S.000",
        '"%B %d, %Y %H:%M"',
        "%Y%m%dT%H%M%S",
    ],
)
def test_the_usual_spellings_of_a_time(stamp):
    assert means(spelt("Time,FT1 [kg/s]", f"{{t:{stamp}}},{{m}}")) == approx([101])


@pytest.mark.parametrize(
    ("header", "row", "test"),
    [
        ("Date;Time;FT1\n;;kg/s", "{t:%d.%m.%Y};{t:%H:%M};{m},0", ""),
        ("Scan\tft1 (kg/s)\tTimestamp", "7\t{m}\t{t}", ""),
        ("Time,FT1 [kg/s]", "{t:%H:%M:%S},{m}", "log.day = 2026-06-17"),
        ("Saved,Read,FT1 [kg/s]", "2026-06-18 08:00,{t},{m}", 'log.time = "Read"'),
        ("Tag,Time,Value,Unit", "FT1,{t},{m},kg/s", ""),
        ("Time,FT1 [kg/s]", "{t:%Y-%m-%dT08:%M}Z,{m}", 'utc_offset = "+02:00"'),
        ("Time,FT1 [kg/s]", "{t:%Y-%m-%d 11:%M},{m}", 'log.shift = "-1 h"'),
    ],
)
def test_layouts_and_clocks(header, row, test):
    assert means(spelt(header, row), test=test) == approx([101])


def test_a_run_may_pass_midnight():
    times = [datetime(2026, 6, 17, 23, 45) + timedelta(minutes=10 * row) for row in range(4)]
    test = "runs.1 = { start = 2026-06-17 23:45:00, end = 00:15:00 }\nlog.day = 2026-06-17"
    for row in ("{t},{m}", "{t:%H:%M},{m}"):
        assert means(spelt("Time,FT1 [kg/s]", row, times), test=test) == approx([101])


def test_an_ambiguous_day_and_month_is_refused_unless_stated():
    log = spelt("Time,FT1 [kg/s]", "04/03/2026 {t:%H:%M},{m}")
    march = "runs.1 = { start = 2026-03-04 10:00:00, end = 10:30:00 }\n"
    with pytest.raises(hb.InputError, match=r"4 March 2026.*3 April 2026.*date_order"):
        means(log, test=march)
    assert means(log, test=march + 'log.date_order = "dmy"') == approx([101])
    assert means(log + "13/03/2026 10:00,0\n", test=march) == approx([101])
    with pytest.raises(hb.InputError, match=r"has no readings: log1.csv runs from 2026-04-03"):
        means(log, test=march + 'log.date_order = "mdy"')


def test_each_tag_may_have_its_own_times():
    log = "Time,FT1 [kg/s],Time,TT1 [°C]\n" + "".join(
        f"{time},{flow},{time + timedelta(minutes=5)},{warmth}\n"
        for time, flow, warmth in zip(TIMES, FLOWS, [90, 91, 92, 500], strict=True)
    )
    assert means(log, readings=BOTH) == approx([101, 364.15])


def test_a_historians_bad_quality_is_left_out():
    log = spelt("TagName,DateTime,Value,Units,Quality", "FT1,{t},{m},kg/s,Good\nX,{t},7,V,Good")
    log += "FT1,2026-06-17 10:05:00,0,kg/s,Uncertain\n"
    run = pump_run(FLOW, log, test='max_left_out = "20 %"')
    assert run["readings"]["suction.m"]["value"] == approx(101)
    assert [(e["row"], e["reason"]) for e in run["left_out"]] == [
        (10, "its quality is 'Uncertain'")
    ]


@pytest.mark.parametrize(
    ("header", "row", "test"),
    [
        ("Time,FT1 [kg/s],FT1.Status", "{t},{m},Good", ""),
        ("Time,X,Quality,FT1 [kg/s],Quality", "{t},7,Bad,{m},192", ""),
        ("Time,FT1 [kg/s],FT1 quality", "{t},{m},0", 'log.good_quality = "0"'),
    ],
)
def test_a_quality_may_stand_beside_its_tag(header, row, test):
    bad = row.rpartition(",")[0].format(t="2026-06-17 10:05", m=0) + ",24\n"
    assert means(spelt(header, row) + bad, test=f'max_left_out = "20 %"\n{test}') == approx([101])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("UTC,Local,FT1 [kg/s]", "{t:%Y-%m-%d 08:%M},{t},{m}"),
        ("UTC,FT1 [kg/s],Local", "{t:%Y-%m-%d 08:%M},{m},{t}"),
        ("UTC,Local,Tag,Value,Unit", "{t:%Y-%m-%d 08:%M},{t},FT1,{m},kg/s"),
    ],
)
def test_two_clocks_for_the_same_readings_are_not_chosen_between(header, row):
    with pytest.raises(hb.InputError, match=r"both 'UTC' and 'Local' hold times.*time ="):
        means(spelt(header, row))
    assert means(spelt(header, row), test='log.time = "Local"') == approx([101])


def test_files_may_hold_different_tags_at_different_rates():
    assert means(PLAIN, {"TT1 [°C]": [90] * 7}, readings=BOTH) == approx([101, 363.15])


def test_files_may_overlap_and_come_in_any_order():
    late = log_text({"FT1 [kg/s]": FLOWS[1:]}, [10, 20, 30])
    early = log_text({"FT1 [kg/s]": FLOWS[:3]}, [0, 10, 20])
    assert means(late, early) == approx([101])


def test_options_may_be_for_one_file():
    late = log_text({"TT1 [°C]": [90] * 4}, [60, 70, 80, 90])
    test = 'log = [{ file = "*2.csv", shift = "-1 h" }]'
    assert means(PLAIN, late, readings=BOTH, test=test) == approx([101, 363.15])


def test_a_workbook_with_real_dates_on_two_sheets():
    book = openpyxl.Workbook()
    for sheet, rows in ((book.active, slice(2)), (book.create_sheet("Later"), slice(2, 4))):
        for row in (["Unit 2"], [], ["Time", "FT1"], [None, "kg/s"]):
            sheet.append(row)
        for row in zip(TIMES[rows], FLOWS[rows], strict=True):
            sheet.append(row)
    book.save("log.xlsx")
    model = hb.Model(**tomllib.loads(pump_text(FLOW, 'log.sheet = ["Sheet", "Later"]')))
    assert model.evaluate("log.xlsx").budget("suction.m").value == approx(101)


def test_a_row_without_a_time_is_pointed_out():
    test = evaluated(pump_text(FLOW), PLAIN + "Average,101\n")
    assert test.budget("suction.m").value == approx(101)
    assert "log1.csv: row 6 has numbers but no time, and cannot be used." in test.warnings


@pytest.mark.parametrize(
    ("readings", "logs", "message"),
    [
        (FLOW, [PLAIN, PLAIN.replace(",104", ",105")], "FT1 has two values at 2026-06-17 10:30"),
        (FLOW, [PLAIN, PLAIN.replace("kg/s", "t/h")], "Export it in one unit"),
        (FLOW, [PLAIN.replace(" [kg/s]", "")], "the log has no unit"),
        (FLOW, [PLAIN.replace("kg/s", "bar")], "FT1.*bar"),
        ('suction.m = { tag = "FT1", unit = "t/h" }', [PLAIN], "kg/s.*t/h|t/h.*kg/s"),
        (FLOW, [PLAIN.replace(",104", ",1O4")], "row 5.*1O4"),
        (FLOW, [PLAIN.replace("10:20:00", "10:61:00")], "row 4.*10:61"),
        (FLOW, [PLAIN.replace("2026-06-17", "2026-06-18")], "run 1.*has no readings"),
        (FLOW, [PLAIN.replace(":00,", ":00Z,")], "utc_offset"),
        (FLOW, ["Log of 16.06.2026\n" + PLAIN.replace("2026-06-17 ", "")], r"\[test.log\]: day ="),
        (FLOW, [PLAIN.replace("FT1", "FT2")], "has none of the tags"),
        (BOTH, [PLAIN], "tag TT1 is not in log1.csv. Is a file missing"),
        (FLOW, ["Time,FT1 [kg/s]\n"], "no readings under it"),
        ('discharge.p = "FT1"', [PLAIN.replace("kg/s", "barg")], "FT1 is a gauge pressure"),
        (FLOW, [], "at least one file"),
    ],
)
def test_a_log_that_cannot_be_trusted_is_refused(readings, logs, message):
    with pytest.raises(hb.InputError, match=message):
        pump_run(readings, *logs)
