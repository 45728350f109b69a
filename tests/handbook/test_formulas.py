"""The tables and examples of Franklin Electric's pump manual, in its units.

Its tables were worked by slide rule. Each tolerance is how far its cells stray from its own formula.
"""

import math
from fractions import Fraction

import pytest

from caudal.catalog.tables import table
from tests.support import codes, fault, last_digit, ok, reference_table, results

approx = pytest.approx
COLD = {"specific_gravity": 1}


def inches(text):
    return float(sum(map(Fraction, text.split("-"))))


def printed(text, rel):
    return approx(float(text), abs=last_digit(text) / 2 + rel * float(text))


def test_affinity_examples():
    point = {"flow": 100, "head": 50, "power": 9, "npsh_required": 5}
    faster = ok("affinity", {**point, "rated_speed": 1750, "speed": 3500}, "us")
    assert ([faster[name] for name in point], codes(faster)) == ([200, 200, 72, 20], [])
    larger = ok("affinity", {**point, "rated_impeller": 5, "impeller": 6}, "us")
    assert ([larger[name] for name in point], codes(larger)) == ([120, 72, printed("15.6", 0), 5], ["large_trim"])
    assert fault("affinity", {**point, "speed": 3500}) == ("missing_value", "/rated_speed")
    assert fault("affinity", point) == fault("affinity", {"rated_speed": 1, "speed": 2}) == ("missing_value", "")


def test_power_by_the_manuals_constants():
    given = {"flow": 500, "head": 120, "efficiency": 0.75, "motor_efficiency": 0.9}
    fluid = {"specific_gravity": 1.2}
    result = ok("power", {**given, "speed": 1750, "fluid": fluid}, "us")
    water = 500 * 120 * 1.2 / 3960
    expected = {
        "hydraulic_power": water,
        "shaft_power": water / 0.75,
        "electric_power": water / 0.675,
        "torque": water / 0.75 * 5250 / 1750,
    }
    assert {name: result[name] for name in expected} == approx(expected, rel=1e-3)
    for name in given:
        known = {**given, name: None, "electric_power": result["electric_power"], "fluid": fluid}
        assert ok("power", known, "us")[name] == approx(given[name])
    wire = ok("power", {"flow": 500, "head": 120, "electric_power": result["electric_power"], "fluid": fluid}, "us")
    assert (wire["overall_efficiency"], wire["efficiency"]) == (approx(0.675), None)


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ({"flow": 1, "head": 1, "efficiency": 72}, ("out_of_range", "/efficiency")),
        ({"flow": 500, "head": 120, "shaft_power": 10}, ("out_of_range", "")),
        ({"flow": 1, "head": 1, "efficiency": 0.5, "shaft_power": 1}, ("conflicting_values", "/efficiency")),
        ({"flow": 0, "efficiency": 0.5, "shaft_power": 1}, ("conflicting_values", "")),
        ({"flow": 0, "head": 50, "efficiency": 0.5}, ("conflicting_values", "")),
        ({"flow": 1}, ("missing_value", "")),
    ],
)
def test_power_faults(case, expected):
    assert fault("power", case, "us") == expected


def test_total_head_from_gauges():
    """10 inHg is 11.3 ft and a psi 2.31 ft. At 300 gpm the velocity head is 0.888 ft in 4 in pipe and 2.635 in 3 in."""
    suction = {"gauge_pressure": -4.9115, "size": 4, "series": "sch40"}
    case = {"suction": suction, "discharge": {"gauge_pressure": 40, "level": 2, "inner_diameter": 3.068}}
    result = ok("gauge-head", {**case, "flow": 300, "fluid": {"name": "water", "temperature": 60}}, "us")
    assert (result["total_head"], result["velocity_head"]) == approx((11.3 + 92.4 + 2 + 1.747, 1.747), rel=1e-3)
    assert result["npsh_available"] == approx(33.9 - 11.3 + 0.888 - 0.59, abs=0.02)
    assert codes(ok("gauge-head", case, "us")) == ["velocity_head_ignored"]
    assert fault("gauge-head", {**case, "flow": 1, "suction": {"gauge_pressure": 0}}) == ("missing_value", "/suction")


