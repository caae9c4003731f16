"""The table reader: a file as people save it gives the clean file's result, or says why not."""

import csv
import io
import zipfile
from datetime import UTC, date, datetime, time

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heatbalance.errors import InputError
from heatbalance.tables import limits
from heatbalance.tables.reader import read_table
from heatbalance.tables.writer import write_table
from heatbalance.units.kinds import FRACTION, MASS_FLOW, PRESSURE, TEMPERATURE

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=150)
KINDS = {"m": MASS_FLOW, "T": TEMPERATURE}
CLEAN = "m [kg/s],T [°C],note\n436.5,538,Kühler\n1400.25,-1.5,\n"
EXPECTED = [(436.5, 811.15), (1400.25, 271.65)]


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")

    def saved(content, encoding="utf-8"):
        path = folder / "t.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return saved


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def values(path, kinds=KINDS, expect=True, **options):
    table = read_table(path, kinds if expect else (), **options)
    readers = [table.numbers(table.column(name), kind) for name, kind in kinds.items()]
    return [tuple(read(row) for read in readers) for row in table.rows()]


def column_of(path, name="x", **options):
    return [row[0] for row in values(path, {name: None}, **options)]


AS_SAVED = {
    "clean": CLEAN,
    "semicolons": "m [kg/s];T [°C];note\n436,5;538;a, b\n1.400,25;-1,5;c, d\n",
    "tabs": "m [kg/s]\tT [°C]\n436.5\t538\n1 400.25\t−1.5",
    "bars": "m [kg/s] | T [°C]\n436.5 | 538\n1400.25 | (1.5)\n",
    "quoted commas": '"m [kg/s]", "T [°C]"\r\n"436,5", "538"\r\n"1400,25", "1,5-"\r\n',
    "stated separator": "sep=:\nm [kg/s]:T [°C]\n436.5:538\n1400.25:-1.5\n",
    "titles": f"Unit 2; May, 2026\nExported:,2026-05-01\nRows:,2\n\n{CLEAN}",
    "group names": f"Throttle,Throttle,\n{CLEAN}",
    "blank rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "units row": "m,T\nkg/s,[deg C]\n436.5,538\n1400.25,-1.5\n",
    "units twice": "m [kg/s],T (°C)\nkg/s,degC\n436.5,538\n1400.25,-1.5\n",
    "dashes for units": "m [kg/s],T (°C)\n-,-\n436.5,538\n1400.25,-1.5\n",
    "descriptions": "t,m,T\nTime,Main flow,Steam\nTS,kg/s,C\n,Avg,Avg\n"
    "10:00,436.5,538\n10:01,1400.25,-1.5\n",
    "round brackets and case": " M (KG/S) ,t(°c)\n436.5,538\n1400.25,-1.5\n",
    "units in cells": "m,T\n436.5 kg/s,538°C\n1400.25 kg/s,271.65 K\n",
    "trailing separators": "m [kg/s],T [°C]\n436.5,538,\n1400.25,-1.5,\n",
    "notes with no header": "m [kg/s],T [°C],\n436.5,538,\n1400.25,-1.5,checked\n",
    "note left off": CLEAN.replace("-1.5,", "-1.5"),
    "joined exports": "m,T\nkg/s,°C\n436.5,538\n\ufeffm,T\nkg/s,°C\n1400.25,-1.5\n\x1a",
    "line break in a note": CLEAN.replace("Kühler", '"one\n""two"", 3,4"'),
    "stray quote": CLEAN.replace("Kühler", '"12 pipe'),
    "old Mac": CLEAN.replace("\n", "\r"),
}


@pytest.mark.parametrize("expect", [True, False])
@pytest.mark.parametrize("name", AS_SAVED)
def test_as_people_save_it(save, name, expect):
    assert values(save(AS_SAVED[name]), expect=expect) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(save, encoding):
    path = save(CLEAN, encoding)
    assert values(path) == EXPECTED
    assert next(read_table(path).rows()).cells[2] == "Kühler"


def test_another_code_page_must_be_stated(save):
    path = save("x,note\n1,Турбина\n", "cp1251")
    with pytest.raises(InputError, match=r"t\.csv: line 2: .*encoding"):
        read_table(path)
    assert next(read_table(path, encoding="cp1251").rows()).cells == ("1", "Турбина")


def test_a_unit_after_an_expected_name_needs_no_brackets(save):
    assert values(save('m kg/s,"T, °C"\n436.5,538\n1400.25,-1.5\n')) == EXPECTED


def test_headers(save):
    table = read_table(save("s (kJ/(kg K)),p (bar(a)),x [-],10LBA10CP001,Pump (A)\n1,2,3,4,5\n"))
    assert [(c.name, c.unit) for c in table.columns[:4]] == [
        ("s", "kJ/(kg K)"),
        ("p", "bar(a)"),
        ("x", ""),
        ("10LBA10CP001", ""),
    ]
    assert table.column("pump (a)").index == 4


