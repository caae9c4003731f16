"""Synthetic logs in the layouts of real loggers. In each, the flow's mean is 101 kg/s."""

import tomllib
from datetime import UTC, datetime, timedelta

import pytest
from logged_tests import START, evaluated, gas_turbine_run, pump_text
from pytest import approx
from workbooks import xlsx

import heatbalance as hb

FLOW = 'suction.m = { tag = "FT1", unit = "kg/s" }'
BOTH = FLOW + '\nsuction.T = { tag = "TT1", unit = "°C" }'
LOSSES = 'max_left_out = "30 %"\n'
FLOWS = [99, 100, 101, 104]
TIMES = [START + timedelta(minutes=10 * row) for row in range(4)]


def log(header, row, extra="", times=TIMES):
    """In a row, `t` is the time and `e` one ten minutes earlier; `w` is 90 °C from the start on."""
    lines = [header]
    for t, m in zip(times, FLOWS, strict=True):
        e, days = t - timedelta(minutes=10), (t - datetime(1899, 12, 30)) / timedelta(1)
        unix = int((t - timedelta(hours=2)).replace(tzinfo=UTC).timestamp())
        values = {"low": m - 2, "high": m + 2, "days": days, "unix": unix}
        lines.append(row.format(t=t, e=e, m=m, w=90 if e >= START else 20, **values))
    return "\n".join([*lines, extra])


def about_files(test):
    return [text.partition(": ")[2] for text in test.warnings if text.startswith("log")]


def outcome(text, readings=FLOW, test=""):
    found = evaluated(pump_text(readings, LOSSES + test), text)
    assert found.valid, found.faults
    run = found.to_json()["runs"]["1"]
    return [each["value"] for each in run["readings"].values()], about_files(found)


def in_workbook(readings=FLOW, test="", merged=(), **sheets):
    xlsx("log.xlsx", merged, **sheets)
    found = hb.Model(**tomllib.loads(pump_text(readings, test))).evaluate("log.xlsx")
    run = found.to_json()["runs"]["1"]
    return [each["value"] for each in run["readings"].values()], about_files(found)


