"""Each kind of model, with sizes worked out from xLights' source."""

import pytest

from tests.importers.files import imported, model, show

SIZES = [  # DisplayAs, attributes, the pixels of each string
    *(
        (kind, "parm1=2 parm2=7 parm3=5", [7, 7])
        for kind in ("Single Line", "Circle", "Star", "Wreath", "Icicles")
    ),
    ("Single Line", "NumStrings=3 NodesPerString=4 LightsPerNode=2", [4, 4, 4]),
    ("Horiz Matrix", "parm1=2 parm2=50 parm3=5", [50, 50]),
    ("Vert Matrix", "parm1=1 parm2=50 parm3=4", [48]),
    ("Matrix", "NumStrings=2 NodesPerString=6 StrandsPerString=9", [6, 6]),
    *((kind, "parm1=2 parm2=20 parm3=2", [20, 20]) for kind in ("Tree", "Tree 360", "Sphere", "Sphere 360")),
    ("Arches", "parm1=3 parm2=25 parm3=2", [75]),
    ("Arches", "NumArches=3 NodesPerArch=25 LayerSizes=10,15", [25]),
    ("Candy Canes", "parm1=4 parm2=18", [72]),
    ("Candy Canes", "NumCanes=2 NodesPerCane=9", [18]),
    ("Spinner", "parm1=2 parm2=10 parm3=3", [30, 30]),
    ("Spinner", "NumStrings=1 NodesPerArm=4 ArmsPerString=6", [24]),
    ("Window Frame", "parm1=10 parm2=20 parm3=0", [50]),
    ("Window Frame", "TopNodes=3 SideNodes=4 BottomNodes=5", [16]),
    ("Cube", "parm1=2 parm2=3 parm3=4", [24]),
    ("Cube", "CubeWidth=2 CubeHeight=3 CubeDepth=4 Strings=2", [12, 12]),
    ("Poly Line", "parm2=33 parm3=2", [33]),
    ("Poly Line", "parm2=1 NumPoints=3 Seg1=3 Seg2=2 Seg3=9 DropPattern=3,-4", [17]),
    ("Poly Line", "NodesPerString=8 DropPattern=3,4", [10]),
    ("Poly Line", "NodesPerString=30 PolyStrings=2 PolyNode1=1 PolyNode2=11", [10, 20]),
    ("MultiPoint", "NumPoints=9 MultiStrings=2 MultiNode1=1 MultiNode2=3", [2, 7]),
    ("Custom", "parm1=3 parm2=2 CustomModel=1,,2;,7,|3,,;,,3", [7]),
    ("Custom", "CustomModelCompressed=1,40,50;12,0,1,2", [12]),
    ("Custom", "CustomModel=1,30 CustomStrings=3", [10, 10, 10]),
    ("Custom", "CustomModel=1,30 CustomStrings=2 NodeStart1=1 NodeStart2=6", [5, 25]),
    ("Custom", "CustomModel=1,30 CustomStrings=2 String1=1 String2=21", [20, 10]),
    ("Custom", "CustomModel=1,30 CustomStrings=2 Advanced=1 String1=1 String2=!Porch:13", [4, 26]),
    ("Image", "", [1]),
]


@pytest.mark.parametrize(("kind", "attributes", "pixels"), SIZES)
def test_a_model_has_its_strings_on_ports_in_a_row_and_the_next_follows_it(
    tmp_path, kind, attributes, pixels
):
    prop = model("prop", 1, kind, **dict(pair.split("=") for pair in attributes.split()))
    result = imported(show(tmp_path, prop, model("next", ">prop:1", wiring={"Port": 9})))
    expected = [(index + 1, 1 + 3 * sum(pixels[:index]), size) for index, size in enumerate(pixels)]
    assert result.places == [*expected, (9, 1 + 3 * sum(pixels), 10)]
    assert result.warnings == ""


def test_nodes_that_do_not_fill_a_strand_keep_their_channels(tmp_path):
    tree = model("tree", 1, "Tree 180", parm1=2, parm2=50, parm3=4)
    assert imported(show(tmp_path, tree)).places == [(1, 1, 48), (2, 151, 48)]


@pytest.mark.parametrize(
    ("kind", "string_type", "channels", "order"),
    [
        ("Single Line", "GRB Nodes", 60, "RGB"),  # xLights sends it in that order already
        ("Single Line", "RGBW Nodes", 80, "RGBW"),
        ("Single Line", "WGRB Nodes", 80, "RGBW"),
        ("Single Line", "3 Channel RGB", 6, "RGB"),
        ("Single Line", "4 Channel WRGB", 8, "RGBW"),
        ("Arches", "3 Channel RGB", 60, "RGB"),
        ("Single Line", "RGBWW Nodes", 100, None),
        ("Single Line", "Node Single Color", 20, None),
        ("Single Line", "Single Color White", 2, None),
        ("Single Line", "Strobes White 3fps", 2, None),
        *((kind, "Single Color White", 2, None) for kind in ("Channel Block", "DmxMovingHead", "DMX")),
    ],
)
def test_each_string_type_takes_its_channels_and_is_carried_over_or_named(
    tmp_path, kind, string_type, channels, order
):
    prop = model("prop", 1, kind, parm1=2, parm2=10, StringType=string_type)
    result = imported(show(tmp_path, prop, model("next", ">prop:1", wiring={"Port": 9})))
    *own, following = result.segments.values()
    assert following["start"] == 1 + channels
    assert {segment["color_order"] for segment in own} == ({order} if order else set())
    assert ("prop" in result.warnings) == (order is None)


def test_single_colour_lights_go_three_to_a_pixel(tmp_path):
    result = imported(show(tmp_path, model("lamps", parm2=12, StringType="Node Single Color")))
    assert result.places == [(1, 1, 4)]
    assert "(lamps): its lights have one channel each" in result.warnings


def test_a_custom_model_that_is_not_numbered_from_one_is_named(tmp_path):
    result = imported(show(tmp_path, model("well", 1, "Custom", CustomModel="11,103")))
    assert result.places == [(1, 1, 103)]
    assert "'well': its lowest node is 11" in result.warnings
