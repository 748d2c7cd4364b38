"""Only a valid measurement says anything of the item, and a customer reads nothing meant for the crew."""

import re

import pytest

from api.documents.kinds import fuel_meter, rail_car, ship_tank_geometric, ship_tank_volumetric
from tests.acquisition.jobs.worksheet.tanks import add_tank, enter_at_once, measured_ship, tank_entries
from tests.acquisition.kinds.fuel_meter import test_procedure as fuel
from tests.acquisition.kinds.rail_car import test_procedure as car
from tests.acquisition.kinds.ship_tank_volumetric import test_procedure as filling
from tests.api.documents.reading import pages
from tests.job_views import dossier_of_job

pytestmark = pytest.mark.slow

JUDGES_THE_ITEM = re.compile("合格|不符合项|通知书|检定证书|充装高度")


def printed(make, job, language="en"):
    return pages(make, dossier_of_job(job.bench.station.jobs.get(job.view["id"])), language)


def answer(job, key, **answers):
    job.correct(key, job.cell(key)["step"]["value"] | answers)


def measured_car(bench):
    job = car.open_car(bench, method="outside")
    car.measure(job)
    job.enter("table_number")
    return job


def test_rain_says_nothing_of_a_car_even_if_its_marks_are_wrong(bench):
    job = measured_car(bench)
    answer(job, "fittings", marked=False)
    cover, *rest = printed(rail_car.certificate, job, "zh")
    assert ("检定结果通知书" in cover, "不合格" in cover, "涂色与标记" in rest[0]) == (True, True, True)
    answer(job, "conditions", dry=False)
    cover, *rest = printed(rail_car.certificate, job, "zh")
    assert ("测量无效（非证书）" in cover, "有效期至" in cover, "无雨" in rest[0]) == (True, False, True)
    assert not JUDGES_THE_ITEM.search(cover + rest[0])
    assert "涂色与标记" not in rest[0]
    record = " ".join(printed(rail_car.record, job))
    assert re.search("not established by this measurement .* Paint and marks", record)
    assert "Failed" not in record


def test_work_under_way_is_in_progress_and_valid_until_no_day(bench):
    job = car.open_car(bench, method="outside")
    cover = printed(rail_car.certificate, job)[0]
    assert ("In progress" in cover, "Invalid" in cover, "Valid until" in cover) == (True, False, False)


def test_each_tank_has_its_own_conclusion(bench):
    job = measured_ship(bench)
    for name in ("2S", "3S"):
        enter_at_once(job, tank_entries(add_tank(job, name)))
    answer(job, "tank.2.appearance", tight=False)
    notice = " ".join(printed(ship_tank_geometric.certificate, job))
    assert "Notice of Verification Results" in notice
    assert "1S Passed 2S Failed 3S Passed" in notice
    job.do("void", key="tank.3.appearance", reason="not looked at")
    job.do("skip", key="tank.3.appearance", reason="no access")
    for make in (ship_tank_geometric.certificate, ship_tank_geometric.record):
        text = " ".join(printed(make, job))
        assert all(words in text for words in ("1S Passed", "2S Failed", "3S Invalid"))
        assert "Notice of" not in text


def test_a_tank_inspected_in_service_has_its_own_conclusion_too(bench):
    job = filling.prepare(bench, "port", "starboard")
    bench.post(f"{job.path}/amendments", settings={"inspection": "in-service"})
    answer(job, "tank.2.appearance", tight=False)
    assert job.view["verdict"] == "failed"
    assert "1 舱 合格 2 舱 不合格" in " ".join(printed(ship_tank_volumetric.certificate, job, "zh"))


def test_a_certificate_has_the_customers_findings_and_the_record_has_all(bench):
    job = filling.prepare(bench)
    for number in range(1, 7):
        filling.fill(job, number, 200 * number)
    job.enter("tank.1.full")
    job.do("void", key="ambient_temperature", reason="copied from the notebook")
    job.do("enter", transcribed=True, cells=[{"key": "ambient_temperature", "values": {"temperature_c": 20}}])
    assert job.view["verdict"] == "passed"
    certificate, record = (
        " ".join(printed(make, job))
        for make in (ship_tank_volumetric.certificate, ship_tank_volumetric.record)
    )
    assert ("bottom capacity is unknown" in certificate, "keep that record" in certificate) == (True, False)
    assert ("bottom capacity is unknown" in record, "keep that record" in record) == (True, True)


def test_a_meter_is_complete_and_never_passed(bench):
    bench.register("rig", "fuel-rig", (0, 3), mpe_percent=0.2)
    job = fuel.prepare(bench)
    for number in range(1, 16):
        load = 20 * ((number + 2) // 3)
        fuel.typed_run(job, number, load, meter=(10, 10 + load / 100), standard=load / 100)
    for make in (fuel_meter.certificate, fuel_meter.record):
        text = " ".join(printed(make, job, "zh"))
        assert ("校准完成" in text, "合格" in text) == (True, False)
    answer(job, "flow_modules", no_bubbles=False)
    cover = printed(fuel_meter.certificate, job, "zh")[0]
    assert "测量无效（非证书）" in cover
    assert not re.search("校准证书|校准完成|复校", cover)
