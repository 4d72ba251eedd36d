"""A network with its own certificate authority, for OASIS and for the download of PostgreSQL."""

import ssl
from datetime import datetime

import pytest
import trustme
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization

from caiso_settle.common.errors import UserError
from caiso_settle.server import binaries
from support.oasis_server import serving

ONE = ("fetch", "2025-03-25", "--node", "NORTH")


@pytest.fixture
def company(tmp_path, monkeypatch):
    """Call it for a server's TLS context. Its root has no key usage, which Python's strict checks reject."""
    authority = trustme.CA()
    root = x509.load_pem_x509_certificate(authority.cert_pem.bytes())
    key = serialization.load_pem_private_key(authority.private_key_pem.bytes(), None)
    facts = root.subject, root.subject, key.public_key(), 1, root.not_valid_before_utc, root.not_valid_after_utc
    loose = x509.CertificateBuilder(*facts).add_extension(x509.BasicConstraints(True, None), critical=False)
    file = tmp_path / "company.pem"
    file.write_bytes(loose.sign(key, hashes.SHA256()).public_bytes(serialization.Encoding.PEM))

    def context(host="127.0.0.1", is_trusted=True, **dates):
        monkeypatch.setenv("SSL_CERT_FILE", str(file)) if is_trusted else monkeypatch.delenv("SSL_CERT_FILE", False)
        made = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        authority.issue_cert(host, **dates).configure_cert(made)
        return made

    return context


def fetch_over(context, server, cli, monkeypatch):
    with serving(server.handle, context) as address:
        monkeypatch.setenv("CAISO_SETTLE_OASIS_URL", address)
        return cli(*ONE)


def test_a_companys_root_is_trusted_where_pythons_default_would_be_strict(server, cli, company, monkeypatch):
    monkeypatch.setattr("urllib3.util.ssl_.sys.version_info", (3, 13))  # by which urllib3 turns strict checks on
    result = fetch_over(company(), server, cli, monkeypatch)
    assert (result.exit_code, len(server.requests)) == (0, 1), result.stderr


@pytest.mark.parametrize(
    ("certificate", "reason", "is_advised"),
    [
        ({"is_trusted": False}, "unable to get local issuer certificate", True),
        ({"host": "other.invalid"}, "IP address mismatch", False),
        ({"not_before": datetime(2001, 1, 1), "not_after": datetime(2002, 1, 1)}, "certificate has expired", False),
    ],
)
def test_a_failure_gives_its_real_reason(server, cli, company, monkeypatch, certificate, reason, is_advised):
    result = fetch_over(company(**certificate), server, cli, monkeypatch)
    assert (result.exit_code, server.requests) == (1, [])
    assert reason in result.stderr
    assert ("SSL_CERT_FILE" in result.stderr) == is_advised


@pytest.mark.parametrize(("is_trusted", "reason"), [(False, "invalid peer certificate"), (True, "403 Forbidden")])
def test_postgresql_is_asked_of_a_mirror(server, company, monkeypatch, tmp_path, is_trusted, reason):
    paths = []

    def refuse(handler):
        paths.append(handler.path)
        handler.reply(b"", 403)

    with serving(refuse, company(is_trusted=is_trusted)) as address:
        monkeypatch.setenv("CAISO_SETTLE_PG_MIRROR", f"{address}/mirror/conda-forge".replace("//", "//me:secret@"))
        with pytest.raises(UserError, match=reason) as failure:
            binaries.fetch(tmp_path)
    assert "secret" not in str(failure.value)
    assert {path.split("/")[1] for path in paths} == ({"mirror"} if is_trusted else set())
