"""Each operation once, on a block of 100 x 80 x 60 mm, with the volume that it adds or removes.

To draw them for the manual: python tests/sequences.py docs/operations.png"""

import io
import sys
from math import asin, pi, sqrt

UPRIGHT = {"Q_0": 1, "Q_1": 0, "Q_2": 0, "Q_3": 0}
TRIANGLE, HEXAGON = 3 * sqrt(3) / 4, 3 * sqrt(3) / 2


def primitive(name, centre=(0, 0, 0), **sizes):
    placed = dict(zip(("T_x", "T_y", "T_z"), centre, strict=True))
    return {"feature_type": name, "param": (UPRIGHT if name != "sphere" else {}) | placed | sizes}


def feature(name, p1, p2, **sizes):
    points = dict(zip(("x1", "y1", "z1", "x2", "y2", "z2"), (*p1, *p2), strict=True))
    return {"feature_type": name, "param": points | sizes}


def sequence(primitives, features=(), unit="mm"):
    lists = {"principal_primitive": list(primitives), "detail_feature": list(features)}
    return ({"unit": unit} if unit else {}) | lists


BLOCK = primitive("box", L1=100, L2=80, L3=60)
ACROSS, THROUGH = ((-50, 0, 30), (50, 0, 30)), ((0, 0, 30), (0, 0, -30))
STEP, CORNER = ((-50, -20, 30), (50, -20, 30)), ((20, -40, 30), (50, -20, 30))
SIDE, POCKET = ((0, -40, 30), (0, -40, 10)), ((0, 0, 30), (0, 0, 15))
EDGE = (-50, -40, 30), (50, -40, 30)

PRIMITIVES = [
    (BLOCK, 480_000),
    (primitive("prism", L1=50, L2=60, E=6), HEXAGON * 2500 * 60),
    (primitive("cylinder", L1=50, L2=60), pi * 2500 * 60),
    (primitive("cone", L1=50, L2=90), pi * 2500 * 30),
    (primitive("sphere", L1=50), 4 / 3 * pi * 50**3),
]
FEATURES = [
    (feature("rect_slot", *ACROSS, wid=30, len=15), 450 * 100),
    (feature("tri_slot", *ACROSS, wid=30, len=15), 225 * 100),
    (feature("cir_slot", *ACROSS, wid=30), pi * 225 / 2 * 100),
    (feature("rect_psg", *THROUGH, wid=30, len=40), 1200 * 60),
    (feature("tri_psg", *THROUGH, rad=25), TRIANGLE * 625 * 60),
    (feature("hexa_psg", *THROUGH, rad=25), HEXAGON * 625 * 60),
    (feature("hole", *THROUGH, rad=25), pi * 625 * 60),
    (feature("rect_step", *STEP, dep=15), 2000 * 15),
    (feature("tside_step", *STEP, wid_s1=40, dep=15), 3000 * 15),
    (feature("slant_step", (-50, -30, 30), (50, 0, 30), dep=15), 2500 * 15),
    (feature("rect_b_step", *CORNER, dep=20), 600 * 20),
    (feature("tri_step", *CORNER, dep=20), 300 * 20),
    (feature("cir_step", (20, -40, 30), (50, -10, 30), dep=20), pi * 225 * 20),
    (feature("rect_b_slot", *SIDE, wid=30, len=20), 600 * 20),
    (feature("cir_b_slot", *SIDE, wid=60), 900 * (asin(0.75) + 0.75 * sqrt(7) / 4) * 20),
    (feature("u_b_slot", *SIDE, wid=30, len=40), (30 * 25 + pi * 225 / 2) * 20),
    (feature("rect_pkt", *POCKET, wid=30, len=40), 1200 * 15),
    (feature("key_pkt", *POCKET, wid=30, len=70), (1200 + pi * 225) * 15),
    (feature("tri_pkt", *POCKET, rad=30), TRIANGLE * 900 * 15),
    (feature("hexa_pkt", *POCKET, rad=25), HEXAGON * 625 * 15),
    (feature("o_ring", *POCKET, rad=30), pi * 675 * 15),
    (feature("b_hole", *POCKET, rad=25), pi * 625 * 15),
    (feature("chamfer", *EDGE, rad=20), 200 * 100),
    (feature("fillet", *EDGE, rad=20), (1 - pi / 4) * 400 * 100),
]


def draw(path, side=240, columns=6):
    from PIL import Image, ImageDraw, ImageFont

    from absconv.sequences import build

    cases = [sequence([each]) for each, _ in PRIMITIVES] + [None]
    cases += [sequence([BLOCK], [each]) for each, _ in FEATURES]
    sheet = Image.new("RGB", (columns * side, len(cases) // columns * side), "white")
    pen, font = ImageDraw.Draw(sheet), ImageFont.load_default(16)
    for number, case in filter(lambda pair: pair[1], enumerate(cases)):
        x, y = number % columns * side, number // columns * side
        picture = Image.open(
            io.BytesIO(build(case).picture(size=side, height=side - 24, color="operation"))
        )
        sheet.paste(picture.convert("RGB"), (x, y))
        last = (case["principal_primitive"] + case["detail_feature"])[-1]
        pen.text((x + side / 2, y + side - 12), last["feature_type"], "black", font, "mm")
    sheet.save(path, optimize=True)


if __name__ == "__main__":
    draw(sys.argv[1])
