"""How bytes are compressed and compared in the catalogue. Both are part of the stored format."""

import hashlib
import io
import threading

import zstandard

_local = threading.local()


def pack(data: bytes) -> bytes:
    if not hasattr(_local, "packer"):
        _local.packer = zstandard.ZstdCompressor(level=1)
    packed: bytes = _local.packer.compress(data)
    return packed


def unpack(blob: bytes) -> bytes:
    if not hasattr(_local, "unpacker"):
        _local.unpacker = zstandard.ZstdDecompressor()
    data: bytes = _local.unpacker.decompress(blob) if blob else b""
    return data


def unpack_all(blobs: bytes) -> bytes:
    """Several packed values that were joined end to end."""
    return zstandard.ZstdDecompressor().stream_reader(io.BytesIO(blobs), read_across_frames=True).readall()


def digest(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()[:16]
