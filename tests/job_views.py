"""A job as tests like to hold it: its files in memory, or its documents' data before any signature."""

import io
from zipfile import ZipFile

from acquisition.certificates.evidence import gather
from acquisition.certificates.live import dossier_of
from acquisition.job_files.export import export_to_zip


def export_job_file(job, stem):
    with ZipFile(io.BytesIO(), "w") as archive:
        export_to_zip(archive, job, stem)
        return {name: archive.read(name) for name in archive.namelist()}


def dossier_of_job(job):
    return dossier_of(gather(job.log, job.resources.blobs, job.record.id))


def capacity_l(job):
    (result,) = job.view["results"]
    return result["max_capacity_l"]


def unpacked_export(job, folder):
    """The path of the one job file in a live job's export."""
    ZipFile(io.BytesIO(job.bench.client.get(f"{job.path}/export").content)).extractall(folder)
    (path,) = folder.glob("*.toml")
    return path