@pytest.mark.parametrize("expect", [[], ["load"], ["60"]])
def test_a_header_may_hold_numbers(save, expect):
    table = read_table(save("Curve 3\nload,60,80\n1,0.9,0.8\n2,1.1,1.2\n"), expect)
    assert [column.name for column in table.columns] == ["load", "60", "80"]
    assert (table.preamble, table.row_count) == ((("Curve 3",),), 2)


def test_letter_case_decides_between_names_that_differ_in_nothing_else(save):
    table = read_table(save("t,T,p,p\n1,2,3,4\n"))
    assert (table.column("t").index, table.column("T").index, table.find("q")) == (0, 1, None)
    with pytest.raises(InputError, match="columns 3 and 4"):
        table.find("p")


@pytest.mark.parametrize(
    "gap", ["", "Bad", "#N/A", "#DIV/0!", "NaN", "I/O Timeout", "Bad Input", "[-11059] No Good"]
)
def test_gaps_keep_their_rows(save, gap):
    assert column_of(save(f"x,y\n{gap},{gap or 0}\n1,2\n{gap},3\n")) == [None, 1, None]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x;y\n2,415;1\n2,5;1\n", [2.415, 2.5]),
        ("x;y\n2,415;1\n2.5;1\n", [2415, 2.5]),
        ("x;y\n2.415;1\n2,5;1\n", [2415, 2.5]),
        ("x;y\n2,415;1\n1,000,000;1\n", [2415, 1e6]),
        ("x;y\n2,415;0,5\n", [2.415]),
        ("x,y\n2.415,1\n", [2.415]),
        ('x [psia],y\n"2,415",1\n', [2415]),
        ("x [psia];y\n14,696;0,5\n", [14.696]),
        ("x\n400,5\n300,125\n", [400.5, 300.125]),
        ("x;y\n" + "2,415;1\n" * 400 + "2,5;1\n", [2.415] * 400 + [2.5]),
    ],
    ids=range(10),
)
def test_the_column_settles_the_decimal_mark(save, text, expected):
    assert column_of(save(text)) == expected


@pytest.mark.parametrize(
    "text", ["x;y\n2,415;1\n", "x;y\n2.415;1\n", "x;y\n2,415;0.5\n", "x;y\n2,415;1\n1,5;1\n1.5;1\n"]
)
def test_a_number_in_doubt_is_refused_with_both_readings(save, text):
    with pytest.raises(InputError, match=r"row 2, column 'x': .* 2415 or 2\.415"):
        column_of(save(text))


def test_a_first_row_of_gaps_with_a_note_is_data(save):
    assert column_of(save("t,x,note\nBad,Bad,sensor off\n10:01,1,\n")) == [None, 1]


def test_a_grouped_number_is_no_date(save):
    assert values(save('x,n\nPa,\n"15,001.1",a\n'), {"x": PRESSURE}) == [(15001.1,)]


def test_a_stated_decimal_mark_rules(save):
    assert column_of(save("x;y\n2,415;1\n"), decimal=",") == [2.415]
    assert column_of(save("x;y\n2,415;1\n"), decimal=".") == [2415]
    with pytest.raises(InputError, match="decimal mark"):
        column_of(save("x;y\n2,5;1\n"), decimal=".")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("1,2\n3,4\n", "no header"),
        ("flow,T [K]\n1,2\n", "no column 'm'"),
        ("m,T [K]\n1,2\n", "column 'm': a mass flow needs a unit"),
        ("m [bar],T [K]\n1,2\n", "column 'm': 'bar' is not a unit of mass flow"),
        ("m [kg/s],T [K]\nt/h,K\n1,2\n", "it has two units"),
        (CLEAN + "\n43b.5,538,\n", "row 5, column 'm': '43b.5' is not a number"),
        (CLEAN + "1e999,538,\n", "row 4, column 'm': .*finite"),
        (CLEAN + "436,5,538,x\n", "row 4: it has 4 cells .* 'x' left over"),
        (CLEAN + "436,5,538,\n", "row 4: it has 4 cells"),
        (CLEAN + "43", "row 4: .*cut short"),
        (CLEAN + "T [°C],m [kg/s],note\n538,436,\n", "row 4 starts a second table"),
        ("m,T\nkg/s,K\n1,2\nm,T\nt/h,K\n1,2\n", "row 5 starts a second table"),
        (b"\xd0\xcf\x11\xe0" + bytes(500), "not a readable workbook.*password"),
        (b"PK\x03\x04 cut short", "not a readable workbook"),
        (bytes(range(1, 128)) * 9, "neither text nor"),
        (CLEAN.encode("utf-16")[:-1], "damaged"),
    ],
    ids=range(17),
)
def test_messages_name_file_place_and_cause(save, content, cause):
    with pytest.raises(InputError, match=rf"^\S*t\.csv: .*{cause}"):
        values(save(content))


