"""Each resistance against a calculation worked out here. Units are N, mm and MPa."""

import math

import pytest
from scipy import optimize

import calibrate
from calibrate.members.nbr6118 import beam_shear, materials
from tests.helpers.members import F_YD, TODAY


@pytest.fixture(scope="module")
def families():
    return {family.name: family for family in calibrate.load_study("nbr8681").families}


def strengths(family, name, **changes):
    """A member's resistance at nominal values with `changes`, and its design resistance."""
    members = family.members
    values = next(member.values for member in members.each if member.name == name)
    nominal = members.resistance({**values, "E_mr": 1.0, **changes})
    return float(nominal), float(members.design_resistance({**values, **TODAY}))


def test_the_families_have_the_papers_sizes(families):
    assert [family.shape for family in families.values()] == [
        (members, 49) for members in (45, 45, 48, 81, 64, 72, 72, 72, 72, 72)
    ]


@pytest.mark.parametrize(
    ("f_ck", "flexural", "least", "most"),
    [
        (20, 1.005, 0.088, 0.737),
        (30, 1.508, 0.116, 1.079),
        (40, 2.011, 0.140, 1.387),
        (50, 2.514, 0.163, 1.659),
        (60, 2.159, 0.172, 1.918),
    ],
)
def test_the_limits_on_steel_in_per_cent(f_ck, flexural, least, most):
    found = [materials.rho_max(f_ck), beam_shear.rho_sw_min(f_ck), beam_shear.rho_sw_max(f_ck)]
    assert [100 * ratio for ratio in found] == pytest.approx([flexural, least, most], abs=6e-4)


def test_beam_in_bending(families):
    steel = 0.005 * 250 * 550
    expected = [
        steel * f_y * (500 - 0.4 * steel * f_y / (0.85 * 0.8 * 250 * f_c))
        for f_y, f_c in ((500, 40), (F_YD, 40 / 1.4))
    ]
    assert strengths(families["rc_beam_bending"], "C40, rho=0.5%, b/d=0.5") == pytest.approx(
        expected
    )


def test_the_most_steel_puts_the_neutral_axis_at_its_limit(families):
    x = 0.35 * 500
    expected = 0.8075 * 60 / 1.4 * 125 * 0.775 * x * (500 - 0.775 * x / 2)
    assert strengths(families["rc_beam_bending"], "C60, rho=max, b/d=0.25")[1] == pytest.approx(
        expected
    )


def test_beam_in_shear(families):
    f_ctm = 0.3 * 30 ** (2 / 3)
    concrete, stirrups = (
        0.6 * 0.7 * f_ctm * 250 * 500,
        0.9 * 500 * 5 * 0.2 * f_ctm / 500 * 250 * 500,
    )
    expected = concrete + stirrups, concrete / 1.4 + stirrups / 1.15
    assert strengths(families["rc_beam_shear"], "C30, A_sw=5 x min, b/d=0.5") == pytest.approx(
        expected
    )


def test_slab(families):
    steel = 0.0015 * 1000 * 150
    expected = [
        steel * f_y * (125 - 0.59 * steel * f_y / (1000 * f_c))
        for f_y, f_c in ((500, 20), (F_YD, 20 / 1.4))
    ]
    assert strengths(families["rc_slab_bending"], "C20, rho=min, d=125") == pytest.approx(expected)


@pytest.mark.parametrize(("e", "label"), [(100, "0.2"), (200, "0.4")])
def test_column_follows_strain_compatibility(families, e, label):
    def capacity(f_c, f_y):
        """b = 300, h = 500 and 1500 mm² on each face. The concrete crushes, with x below h."""

        def forces(x):
            near, far = (1500 * max(-f_y, min(f_y, 735 * (x - d) / x)) for d in (50, 450))
            block = 0.85 * f_c * 300 * 0.8 * x
            return block + near + far, block * (250 - 0.4 * x) + 200 * (near - far)

        return forces(optimize.brentq(lambda x: forces(x)[0] * e - forces(x)[1], 120, 500))[0]

    found = strengths(families["rc_column"], f"C40, rho=2%, b/h=0.6, e/h={label}")
    assert found == pytest.approx([capacity(40, 500), capacity(40 / 1.4, F_YD)], rel=0.01)


def test_prestressed_beam(families):
    strand, bars, b, f_cd = 0.003 * 475_000, 0.0035 * 475_000, 475, 50 / 1.4

    def stress(x):
        strain = 0.0053 + 0.0035 * (900 - x) / x  # the concrete crushes, and the strand has yielded
        return (1710 + 190 * (strain - 1710 / 1.15 / 2e5) / (0.035 - 1710 / 1.15 / 2e5)) / 1.15

    x = optimize.brentq(lambda x: 0.68 * f_cd * b * x - strand * stress(x) - bars * F_YD, 247, 400)
    expected = strand * stress(x) * (900 - 0.4 * x) + bars * F_YD * (950 - 0.4 * x)
    name = "C50, rho=0.35%, rho_p=0.3%, b/d=0.5, e/h=0.4"
    assert strengths(families["prestressed_beam"], name)[1] == pytest.approx(expected)


@pytest.mark.parametrize("f_c", [0.5, 0, -10])
def test_concrete_of_no_strength_leaves_a_finite_resistance_that_is_not_negative(families, f_c):
    for family in list(families.values())[:5]:
        name = family.members.each[0].name
        assert 0 <= strengths(family, name, f_c=f_c)[0] < strengths(family, name)[0]


