"""One-pixel pictures to stand for a seal."""

import struct
import zlib

# As a print shop would supply it. PDF/A has no place for it without a colour profile.
CMYK_JPEG = bytes.fromhex(
    "ffd8ffee000e41646f626500640000000000ffdb004300"
    + "08" * 64
    + "ffc000140800010001044311004d11005911004b1100ffc40014000100000000000000000000000000000007"
    "ffc40014100100000000000000000000000000000000ffda000e0443004d0059004b00003f007f3f9fcfefffd9"
)


def png():
    chunks = [
        (b"IHDR", struct.pack(">IIBBBBB", 1, 1, 8, 2, 0, 0, 0)),
        (b"IDAT", zlib.compress(b"\0\xff\0\0")),
        (b"IEND", b""),
    ]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in chunks
    )