def test_a_missing_file_or_a_folder(tmp_path):
    for path, cause in [(tmp_path / "none.csv", "No such file"), (tmp_path, "not a file")]:
        with pytest.raises(InputError, match=cause):
            read_table(path)


def test_units_from_the_model(save):
    table = read_table(save("a,b [barg]\n2,1\n"))
    a, b, row = *table.columns, next(table.rows())
    assert table.numbers(a, PRESSURE, "kPa")(row) == 2000
    assert table.numbers(b, PRESSURE, "bar(g)", barometer=99e3)(row) == 199e3
    with pytest.raises(InputError, match="table says 'barg', but the model says 'bar'"):
        table.numbers(b, PRESSURE, "bar")


@pytest.mark.parametrize(
    ("limit", "size"),
    [("MAX_TABLE_BYTES", 9), ("MAX_TABLE_ROWS", 2), ("MAX_COLUMNS", 2), ("MAX_LINE_CHARACTERS", 9)],
)
def test_limits(save, monkeypatch, limit, size):
    monkeypatch.setattr(limits, limit, size)
    with pytest.raises(InputError, match="limit of"):
        values(save(CLEAN))


def test_a_workbook_that_unpacks_to_too_much(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNSTREAMED_BYTES", 1000)
    with zipfile.ZipFile(tmp_path / "t.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2000)
    with pytest.raises(InputError, match="unpacks to more"):
        read_table(tmp_path / "t.xlsx")


def test_the_sheet_with_the_table_is_found(tmp_path):
    data = [[], [None, "m [kg/s]", "T [°C]"], [None, 436.5, 538], [None, "1400,25", -1.5, "note"]]
    path = workbook(tmp_path / "t.xlsx", notes=[["Read me"], ["m"]], data=data)
    assert values(path) == values(path, expect=False) == EXPECTED
    workbook(path, May=data, June=data[:3])
    with pytest.raises(InputError, match="sheets 'May' and 'June'"):
        values(path)
    assert values(path, sheet="june") == EXPECTED[:1]
    with pytest.raises(InputError, match="unknown sheet 'July'"):
        values(path, sheet="July")


@pytest.mark.parametrize("header", ["x", "x [%]"])
def test_a_cell_shown_as_a_percentage(tmp_path, header):
    book = openpyxl.load_workbook(workbook(tmp_path / "t.xlsx", data=[[header], [0.86125]]))
    book.active["A2"].number_format = "0.0%"
    book.save(tmp_path / "t.xlsx")
    assert values(tmp_path / "t.xlsx", {"x": FRACTION}) == [(pytest.approx(0.86125),)]


def times(path, **options):
    table = read_table(path, ["x"])
    read = table.times(*table.columns[: table.column("x").index or 1][:2], **options)
    return [read(row) for row in table.rows()]


@pytest.mark.parametrize(
    "stamp",
    [
        *("2026-12-21 14:30:05", "2026-12-21T14:30:05.000", "2026/12/21 2:30:05 pm"),
        *("21/12/2026 14:30:05", "12/21/26 2:30:05 PM", "21.12.2026 14:30:05,0"),
        *("21-Dec-26 14:30:05", "Monday, December 21st, 2026 14:30:05", "21DEC2026:14:30:05"),
        *("20261221T143005", "12/21/2026 14:30:05:000", "46377.604225", "46377,6042245370"),
        *("21.12.2026;14:30:05", "20261221;2:30:05 p.m.", "2026-12-21 00:00:00;14:30:05"),
    ],
)
def test_timestamps(save, stamp):
    header = "Date;Time;x" if ";" in stamp else "Time;x"
    assert times(save(f"{header}\n{stamp};1\n")) == [datetime(2026, 12, 21, 14, 30, 5)]


def test_midnight_noon_and_zones(save):
    stamps = ["12:00 AM", "12:00 PM", "24:00:00", "01:00+01:00", "00:00:00.25Z"]
    assert times(save("t,x\n" + "".join(f"2026-01-01 {stamp},1\n" for stamp in stamps))) == [
        datetime(2026, 1, 1),
        datetime(2026, 1, 1, 12),
        datetime(2026, 1, 2),
        datetime(2026, 1, 1, tzinfo=UTC),
        datetime(2026, 1, 1, 0, 0, 0, 250_000, UTC),
    ]


def test_day_and_month_are_never_guessed(save):
    text = "t,x\n01/02/2026 10:00,1\n"
    with pytest.raises(InputError, match=r"1 February 2026 \(dmy\) or 2 January 2026 \(mdy\)"):
        times(save(text))
    assert times(save(text), order="mdy") == [datetime(2026, 1, 2, 10)]
    assert times(save(text + "13/02/2026 10:00,1\n"))[0] == datetime(2026, 2, 1, 10)
    with pytest.raises(InputError, match="another order"):
        times(save(text + "13/02/2026 10:00,1\n02/14/2026 10:00,1\n"))
    with pytest.raises(InputError, match=r"row 3, column 't': .*order mdy"):
        times(save(text + "13/02/2026 10:00,1\n"), order="mdy")


@pytest.mark.parametrize("stamp", ["2026-02-30 10:00", "2026-01-01 25:00", "2026-01-01 13:00 PM"])
def test_impossible_times(save, stamp):
    with pytest.raises(InputError, match="row 4, column 't'"):
        times(save(f"t,x\n2026-01-01,1\n2026-01-01,1\n{stamp},1\n"))


def test_times_of_day_run_past_midnight(save):
    path = save("t,x\n23:59,1\nBad,1\n00:01,1\n")
    with pytest.raises(InputError, match="State the day"):
        times(path)
    expected = [datetime(2026, 1, 1, 23, 59), None, datetime(2026, 1, 2, 0, 1)]
    assert times(path, day=date(2026, 1, 1)) == expected


def test_dates_and_times_in_a_workbook(tmp_path):
    rows = [["day", "clock", "x"], [date(2026, 1, 2), time(3, 4, 5), 1]]
    assert times(workbook(tmp_path / "t.xlsx", data=rows)) == [datetime(2026, 1, 2, 3, 4, 5)]


NOTES = st.text("ab ,;\t\"'\n=-+@é°1", max_size=8)


@SEEDED
@given(
    rows=st.lists(st.tuples(st.integers(-(10**9), 10**9), NOTES), min_size=1, max_size=6),
    places=st.sampled_from([0, 1, 2, 4]),
    separator=st.sampled_from(",;\t|"),
    marks=st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), ("\u00a0", ",")]),
    header=st.sampled_from([[["x [bar]", "n"]], [["X (bar)", "N"]], [["x", "n"], ["bar", ""]]]),
    titles=st.lists(st.sampled_from([[], ["Plant, unit; 2"], ["Rows:", "7"]]), max_size=3),
    ending=st.sampled_from(["\r\n", "\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_any_dialect_gives_the_same_numbers(
    save, rows, places, separator, marks, header, titles, ending, encoding
):
    numbers = [integer / 10**places for integer, _ in rows]
    locale = {ord(","): marks[0] if places else "", ord("."): marks[1]}
    body = [
        [f"{number:,.{places}f}".translate(locale), f"n{note}"]
        for number, (_, note) in zip(numbers, rows, strict=True)
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=ending).writerows(titles + header + body)
    path = save(text.getvalue(), encoding)
    assert values(path, {"x": PRESSURE}) == [(number * 1e5,) for number in numbers]
    assert [row.cells[1] for row in read_table(path, ["x"]).rows()] == [note for _, note in body]


@SEEDED
@given(st.lists(st.tuples(st.floats(allow_nan=False, allow_infinity=False), NOTES), min_size=1))
def test_what_is_written_reads_back(save, rows):
    path = save("")
    write_table(path, ["x", "note"], rows)
    table = read_table(path, ["x", "note"])
    read = table.numbers(table.column("x"))
    found = [(read(row), row.cells[1].strip()) for row in table.rows()]
    assert found == [(number, note.strip()) for number, note in rows]


PIECES = [b"x", b" [bar]", b"1", b"2,415", b"1/2/26", b"10:00", b"Bad", b"\xff\xfe", b"\xb0"]
PIECES += [bytes([byte]) for byte in b',,;\t"\n\n\r\0. ']


@SEEDED
@given(st.binary(max_size=40) | st.lists(st.sampled_from(PIECES), max_size=25).map(b"".join))
def test_any_bytes_give_a_table_or_a_message(save, content):
    path = save(content)
    for read in (column_of, times):
        try:
            found = read(path)
        except InputError as error:
            assert str(error).startswith(f"{path}: ")
        else:
            assert len(found) == read_table(path, ["x"]).row_count


@pytest.mark.parametrize("stray", ["\t", ";", "|"])
def test_a_stray_separator_beside_an_expected_name_does_not_cut_the_table(save, stray):
    path = save(f"tag,value\nm{stray}more,1.5\nT,2.5\nm,3.5\n")
    table = read_table(path, KINDS)
    assert ([column.name for column in table.columns], table.row_count) == (["tag", "value"], 3)