Q_345 = math.sqrt(200_000 / 345)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("A36, W 610x174", 5383.3e3 * 250),
        (  # the rolled flange is not compact
            "A572, W 150x13",
            345e3
            * (
                96.4
                - (96.4 - 0.7 * 85.8)
                * (100 / 9.8 - 0.38 * Q_345)
                / (0.83 * math.sqrt(200_000 / (0.7 * 345)) - 0.38 * Q_345)
            ),
        ),
        (  # the welded flange governs, with k_c = 4/√(h/t_w)
            "A572, VS 1500x319",
            345e3
            * (
                23165
                - (23165 - 0.7 * 20652)
                * (500 / 44.8 - 0.38 * Q_345)
                / (0.95 * math.sqrt(4 / math.sqrt(116.4) * 200_000 / (0.7 * 345)) - 0.38 * Q_345)
            ),
        ),
        (  # the web governs
            "A572, VS 950x162",
            345e3 * (7855 - (7855 - 7133) * (912 / 8 - 3.76 * Q_345) / (1.94 * Q_345)),
        ),
    ],
)
def test_steel_bending(families, name, expected):
    assert strengths(families["steel_bending"], name) == pytest.approx([expected, expected / 1.1])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("A36, W 150x13", 0.6 * 148 * 4.3 * 250),
        ("A36, VS 500x86", 1.1 * math.sqrt(4000) / (468 / 6.3) * 0.6 * 500 * 6.3 * 250),
        ("A36, VS 1000x180", 1.24 * 1.21 * 4000 / (962 / 8) ** 2 * 0.6 * 1000 * 8 * 250),
    ],
)
def test_steel_shear(families, name, expected):
    assert strengths(families["steel_shear"], name) == pytest.approx([expected, expected / 1.1])


def test_steel_compression(families):
    family, squash = families["steel_compression"], 9270 * 250
    stocky, slender = (math.pi**2 * 2e5 * 3880e4 / length**2 for length in (5900, 2.1 * 5900))
    expected = 0.658 ** (squash / stocky) * squash
    assert strengths(family, "A36, W 250x73, L=5900, K=1") == pytest.approx(
        [expected, expected / 1.1]
    )
    assert strengths(family, "A36, W 250x73, L=5900, K=2.1")[0] == pytest.approx(0.877 * slender)
    polar = 2 * 2910e4 / 7420 + 2 * (57.4 - 9.55) ** 2
    twisting = (math.pi**2 * 2e5 * 2790e6 / 2950**2 + 77_000 * 92e4) / polar
    expected = 0.658 ** (7420 * 250 / twisting) * 7420 * 250
    assert strengths(family, "A36, L 203x19, L=2950, K=1")[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "expected", "factor"),
    [
        ("A36, FL 152x6.35, yield", 965.2 * 250, 1.1),
        ("A36, FL 152x6.35, 5 bolts", (152 - 19.5) * 6.35 * 400, 1.35),
        ("A36, FL 152x6.35, welds of 1 d", 0.75 * 965.2 * 400, 1.35),
        ("A572, L 102x102x9.5, 4 bolts", (1 - 28.7 / 144) * (1850 - 19.5 * 9.53) * 450, 1.35),
        ("A36, C 152x15.6, welds of 2 d", 0.9 * 1980 * 400, 1.35),
        ("A36, W 150x18, welds, transverse, on 0.6 A_g", 0.6 * 2340 * 400, 1.35),
    ],
)
def test_steel_tension(families, name, expected, factor):
    assert strengths(families["steel_tension"], name) == pytest.approx(
        [expected, expected / factor]
    )


def test_a_three_quarter_inch_bolt_has_its_tabulated_strength():
    sizes = {"diameters": [19.05, 30], "bolt_counts": [1]}
    changes = {f"families.bolted_connection.{key}": value for key, value in sizes.items()}
    family = calibrate.load_study("nbr8800", changes).families[-1]
    found = [strengths(family, f"1 bolts of 19.05 mm, {mode}")[1] for mode in ("tension", "shear")]
    assert found == pytest.approx([130.6e3, 69.7e3], abs=50)
    assert strengths(family, "1 bolts of 30 mm, shear")[0] == pytest.approx(
        0.4 * math.pi * 225 * 725
    )


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("sections.W 150x13.tw_mm", 0.7, "slender web"),
        ("families.steel_compression.sections", ["L 102x76x9.5"], "unequal legs"),
        ("families.steel_bending.sections", ["W 150x14"], "Did you mean 'W 150x1"),
        ("families.rc_beam_bending.classes", ["C25"], "f_c is missing for 'C25'"),
        ("families.rc_beam_bending.steel_ratios", [0.03], "limit on x/d"),
        ("families.rc_beam_bending.steel_ratios", [0.5], "0.005 is 0.5 %"),
    ],
)
def test_a_member_outside_the_rules_is_refused(key, value, message):
    with pytest.raises(calibrate.InputError, match=message):
        calibrate.load_study("nbr8681", {key: value})


def test_a_study_can_add_a_section():
    section = {"kind": "rolled I", "d_mm": 200, "tw_mm": 6, "A_cm2": 29, "d_prime_mm": 170}
    changes = {"sections.mine": section, "families.steel_shear.sections": ["mine"]}
    family = calibrate.load_study("nbr8800", changes).families[1]
    assert strengths(family, "A36, mine")[0] == pytest.approx(0.6 * 200 * 6 * 250)