PI, DE, US = "%d-%b-%y %H:%M:%S", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p"
BENCHLINK = (
    "Name:,Data 1\nAcquisition Date:,6/17/2026 10:00:00 AM\nTotal Channels:,2\n"
    "Channel,Name,Function,Range,Scale,Gain,Offset,Label\n"
    "101,FT1,DC Voltage,Auto,True,20,0,kg/s\n102,,Temp (Type K),None,False,1,0,C\n"
    "Scan  Control:,Start Action:,Immediately\n"
    "Scan,Time,101 <FT1> (kg/s),Alarm 101,102 (C),Alarm 102"
)
YOKOGAWA = (
    "Model,GX20\nSampling Interval,600,sec\n,,Ch.,CH001,,CH002,\n,,Tag,FT1,,TT1,\n"
    ",,Unit,kg/s,,°C,\nSampling Data\nDate,Time,sec,MIN,MAX,MIN,MAX"
)
TOA5 = (
    '"TOA5","Unit2","CR1000","1031","CR1000.Std.32","CPU:t.CR1","4062","Test"\n'
    '"TIMESTAMP","RECORD","Batt_Min","FT1_Avg"\n"TS","RN","",""\n"","","Min","Avg"'
)
EXPORTS = {
    "DataLink, sampled": log(",FT1,X", f"{{t:{PI}}},{{m}},7", "17-Jun-26 10:05:00,I/O Timeout,7"),
    "PI Vision": log("Data Source,Time,Value", "\\\\PI1\\FT1,{t},{m}\n\\\\PI1\\X,{t},7"),
    "PI, questionable": log(
        "Tag,Timestamp,Value,Questionable", "FT1,{t},{m},False", "FT1,2026-06-17 10:05,0,True"
    ),
    "IP.21": log(
        "NAME\tIP_TREND_TIME\tIP_TREND_VALUE\tIP_TREND_QSTATUS",
        f"FT1\t{{t:{PI}}}.0\t{{m}}\tGood",
        "FT1\t17-JUN-26 10:05:00.0\t0\tSuspect",
    ),
    "Wonderware": log(
        "DateTime,TagName,Value,vValue,Quality,OPCQuality",
        "{t}.0000000,FT1,{m},{m},0,192",
        "2026-06-17 10:05:00,FT1,0,0,16,64",
    ),
    "TOA5": log(TOA5, '"{t}",1,12.9,{m}', '"2026-06-17 10:05:00",1,12.9,"NAN"'),
    "long, below a title": log("Tags:,FT1\nRows:,4\nTag,Time,Value", "FT1,{t},{m}"),
    "status beside": log(
        "Time,X,Status,FT1,Status", "{t},7,Bad,{m},Good", "2026-06-17 10:05,7,Good,0,Bad"
    ),
    "numbered headings": log(
        "Time,X,Status,FT1,Status.1", "{t},7,Bad,{m},Good", "2026-06-17 10:05,7,Good,0,Bad"
    ),
    "status before": log(
        "Time,Status,FT1,Status,X", "{t},Good,{m},Bad,7", "2026-06-17 10:05,Bad,0,Good,7"
    ),
    "flags without a heading": log("Time,FT1,", "{t},{m},OK", "2026-06-17 10:05,0,Uncertain"),
    "two header rows": log(
        "FT1,,,X,,\nTime,Value,Quality,Time,Value,Quality",
        "{t},{m},192,{e},7,0",
        "2026-06-17 10:05,0,24,,,",
    ),
    "date once": log("Date,Time,FT1", ",{t:%H:%M},{m}").replace("\n,", "\n17.06.2026,", 1),
    "serial days": log("Time,FT1", "{days},{m}"),
    "compact": log("Time,FT1", "{t:%Y%m%d%H%M%S},{m}"),
    "newest first": log("Time,FT1", "{t},{m}", times=TIMES[::-1]),
    "steam's quality": log("Time,FT1,Quality", "{t},{m},0.92"),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_is_read_unchanged_and_without_remark(name):
    assert outcome(EXPORTS[name]) == (approx([101]), [])


OWN_TIMES = {
    "date and time": log("Date,Time,FT1,Date,Time,TT1", "{t:%F},{t:%T},{m},{e:%F},{e:%T},{w}"),
    "one date": log("Date,Time,FT1,Time,TT1", "{t:%F},{t:%T},{m},{e:%T},{w}"),
    "another logger": log("Stamp,FT1,Logger B,TT1", "{t},{m},{e:%T},{w}"),
    "times after": log("FT1,Time,TT1,Time", "{m},{t},{w},{e}"),
    "DataLink": log("FT1,,TT1,", f"{{t:{PI}}},{{m}},{{e:{PI}}},{{w}}"),
    "DataLink, counted": log(
        "FT1,,TT1,\nNumber of Values:,4,Number of Values:,4", "{t},{m},{e},{w}"
    ),
    "DataLink, names over values": log(",FT1,,TT1", "{t},{m},{e},{w}"),
    "DataLink, unformatted": log("FT1,,TT1,", "{days},{m},{e},{w}"),
    "WinCC trend": log(
        '"FT1 Time";"FT1 ValueY";"X Time";"X ValueY";"TT1 Time";"TT1 ValueY"',
        f"{{t:{US}}};{{m}};;;{{e:{US}}};{{w}}",
    ),
    "names last": log(",FT1,,TT1", "{m},{t},{w},{e}"),
    "times first": log("TT1 time,FT1 time,TT1,FT1", "{e},{t},{w},{m}"),
}


@pytest.mark.parametrize("name", OWN_TIMES)
def test_no_reading_is_paired_with_another_tags_clock(name):
    assert outcome(OWN_TIMES[name], BOTH) == (approx([101, 363.15]), [])


REMARKED = {
    "'Time_ms' holds times": log(
        '"VarName";"TimeString";"VarValue";"Validity";"Time_ms"',
        f'"FT1";"{{t:{DE}}}";{{m}},0;1;46190416666,67',
        '"FT1";"17.06.2026 10:05:00";0;0;1\n"$RT_OFF$";"17.06.2026 10:31:00";0;2;1',
    ),
    "'Alarm 101' holds flags": log(
        BENCHLINK,
        "1,{t:%m/%d/%Y %T}:000,{m},0,20.1,0",
        "5,6/17/2026 10:05:00:015,9.9E+37,0,20.1,0",
    ),
    "Their mean is used": log(YOKOGAWA, "{t:%Y/%m/%d},{t:%T},0.000,{low},{high},80,90"),
    "a minimum or a maximum, and were not": log("Time,FT1 min,FT1 avg,FT1 max", "{t},0,{m},200"),
    "Their mean": log(",,FT1,,X\nTime,MAX,MIN,MAX,MIN", "{t},{high},{low},9,7"),
    "only its maxima": log("Time,FT1_Max", "{t},{m}"),
    "'Status' holds flags": log("Time,FT1,Status", "{t},{m},Running"),
    "'Elapsed' holds times": log("Time,X,Elapsed,FT1", "{t},7,{t:00:%M:00},{m}"),
    "'Shift' holds times": log("Time,X,Shift,FT1", "{t},7,06:00,{m}"),
    "'Operating time' holds": log("Time,X,Operating time,FT1", "{t},7,46100.{m},{m}"),
    "'Zone' holds times": log("Time,Zone,FT1", "{t},UTC,{m}"),
    "in CEST, and the times of the runs": log("Time,FT1", "{t} CEST,{m}"),
    "in UTC, and the times of the runs": log("Time (UTC),FT1", "{t},{m}"),
    "has no dates": log("Time,FT1", "{t:%T},{m}"),
    "row 6 is out of order": log("Time,FT1", "{t},{m}", "2026-06-17 10:05,101"),
}


@pytest.mark.parametrize("words", REMARKED)
def test_what_was_assumed_or_passed_over_is_said(words):
    values, (remark,) = outcome(REMARKED[words])
    assert values == approx([101])
    assert words in remark


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Time,FT1", "{unix},{m}"),
        ("epoch_ms,FT1", "{unix}000,{m}"),
        ("Time,FT1", "{t:%F 04:%M} EDT,{m}"),
        ("Time,FT1", "{t:%a %b %d 09:%M:00} BST 2026,{m}"),
        ("Time,FT1", "{t:%FT17:%M:00}+09:00[Asia/Tokyo],{m}"),
        ("Time UTC,FT1", "{t:%F 08:%M},{m}"),
        ("Time,FT1", "{t},{m}"),
    ],
)
@pytest.mark.parametrize("zone", ['utc_offset = "+02:00"', 'time_zone = "Europe/Berlin"'])
def test_zones_and_epochs(header, row, zone):
    assert outcome(log(header, row), test=zone) == (approx([101]), [])


