"""Both methods of JJG 702 have the same documents."""

from api.documents.kinds.jjg702.certificate import certificate
from api.documents.kinds.jjg702.record import record

__all__ = ["certificate", "record"]
