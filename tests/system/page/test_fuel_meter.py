from playwright.sync_api import expect

from hil_sim.rigs.scenarios import FuelRig
from hil_sim.world.clock import WorldClock
from tests.system.service import Service

SETTINGS = {
    "meter_type": "electromagnetic",
    "full_scale_m3": 3,
    "resolution_m3": 0.001,
    "expansion_per_c": 0.0008,
}
AMBIENT = {
    "ambient_temperature": {"temperature_c": 20},
    "ambient_humidity": {"humidity_percent": 50},
    "ambient_pressure": {"pressure_kpa": 101},
}
CHECKLISTS = ("appearance", "flow_modules", "temperature_modules")


def enter(service, job, key, **body):
    service.client.post(f"/jobs/{job}/steps/{key}", json=body).raise_for_status()


def run_steps(number, load_percent, meter_end_m3):
    return {
        f"run.{number}.meter_start": {"total_m3": 10},
        f"run.{number}.start": {"load_percent": load_percent},
        f"run.{number}.end": {},
        f"run.{number}.meter_end": {"total_m3": meter_end_m3},
        f"run.{number}.standard": {"total_m3": 0.2},
    }


def test_a_calibration_is_finished_by_clicking(site, tablet):
    field = tablet(site.url)
    page = field.page
    job = field.new_job("fuel-meter", "M-1", SETTINGS)
    for key, fields in ({key: {} for key in CHECKLISTS} | AMBIENT).items():
        field.do_step(key, **fields)
    # The meter goes backwards in run 1. After that it reads 3 L high, and at full load 30 L: 1 % of full
    # scale.
    runs = [(20, 9), *[(load, 10.203) for load in (20, 40, 60, 80) for _ in range(3)], *[(100, 10.23)] * 3]
    for number, run in enumerate(runs, start=1):
        for key, fields in run_steps(number, *run).items():
            if number in (1, len(runs)):
                field.do_step(key, **fields)
            else:
                # As from a second tablet.
                enter(site, job, key, **fields)
    expect(page.locator(".run-grid .done")).to_have_count(15)
    assert site.client.get(f"/jobs/{job}").json()["status"] == "complete"
    assert page.locator(".run-grid .void small").all_inner_texts() == ["#1"]
    assert page.locator(".run-grid .done").last.text_content() == "#16+30.0 L"

    band = page.locator(".error-chart .band").bounding_box()
    zero_px, px_per_percent = band["y"] + band["height"] / 2, band["height"]
    for verdict, errors_percent in (("within", [0.1] * 4), ("outside", [1])):
        boxes = [mark.bounding_box() for mark in page.locator(f".error-chart .{verdict}").all()]
        drawn = [(zero_px - box["y"] - box["height"] / 2) / px_per_percent for box in boxes]
        assert [round(percent, 1) for percent in drawn] == errors_percent
    field.check_screen("fuel-meter-result")


def test_a_wired_run_is_plotted_from_its_start_after_a_reload(tmp_path, tablet):
    with (
        FuelRig(WorldClock(50), baud=115200) as rig,
        Service(tmp_path / "data", [block | {"poll_hz": 2} for block in rig.instruments]) as service,
    ):
        job = service.client.post(
            "/jobs", json={"kind": "fuel-meter", "name": "M-2", "settings": SETTINGS}
        ).json()["id"]
        for key in CHECKLISTS:
            questions = service.client.get(f"/jobs/{job}").json()["next_step"]["form"]["properties"]
            enter(service, job, key, **dict.fromkeys(questions, True))
        for key, fields in (AMBIENT | {"run.1.meter_start": {"total_m3": 0}}).items():
            enter(service, job, key, **fields)
        field = tablet(service.url)
        page = field.page
        field.go(f"jobs/{job}")
        field.do_step("run.1.start", load_percent=20)
        rig.set_load(20)
        page.locator("[data-figure=standard_m3] dd", has_not_text="0.0000").wait_for()
        # Notes what is handed to the plots, since a canvas cannot be read.
        page.add_init_script(
            """document.addEventListener("load", ({ target }) => {
              if (!target.src?.endsWith("uPlot.iife.min.js")) return;
              const Real = uPlot;
              window.uPlot = function (options, data, box) {
                (window.plotted ??= []).push(data);
                return new Real(options, data, box);
              };
            }, true)"""
        )
        before = service.client.get(f"/jobs/{job}").json()["live"]["trend"]
        page.reload()
        page.locator("[data-live-run] canvas").nth(1).wait_for()
        (minutes, supply, returned, net), temperatures = page.evaluate("plotted.slice(0, 2)")
        assert minutes[0] == before["elapsed_s"][0] / 60
        assert supply[-1] > returned[-1] > 0 < net[-1]
        assert len(temperatures) == 3
        assert page.locator("[data-figure=signal_quality] dd").inner_text().isdigit()
        field.check_screen("fuel-meter-run", users_text=[block["name"] for block in rig.instruments])
