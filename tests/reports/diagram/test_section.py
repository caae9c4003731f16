"""What users set under [diagram]."""

import pytest
from drawn_sheet import Sheet, faults, touches
from support import example, example_text, run

from heatbalance import InputError
from heatbalance.reports.diagram import diagram_svg


def drawn(name, **diagram):
    return Sheet(diagram_svg(example(name, diagram=diagram)))


def on_the_ruler(sheet, name):
    """A symbol's centre, as a user would read it from the numbers along the frame."""
    (ruler,) = sheet.all("ruler")
    marks = [
        (int(text), [sum(axis) / 4 for axis in zip(*ink, strict=True)])
        for text, ink in zip(ruler.texts, ruler.inks, strict=True)
    ]
    read = []
    for axis in (0, 1):
        (a, at_a), (b, at_b), *_ = [(n, at[axis]) for n, at in marks if at[1 - axis] < 15]
        read.append(
            round(a + (sheet.named("symbol")[name].centre[axis] - at_a) * (b - a) / (at_b - at_a))
        )
    return read


def test_a_symbol_stands_where_the_ruler_says_and_the_rest_stay():
    places = {"combustor": [48, -5], "generator": [100, 60]}
    before, after = drawn("gas-turbine"), drawn("gas-turbine", positions=places)
    assert {name: on_the_ruler(after, name) for name in places} == places
    assert on_the_ruler(after, "turbine") == on_the_ruler(before, "turbine")
    assert after.named("stream").keys() == before.named("stream").keys()
    assert faults(after) == []


def test_a_symbol_makes_way_for_one_that_is_placed_on_it():
    place = on_the_ruler(drawn("reheat"), "h3")
    sheet = drawn("reheat", positions={"condensate_pump": place})
    assert on_the_ruler(sheet, "condensate_pump") == place != on_the_ruler(sheet, "h3")
    assert faults(sheet) == []


@pytest.mark.parametrize(("way", "sign"), [("left", -1), ("right", 1)])
def test_a_symbol_faces_the_way_that_is_asked(way, sign):
    sheet = drawn("gas-turbine", positions={"combustor": [52, 12, way]})
    lines = sheet.named("stream")
    assert touches(lines["discharge"].tip, sheet.named("symbol")["combustor"])
    assert sign * (lines["hot_gas"].course[0][0] - lines["discharge"].tip[0]) > 0
    assert faults(sheet) == []


def test_a_symbol_at_the_furthest_place_is_still_drawn():
    sheet = drawn("gas-turbine", positions={"stack": [5000, -5000], "fuel": [-5000, 5000]})
    assert sheet.figures().keys() == drawn("gas-turbine").figures().keys()


def test_streams_are_lettered_or_drawn_as_asked():
    sheet = drawn("ptc6-reheat", lettered=["drain1"], lines=["reheat_spray"])
    assert "drain1" in sheet.table().keys() - sheet.named("stream").keys()
    assert "reheat_spray" in sheet.named("stream")
    assert "superheat_spray" not in sheet.named("stream")
    assert faults(sheet) == []


def test_a_line_that_is_asked_for_is_drawn_the_long_way_round():
    places = {"ejector_condenser": [14, 32], "outside": [87, 5, "left"], "generator": [9, 11]}
    sheet = drawn(
        "ptc6-regenerative", positions=places, lettered=["water1", "exhaust"], lines=["bleed1"]
    )
    assert "bleed1" in sheet.named("stream")
    assert faults(sheet) == []


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("left", "positions.boiler = [10, 30]"),
        ({"position": {}}, "positions"),
        ({"positions": [1, 2]}, "boiler = [10, 30]"),
        ({"positions": {"turbin": [1, 2]}}, "turbine"),
        ({"positions": {"control": [1, 2]}}, "control: it has no stream and no shaft"),
        ({"positions": {"stack": "1, 2"}}, "stack: expected [x, y]"),
        ({"positions": {"stack": [1]}}, "stack: expected [x, y]"),
        ({"positions": {"stack": {"x": 1, "y": 2}}}, "stack: expected [x, y]"),
        *(
            ({"positions": {"stack": [1, y]}}, "stack: x and y must be whole numbers")
            for y in (2.5, "2", True, 10**6, float("nan"), float("inf"), [2])
        ),
        *(({"positions": {"stack": [1, 2, way]}}, "direction") for way in ("up", 3, ["left"])),
        (
            {"positions": {"turbine": [0, 0], "compressor": [10, 1]}},
            "turbine and compressor are too close. Move them apart by 2 more in x, or 11 more in y",
        ),
        ({"lettered": ["exhaus"]}, "exhaust"),
        ({"lines": 3}, "lines: "),
        ({"lines": ["air"], "lettered": ["air"]}, "both lettered and lines name air"),
    ],
    ids=str,
)
def test_a_mistake_is_named(section, message):
    with pytest.raises(InputError, match="diagram") as refusal:
        example("heavy-duty", diagram=section)
    assert message in str(refusal.value)


def test_the_cure_for_symbols_that_are_too_close_works():
    for place in ([12, 1], [10, 12]):
        assert (
            faults(drawn("gas-turbine", positions={"turbine": [0, 0], "compressor": place})) == []
        )


def test_a_mistake_in_a_file_names_the_file(tmp_path):
    path = tmp_path / "unit.toml"
    path.write_text(example_text("compressor") + "\n[diagram]\npositions.pump = [1, 2]", "utf-8")
    outcome = run("solve", path)
    assert outcome.status == 2
    assert all(word in outcome.err for word in ("unit.toml", "diagram", "positions", "pump"))
