"""Reads documents back, with a library that did not lay them out."""

import io

from pypdf import PdfReader


def pages_of(pdf_bytes):
    return [page.extract_text() for page in PdfReader(io.BytesIO(pdf_bytes)).pages]
