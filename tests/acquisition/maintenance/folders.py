"""Data folders to back up and to break."""

import sqlite3
from contextlib import closing

from acquisition.log.blobs import Blobs
from acquisition.log.entry import Draft


def write(log, count, text="舱"):
    log.submit([Draft("note", "", {"n": n, "text": text}) for n in range(count)]).result()


def store(log, data_dir, content):
    blobs = Blobs(data_dir / "files", log)
    with blobs.receiving() as upload:
        upload.write(content)
        return blobs.store(upload, "scan.ply").subject


def query(data_dir, sql="SELECT * FROM entries ORDER BY station, seq"):
    with closing(sqlite3.connect(data_dir / "tankside.db", isolation_level=None)) as connection:
        return connection.execute(sql).fetchall()


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def change(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new))
