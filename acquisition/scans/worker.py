"""Processes one scan in a process of its own, so that it can be stopped and never holds up polling."""

import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress

from acquisition.base.workers import start_worker
from acquisition.scans.inputs import ScanInputs
from calc.messages import InputError


class Worker:
    def __init__(self) -> None:
        # One core is left to the instruments.
        threads = str(max(1, (os.cpu_count() or 1) - 1))
        environment = {"OMP_NUM_THREADS": threads, **os.environ}
        self._process = start_worker("acquisition.scans.worker", environment)

    def run(self, inputs: ScanInputs, progress: Callable[[float], object]) -> bytes:
        """The packed shell. Raises InputError if the scan is refused or the process ends early."""
        process = self._process
        assert process.stdin
        assert process.stdout
        try:
            pickle.dump(inputs, process.stdin)
            process.stdin.flush()
            while isinstance(answer := pickle.load(process.stdout), float):
                progress(answer)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise InputError(
                "scan",
                "processing ended early, perhaps for lack of memory; close other programs and try again",
                "点云处理意外中止，可能是内存不足；请关闭其他程序后重试",
            ) from None
        finally:
            self.stop()
            with suppress(OSError):
                process.stdin.close()
            process.stdout.close()
            process.wait()
        if isinstance(answer, InputError):
            raise answer
        return bytes(answer)

    def stop(self) -> None:
        self._process.kill()


def _serve() -> None:
    """If the service dies, the next report of progress fails and ends this process too."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    # Whatever a library prints must not mix with the answers.
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    from acquisition.scans.processing import process

    def tell(answer: object) -> None:
        pickle.dump(answer, answers)
        answers.flush()

    try:
        tell(process(pickle.load(sys.stdin.buffer), lambda share: tell(float(share))))
    except InputError as refusal:
        tell(refusal)


if __name__ == "__main__":
    with suppress(BrokenPipeError, KeyboardInterrupt):
        _serve()
