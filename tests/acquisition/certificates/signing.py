from tests.acquisition.kinds.rail_car.test_procedure import measure, open_car

SIGNERS = {"measured": "Measurer 甲", "checked": "Checker 乙", "approved": "Approver 丙"}
LABORATORY = {"name": "示例计量所", "address": "示例路 1 号"}


def finished_car(bench, **changed_mm):
    job = open_car(bench, 2, method="inside")
    measure(job, **{"shell_length": 8998} | changed_mm)
    job.enter("table_number", volume_table_number="A-17")
    return job


def certificate_state(job):
    return job.bench.get(f"{job.path}/paperwork")


def fill_in(job):
    missing = certificate_state(job)["missing_details"]
    job.bench.post(
        f"{job.path}/amendments", details={each["field"]: f"示例{each['title_zh']}" for each in missing}
    )


def sign(job, roles=SIGNERS):
    for role in roles:
        job.bench.post(
            f"{job.path}/signatures",
            role=role,
            name=SIGNERS[role],
            evidence_sha256=certificate_state(job)["evidence_sha256"],
        )


def issue(job):
    fill_in(job)
    sign(job)
    job.bench.post("/laboratory", **LABORATORY)
    return job.bench.post(f"{job.path}/issues", language="both")
