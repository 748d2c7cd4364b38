"""What a station's Ed25519 signature covers: one entry's hash, and so every entry before it."""

# A fork is stored as a chain of its own, named STATION~BRANCH. Its hashes cover the station's plain id.
BRANCH_MARK = "~"


def station_of(chain_id: str) -> str:
    return chain_id.partition(BRANCH_MARK)[0]


def head_statement(station: str, seq: int, digest: bytes) -> bytes:
    return f"tankside head {station} {seq} {digest.hex()}".encode()


def is_signed(public_key: str, signature: str, statement: bytes) -> bool:
    """The key and the signature are in hex."""
    from cryptography.exceptions import InvalidSignature
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

    try:
        Ed25519PublicKey.from_public_bytes(bytes.fromhex(public_key)).verify(
            bytes.fromhex(signature), statement
        )
    except (InvalidSignature, ValueError):
        return False
    return True
