"""What the certificate needs."""

from acquisition.kinds.jjg702_terms import SHIP_TERMS

TERMS = SHIP_TERMS
