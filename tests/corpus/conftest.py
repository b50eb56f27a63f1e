import pytest

from tests.support.archive import Archive, free_port
from tests.support.outside import CORPUS


def ingested(folder, *paths, **settings):
    archive = Archive(folder, **settings)
    process = archive.spawn("ingest", *paths)
    output = process.communicate()[0]
    assert process.returncode == 0, output
    return archive


@pytest.fixture(scope="session")
def ead3(tmp_path_factory):
    """The EAD3 corpus, being served."""
    port = free_port()
    archive = ingested(tmp_path_factory.mktemp("ead3"), CORPUS / "ead3", base_url=f"http://127.0.0.1:{port}")
    with archive.serving(port) as server:
        yield archive, server


@pytest.fixture(scope="session")
def ead2002(tmp_path_factory):
    """The EAD 2002 corpus, with the authority records."""
    archive = ingested(
        tmp_path_factory.mktemp("ead2002"),
        CORPUS / "ead2002",
        CORPUS / "eac" / "an-france",
        CORPUS / "eac" / "saa-2010",
    )
    yield archive
    archive.close()
