"""Total stations whose replies carry no request number, and whose REC key sends the same records."""

import re
import time
from collections.abc import Iterator

from firmware_bridge.base.config import InstrumentConfig, LineSettings
from firmware_bridge.base.sample import Cause, Frame, ReadError, Sample
from firmware_bridge.drivers.driver import NoAnswerError, garbled, silence
from firmware_bridge.drivers.text_line import TextLineDriver
from firmware_bridge.protocols.shots import QUANTITIES, OldDistanceCheck, Shot
from firmware_bridge.transport.link import Link

_PADDING = b"\x00\xff \t\x02"
_FRAME_END = re.compile(rb"[\r\n\x03]")
_LONGEST_REPLY_BYTES = 128
_LONGEST_RECORD_BYTES = 512
_LONGEST_WAIT_FOR_NEXT_ANSWER_S = 1.0


def finished_frames(received: bytes) -> list[bytes]:
    frames = (frame.strip(_PADDING) for frame in _FRAME_END.split(received)[:-1])
    return [frame for frame in frames if frame]


class UnnumberedStation(TextLineDriver):
    """Each shot follows a question of another kind: once that is answered, no earlier shot can still come.

    `answer` matches any frame meant as the answer to a shot, even if damaged; `decode` may raise ReadError.
    """

    quantities = QUANTITIES

    def __init__(self, config: InstrumentConfig, line: LineSettings) -> None:
        super().__init__(config, line, timeout_s=30.0, unit=0)
        self._old_distance = OldDistanceCheck()

    def pushed(self, received: bytes) -> tuple[list[Sample], bytes]:
        *frames, rest = _FRAME_END.split(received)
        samples = [
            Sample(*self._judge_pushed(record), (Frame("received", frame),))
            for frame in frames
            if (record := self.answer.fullmatch(frame.strip(_PADDING)))
        ]
        if len(rest) > _LONGEST_RECORD_BYTES:
            evidence = Frame("received", rest[:_LONGEST_RECORD_BYTES])
            return [*samples, Sample({}, garbled().cause, (evidence,))], b""
        return samples, rest

    def _judge_pushed(self, record: re.Match[bytes]) -> tuple[Shot, Cause | None]:
        return self._judge(record)

    def _judge(self, record: re.Match[bytes]) -> tuple[Shot, Cause | None]:
        try:
            shot, cause = self.decode(record)
        except ReadError as error:
            return {}, error.cause
        old = self._old_distance.doubt(shot)
        # An old distance also fails the other checks, which would name the wrong cause.
        return shot, old or cause

    def _question(self, link: Link, request: bytes, answer: re.Pattern[bytes]) -> re.Match[bytes]:
        """Answers are counted, so that a late one to the same question is not taken for this one."""
        late = sum(1 for frame in finished_frames(link.clear()) if answer.fullmatch(frame))
        owed = link.unanswered[request] = max(0, link.unanswered[request] - late) + 1
        received = b""
        answers: list[re.Match[bytes]] = []
        deadline = self._send(link, request)
        while len(answers) < owed and (chunk := link.receive(deadline)):
            received += chunk
            earlier = len(answers)
            answers = [match for frame in finished_frames(received) if (match := answer.fullmatch(frame))]
            if len(answers) > earlier:
                deadline = time.perf_counter() + min(self.timeout_s, _LONGEST_WAIT_FOR_NEXT_ANSWER_S)
        if not answers:
            raise self._unanswered(request, received)
        if link.settle(request, owed - len(answers), self.timeout_s):
            return answers[-1]
        return self._question(link, request, answer)

    def _frames_after(self, link: Link, request: bytes) -> Iterator[bytes]:
        """Sends the request and yields each frame as it ends. Raises ReadError at the timeout."""
        link.clear()
        deadline = self._send(link, request)
        received, yielded = b"", 0
        while chunk := link.receive(deadline):
            received += chunk
            frames = finished_frames(received)
            yield from frames[yielded:]
            yielded = len(frames)
        raise self._unanswered(request, received)

    def _first_record(self, frames: Iterator[bytes]) -> re.Match[bytes]:
        return next(record for frame in frames if (record := self.answer.fullmatch(frame)))

    def _send(self, link: Link, request: bytes) -> float:
        link.send(request)
        wire_s = (len(request) + _LONGEST_REPLY_BYTES) * link.line.character_s
        return time.perf_counter() + self.timeout_s + wire_s

    def _unanswered(self, request: bytes, received: bytes) -> ReadError:
        heard = set(finished_frames(received + b"\n")) - set(finished_frames(request))
        return self._explain(heard) if heard else silence(self.timeout_s)

    def _explain(self, heard: set[bytes]) -> NoAnswerError:
        """Why these frames came in place of an answer."""
        return garbled()