def test_nozzle_table():
    rows = reference_table("franklin_nozzle")
    cases = [{"diameter": inches(row["diameter_in"]), "pressures": [float(row["psi"])], "fluid": COLD} for row in rows]
    found = results("nozzle", cases, "us", fields=["flow", "head", "velocity"])
    assert len(rows) == 19 * 22
    for row, case, result in zip(rows, cases, found, strict=True):
        assert result["flow"] == approx([29.84 * case["diameter"] ** 2 * math.sqrt(case["pressures"][0])], rel=5e-5)
        stray = (row["psi"], row["diameter_in"]) in (("15", "19/64"), ("20", "1"))
        assert result["flow"] == [printed(row["flow_gpm"], 0.021 if stray else 0.012)], row
        assert result["head"] + result["velocity"] == [
            printed(row["head_ft"], 5e-4),
            printed(row["velocity_fps"], 0.002),
        ], row


def test_nozzle_limits():
    case = {"diameter": 0.5, "pressures": [0, 50]}
    assert ok("nozzle", {**case, "discharge_coefficient": 0.9}, "us")["flow"] == [0, approx(0.9 * 52.8, rel=1e-3)]
    assert fault("nozzle", {**case, "discharge_coefficient": 90}) == ("out_of_range", "/discharge_coefficient")
    assert fault("nozzle", {**case, "pressures": [-1]}) == ("out_of_range", "/pressures")
    assert codes(ok("nozzle", {**case, "fluid": {**COLD, "kinematic_viscosity": 200}}, "us")) == ["not_turbulent"]


def test_weir_table():
    def flow(length, row):
        return ok("weir", {"length": length, "heads": [inches(row["head_in"]) / 12]}, "us")["flow"][0]

    rows = reference_table("franklin_weir")
    assert len(rows) == 56 * 3 + 21
    for row in rows:
        found = flow(6, row) - flow(5, row) if row["length_ft"] == "extra" else flow(float(row["length_ft"]), row)
        assert found == printed(row["flow_gpm"], 0.015), row
    assert ok("weir", {"length": 5.2, "heads": [1]}, {"base": "us", "flow": "ft3/s"})["flow"] == approx([3.33 * 5])


def test_weir_proportions():
    result = ok("weir", {"length": 4, "heads": [0, 0.4, 0.5, 1, 1.1], "crest_height": 3}, "us")
    assert [(w["pointer"], w["points"], w["first_point"]) for w in result["warnings"]] == [
        ("/cases/0/heads", 2, 1),
        ("/cases/0/crest_height", 1, 4),
    ]
    assert (
        fault("weir", {"length": 1, "heads": [6]})
        == fault("weir", {"length": 1, "heads": [-1]})
        == ("out_of_range", "/heads")
    )


def test_open_discharge_table():
    rows = reference_table("franklin_open_discharge")
    cases = [
        {"pipe": {"size": row["size"], "series": "sch40"}, "jet_drop": 4, "jet_distances": [float(row["distance_in"])]}
        for row in rows
    ]
    assert len(rows) > 200
    for row, result in zip(rows, results("open-discharge", cases, "us", fields=["flow", "velocity"]), strict=True):
        assert result["flow"] == [printed(row["flow_gpm"], 0.038 if row["size"] == "10" else 0.025)], row
        assert (result["velocity"], codes(result)) == ([printed(row["velocity_fps"], 0.042)], []), row


def test_open_discharge_examples_and_limits():
    def run(**members):
        return ok(
            "open-discharge", {"pipe": {"inner_diameter": 3.8}, "jet_drop": 4, "jet_distances": [15], **members}, "us"
        )

    assert run()["flow"] == approx([1.28 * 15 * 3.8**2])
    assert run(freeboard=0.75, jet_drop=12)["flow"] == [printed("152", 0)]
    assert run(freeboard=0.76, jet_drop=12)["area_factor"] == printed("0.858", 0)
    assert codes(run(jet_distances=[2])) == codes(run(jet_drop=12)) == ["outside_range"]
    case = {"pipe": {"inner_diameter": 1}, "jet_drop": 1, "jet_distances": [1], "freeboard": 1}
    assert fault("open-discharge", case) == ("out_of_range", "/freeboard")


def tank(kind="diaphragm", low=30, high=50, units="us", **members):
    return ok("pressure-tank", {"kind": kind, "cut_in_pressure": low, "cut_out_pressure": high, **members}, units)