def test_a_zone_with_two_meanings_takes_the_plants():
    text = log("Time,FT1", "{t} CST,{m}")
    assert outcome(text, test='time_zone = "Asia/Shanghai"')[0] == approx([101])
    with pytest.raises(hb.InputError, match="CST is the name of several zones"):
        outcome(text, test='utc_offset = "+02:00"')


def test_keys_name_the_header_and_the_columns():
    text = log(
        "a,b,c,d,e,f\n\nMessstelle,Tag,Uhr,Wert,Güte,Einheit", "FT1,{t:%F},{t:%T},{m},1,kg/s"
    )
    text += "FT1,2026-06-17,10:05:00,0,7,kg/s"
    with pytest.raises(hb.InputError, match=r"none of the tags.*header_row ="):
        outcome(text)
    keys = (
        'log = { header_row = 3, tag = "Messstelle", time = ["Tag", "Uhr"], value = "Wert", '
        'quality = "Güte", good_quality = "1", unit = "Einheit" }'
    )
    assert outcome(text, 'suction.m = "FT1"', keys) == (approx([101]), [])


def test_unknown_codes_of_quality_name_their_cure():
    test = evaluated(pump_text(FLOW), log("Tag,Time,Value,Status", "FT1,{t},{m},0"))
    assert not test.valid
    assert "good_quality" in about_files(test)[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (log("FT1,Time,X,Time,Y", "{m},{t},7,{e},7"), "not clear which belongs to 'FT1'"),
        (log("Scan,UTC,FT1,Local", "1,{e},{m},{t}"), "both 'UTC' and 'Local'"),
        (log("Tag,Time,Value", "\\\\A\\FT1,{t},{m}\n\\\\B\\FT1,{t},{m}"), "could be tag FT1"),
        (log("Time,FT1 min,FT1 max", "{t},{m},7"), "minimum is above its maximum"),
        (log("Time,FT1,FT1", "{t},{m},7"), "columns 2 and 3 are each 'FT1'"),
        (log("Time,FT1", "{unix},{m}"), "utc_offset"),
    ],
)
def test_what_could_be_read_two_ways_is_refused(text, cause):
    with pytest.raises(hb.InputError, match=cause):
        outcome(text)


def autumn(second_pass=":07", names=("", ""), order=list):
    """Ten-minute readings from 01:30 to 03:20 local time: 100 kg/s in summer time, and then 50."""
    summer = [f"{1 + n // 6:02}:{n % 6}0:00{names[0]},100" for n in range(3, 12)]
    winter = [f"{2 + n // 6:02}:{n % 6}0{second_pass}{names[1]},50" for n in range(9)]
    return "Time,FT1\n" + "".join(f"2026-10-25 {row}\n" for row in order(summer + winter))


