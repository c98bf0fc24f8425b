import shutil
import subprocess

import pytest

from polhode_shared.codec import signing
from polhode_shared.errors import ConfigError

# RFC 8032, section 7.1, test 2
PUBLIC = bytes.fromhex("3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c")
SIGNATURE = bytes.fromhex(
    "92a009a9f0d4cab8720e820b5f642540a2b27b5416503f8fb3762223ebdb69da"
    "085ac1e43e15996e458f3613d0f11d8c387b2eaeb4302aeeb00d291612bb0c00"
)
TEXT = f"ed25519:{PUBLIC.hex()}"


def test_verifies_the_published_vector():
    assert signing.verify(PUBLIC, SIGNATURE, b"\x72")
    assert not signing.verify(PUBLIC, SIGNATURE, b"\x73")
    assert not signing.verify(PUBLIC[:-1], SIGNATURE, b"\x72")


def test_a_saved_key_is_private_and_never_replaced(tmp_path):
    key, path = signing.generate(), tmp_path / "key.pem"
    signing.save(key, path)
    with pytest.raises(ConfigError, match="exists"):
        signing.save(signing.generate(), path)
    assert path.stat().st_mode & 0o777 == 0o600
    assert signing.public_key(signing.load(path)) == signing.public_key(key)


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")
def test_reads_a_key_that_openssl_made(tmp_path):
    path = tmp_path / "key.pem"
    subprocess.run(["openssl", "genpkey", "-algorithm", "ed25519", "-out", path], check=True)
    public = subprocess.check_output(["openssl", "pkey", "-in", path, "-pubout", "-outform", "DER"])
    assert signing.public_key(signing.load(path)) == public[-32:]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_key_files_as_people_save_them(tmp_path, encoding):
    key, path = signing.generate(), tmp_path / "keys"
    signing.save(key, path)
    path.write_bytes(path.read_text().replace("\n", " \r\n").encode(encoding))
    assert signing.public_key(signing.load(path)) == signing.public_key(key)
    path.write_bytes(f"# ours\r\n\r\n {TEXT.upper()}, {signing.public_text(key)} # new\r\n".encode(encoding))
    assert signing.parse_public(path) == [PUBLIC, signing.public_key(key)]


@pytest.mark.parametrize("text", ["", TEXT[:-1], PUBLIC.hex(), "no-such-file", f"{TEXT} x"])
def test_what_is_not_a_public_key_is_refused(text):
    with pytest.raises(ConfigError, match="not a public key"):
        signing.parse_public(text)


def test_the_two_halves_of_a_key_are_not_confused(tmp_path):
    signing.save(signing.generate(), tmp_path / "private")
    with pytest.raises(ConfigError, match="is a private key"):
        signing.parse_public(tmp_path / "private")
    (tmp_path / "public").write_text(TEXT)
    with pytest.raises(ConfigError, match="not an unencrypted Ed25519 private key"):
        signing.load(tmp_path / "public")
