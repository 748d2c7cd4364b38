"""The certificate that a listener serves HTTPS with."""

import hashlib
import ssl
from datetime import UTC, datetime
from ipaddress import ip_address
from pathlib import Path
from typing import NamedTuple

from acquisition.base.keys import KEYS_FOLDER, write_secret
from calc.messages import InputError


class Tls(NamedTuple):
    """`sha256` is the hex digest of the certificate in DER form: the fingerprint that a browser shows."""

    cert_path: Path
    key_path: Path
    sha256: str


def own_certificate(data_dir: Path) -> Tls:
    """Self-signed and made once, since stations pin it and tablets remember it."""
    cert_path, key_path = data_dir / KEYS_FOLDER / "tls.crt", data_dir / KEYS_FOLDER / "tls.key"
    if not cert_path.exists():
        certificate, key = _self_signed()
        # The certificate goes last, so that it is never there without its key.
        write_secret(data_dir, key_path.name, key)
        write_secret(data_dir, cert_path.name, certificate)
    return supplied_certificate(cert_path, key_path)


def supplied_certificate(cert: Path, key: Path) -> Tls:
    from cryptography import x509
    from cryptography.hazmat.primitives.serialization import Encoding

    try:
        # Given no password at all, OpenSSL would stop to ask for one on the terminal.
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(cert, key, password="")
        leaf = x509.load_pem_x509_certificates(cert.read_bytes())[0]
    except (OSError, ValueError) as error:
        raise InputError(
            str(cert),
            f"cannot be used with the key {key} ({error}); both must be PEM files that belong together, "
            "the key without a password",
            f"无法与密钥 {key} 一起使用（{error}）；两者应为相互匹配的 PEM 文件，且密钥不设密码",
        ) from error
    return Tls(cert, key, hashlib.sha256(leaf.public_bytes(Encoding.DER)).hexdigest())


def _self_signed() -> tuple[bytes, bytes]:
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes
    from cryptography.hazmat.primitives.asymmetric import ec
    from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
    from cryptography.x509.oid import ExtendedKeyUsageOID

    key = ec.generate_private_key(ec.SECP256R1())
    serial = x509.random_serial_number()
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, f"Tankside {serial % 16**8:08x}")])
    hosts = [x509.DNSName("localhost"), x509.IPAddress(ip_address("127.0.0.1"))]
    # Fixed dates: an offline PC's clock may be years out.
    valid = datetime(2000, 1, 1, tzinfo=UTC), datetime(2099, 12, 31, tzinfo=UTC)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), serial, *valid)
        .add_extension(x509.SubjectAlternativeName(hosts), critical=False)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
        .sign(key, hashes.SHA256())
    )
    return (
        certificate.public_bytes(Encoding.PEM),
        key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()),
    )