def run_at(start, end, zone='time_zone = "Europe/Berlin"'):
    return f"runs.1 = {{ start = 2026-10-25T{start}, end = {end} }}\n{zone}"


@pytest.mark.parametrize("second_pass", [":07", ":00"])
@pytest.mark.parametrize("order", [list, reversed])
def test_a_repeated_hour_is_refused_unless_a_zone_settles_it(second_pass, order):
    text = autumn(second_pass, order=order)
    with pytest.raises(hb.InputError, match=r"2026-10-25 02:.*time_zone"):
        outcome(text, test=run_at("02:00:00", "02:30:00", ""))
    with pytest.raises(hb.InputError, match=r"comes twice.*02:00:00\+02:00"):
        outcome(text, test=run_at("02:00:00", "02:30:00"))
    assert outcome(text, test=run_at("02:00:00+02:00", "02:30:00"))[0] == [100]
    assert outcome(text, test=run_at("02:00:00+01:00", "02:35:00"))[0] == [50]
    assert outcome(text, test=run_at("01:30:00", "03:25:00"))[0] == [75]
    assert outcome(text, test=run_at("01:25:00", "01:59:00", ""))[0] == [100]


def test_a_repeated_hour_that_was_sorted_cannot_be_settled():
    with pytest.raises(hb.InputError, match="does not show which"):
        outcome(autumn(order=sorted), test=run_at("01:30:00", "03:25:00"))


def test_a_repeated_hour_with_the_names_of_its_zones():
    text = autumn(names=(" CEST", " CET"))
    with pytest.raises(hb.InputError, match="both CEST and CET"):
        outcome(text, test=run_at("02:00:00", "02:30:00", ""))
    assert outcome(text, test=run_at("02:00:00+01:00", "02:35:00", ""))[0] == [50]


FLOW_SHEET = [["Time", "FT1"], *zip(TIMES, FLOWS, strict=True)]
WARMTH = [(time, 90) for time in TIMES]


def test_tags_over_several_sheets():
    notes = [["Tag", "Description"], ["FT1", "Flow"], ["TT1", "Temperature"]]
    for sheets in ({"B": [["Time", "TT1"], *WARMTH]}, {"TT1": [["Time", "Value"], *WARMTH]}):
        assert in_workbook(BOTH, notes=notes, A=FLOW_SHEET, **sheets)[0] == approx([101, 363.15])
    assert in_workbook(A=FLOW_SHEET[:4], B=FLOW_SHEET[:1] + FLOW_SHEET[3:]) == (approx([101]), [])


def test_two_sheets_with_other_readings_for_the_same_time_are_not_mixed():
    smoothed = [["Time", "FT1"], *((time + timedelta(minutes=5), 0) for time in TIMES)]
    with pytest.raises(hb.InputError, match=r"sheets 'raw' and 'smoothed'.*sheet ="):
        in_workbook(raw=FLOW_SHEET, smoothed=smoothed)
    assert in_workbook(test='log.sheet = "raw"', raw=FLOW_SHEET, smoothed=smoothed)[0] == [101]


def test_merged_cells_stand_for_each_of_their_rows():
    rows = [[None, None, t.time(), m] for t, m in zip(TIMES, FLOWS, strict=True)]
    rows[0][:2] = "FT1", START.date()
    sheet = [["Tag", "Date", "Time", "Value"], *rows]
    assert in_workbook(merged=["A2:A5", "B2:B5"], data=sheet) == (approx([101]), [])


@pytest.mark.parametrize(("row", "cell"), [((TIMES[3], "=B4"), "B5"), (("=A4", 104), "A5")])
def test_a_formula_without_a_value_is_named(row, cell):
    with pytest.raises(hb.InputError, match=f"cell {cell} holds a formula.*save it"):
        in_workbook(data=[*FLOW_SHEET[:4], row])


def test_a_hygrometer_in_fog_is_taken_at_saturation():
    fog = gas_turbine_run({"ambient.relative_humidity": {"offset": "50.2 %"}})
    assert any("100.2 %, and is taken at its limit" in text for text in fog["warnings"])
    saturated = gas_turbine_run({"ambient.relative_humidity": {"offset": "50 %"}})
    values = [[each["value"] for each in run["results"].values()] for run in (fog, saturated)]
    assert values[0] == approx(values[1], rel=1e-9)
    assert values[0]
