"""Reads documents back, with a library that did not lay them out."""

import io

from pypdf import PdfReader

from api.documents.make import pdf_bytes


def pages_of(content):
    return [page.extract_text() for page in PdfReader(io.BytesIO(content)).pages]


def pages(make, dossier, language="en"):
    return [" ".join(page.split()) for page in pages_of(pdf_bytes([make(dossier)], dossier, language))]