def test_pressure_tanks_by_the_table():
    assert [tank(kind, flow=12)["volume"] for kind in ("diaphragm", "floating_wafer", "plain_steel")] == [40, 45, 130]
    assert (tank(flow=7)["volume"], tank("plain_steel", 20, 40, flow=24)["volume"]) == (25, 265)
    assert tank(flow=11.2) == tank(flow=12)
    assert tank(low=206.84, high=344.74, flow=2.7255, units={"base": "metric", "volume": "gal"})["basis"] == "table"


def test_boyles_law_gives_the_table_to_its_rounding():
    rows = table("pressure_tanks").rows
    assert len(rows) == 27 * 9
    for row in rows:
        found = tank(
            row["kind"], float(row["cut_in_psi"]), float(row["cut_out_psi"]), drawdown=float(row["drawdown_gal"])
        )
        assert (found["basis"], found["volume"]) == ("boyle", approx(float(row["volume_gal"]), abs=5, rel=0.02)), row


def test_pressure_tanks_off_the_table():
    assert tank(low=50, high=70, flow=10)["volume"] == approx(10 * 84.696 / 20, rel=1e-5)
    assert tank(flow=10, precharge_pressure=28)["volume"] == approx(10 / (42.696 / 44.696 - 42.696 / 64.696), rel=1e-5)
    assert tank("plain_steel", flow=10, altitude=5000)["volume"] == approx(
        10 / (12.228 / 42.228 - 12.228 / 62.228), rel=1e-4
    )
    assert (tank(flow=50)["drawdown"], codes(tank(flow=50))) == (100, ["beyond_table"])
    case = {"kind": "diaphragm", "flow": 1, "cut_in_pressure": 5, "cut_out_pressure": 5}
    assert fault("pressure-tank", case) == ("conflicting_values", "/cut_out_pressure")


def test_round_tank():
    assert ok("tank-volume", {"diameter": 72, "height": 8}, "us")["volume"] == approx(
        6**2 * 0.7854 * 8 * 7.48, rel=1e-4
    )
    assert codes(ok("tank-volume", {"diameter": 6, "height": 8}, "us")) == ["unusual_value"]


def test_surge():
    pipe = {"length": 680.05, "inner_diameter": 0.10226, "wall_thickness": 0.00602, "elastic_modulus": 200e9}
    result = ok("surge", {"pipe": pipe, "velocity_change": 2, "fluid": {"density": 998.2}, "bulk_modulus": 2.19e9})
    assert (result["wave_speed"], result["pressure_rise"] / 1e5) == (printed("1360.1", 0), printed("27.15", 0))
    assert result["critical_time"] == approx(1, rel=1e-4)
    named = ok("surge", {"pipe": {"length": 1, "size": 4, "series": "sch40", "material": "steel"}, "flow": 0.016426})
    assert (named["velocity_change"], named["pressure_rise"]) == (approx(2, rel=1e-4), approx(27.15e5, rel=0.002))


def test_surge_in_pvc_and_its_limits():
    """Makers give 17.4 psi for each ft/s in DR 18, with a modulus of 400,000 psi."""
    pipe = {"length": 100, "size": 8, "series": "c900_dr18", "material": "pvc"}
    stated = ok("surge", {"pipe": {**pipe, "elastic_modulus": 4e5}, "velocity_change": 1}, "us")
    assert stated["pressure_rise"] == approx(17.4, rel=0.02)
    thick = {**pipe, "size": "63mm", "series": "pe_sdr9", "material": "pe"}
    assert codes(ok("surge", {"pipe": thick, "flow": 0.002})) == ["outside_range"]
    assert fault("surge", {"pipe": {**pipe, "material": "hose"}, "flow": 1}) == ("not_in_catalog", "/pipe/material")
    brine = {"name": "seawater", "temperature": 290}
    assert fault("surge", {"pipe": pipe, "flow": 1, "fluid": brine}) == ("missing_value", "/bulk_modulus")


def test_inches_typed_as_millimetres_are_noticed():
    gauges = {
        "suction": {"gauge_pressure": -20, "inner_diameter": 4},
        "discharge": {"gauge_pressure": 300, "inner_diameter": 3},
    }
    pipe = {"length": 100, "inner_diameter": 4, "wall_thickness": 0.237, "material": "steel"}
    assert codes(ok("gauge-head", {**gauges, "flow": 50}, "metric")) == ["unusual_value"] * 2
    assert codes(ok("surge", {"pipe": pipe, "flow": 50}, "metric")) == ["unusual_value"]
