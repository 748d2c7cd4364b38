"""From launch to the first /health answer, and resident memory then, beside an empty FastAPI service."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import httpx
import psutil

from tests.system.service import Service

ROUNDS = 7
EMPTY_SERVICE = """
import socket, fastapi, uvicorn
app = fastapi.FastAPI()
app.get("/health")(lambda: {})
listener = socket.create_server(("127.0.0.1", 0))
print(listener.getsockname()[1], flush=True)
uvicorn.Server(uvicorn.Config(app, log_level="error")).run([listener])
"""


def resident_mb(process):
    return psutil.Process(process.pid).memory_info().rss / 1e6


def start_tankside():
    with tempfile.TemporaryDirectory() as folder:
        started_s = time.perf_counter()
        with Service(Path(folder)) as service:
            service.client.get("/health").raise_for_status()
            return time.perf_counter() - started_s, resident_mb(service.process)


def start_empty_service():
    started_s = time.perf_counter()
    with subprocess.Popen([sys.executable, "-c", EMPTY_SERVICE], stdout=subprocess.PIPE) as process:
        try:
            url = f"http://127.0.0.1:{int(process.stdout.readline())}/health"
            httpx.get(url, trust_env=False, verify=False, timeout=60).raise_for_status()
            return time.perf_counter() - started_s, resident_mb(process)
        finally:
            process.kill()


def main():
    rounds = [(*start_tankside(), *start_empty_service()) for _ in range(ROUNDS)]
    ours_s, ours_mb, empty_s, empty_mb = map(statistics.median, zip(*rounds, strict=True))
    print(f"tankside serve  {ours_s:.2f} s (target: under 1.5)  {ours_mb:.0f} MB (target: under 120)")
    print(f"empty FastAPI   {empty_s:.2f} s                      {empty_mb:.0f} MB")


if __name__ == "__main__":
    main()
