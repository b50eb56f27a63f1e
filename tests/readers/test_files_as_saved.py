import io
import os
import unicodedata
import zipfile

import pytest

from tests.support.archive import OAI
from tests.support.ead import c, ead
from tests.support.mock import mock_server

CLEAN = ead(c("Cartas “del” niño"), title="Colección Peña", language="spa")


def declared(encoding, text=CLEAN):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{text}'


@pytest.mark.parametrize(
    ("data", "warns"),
    [
        (declared("UTF-8").encode("utf-8-sig"), False),
        (declared("UTF-16").encode("utf-16"), False),
        (declared("UTF-8").encode("utf-16-be"), False),
        (declared("ISO-8859-1").encode("cp1252"), False),
        (declared("UTF-8").encode("cp1252"), True),
        (declared("ISO-8859-1").encode(), True),
        (CLEAN.encode().replace("ó".encode(), b"\xf3"), True),
        (f"\n\n{declared('UTF-8')}".replace("\n", "\r\n").encode(), True),
        (unicodedata.normalize("NFD", CLEAN).encode(), False),
        (CLEAN.replace("Cartas ", "Cartas\x0b").replace("n Peña", "n&#11;Peña").encode(), True),
        (CLEAN.replace("ó", "&oacute;").encode(), True),
        (
            b'<!DOCTYPE ead [<!-- it\'s --><!ENTITY n "&ntilde;"><!ENTITY who "Pe&n;a">]>'
            + CLEAN.replace("Peña", "&who;").encode(),
            True,
        ),
    ],
)
def test_a_file_as_people_save_it_gives_the_clean_result(new_archive, data, warns):
    clean, other = new_archive(), new_archive()
    clean.ingest(CLEAN)
    outcome = other.ingest(data, "Año 1/Mi guía.XML")
    assert other.harvest("ead3")["f"].metadata == clean.harvest("ead3")["f"].metadata
    assert bool(outcome["warnings"]) == warns


def test_a_bad_file_is_refused_with_name_line_and_cause_and_the_others_go_in(archive):
    archive.write(ead(id="good"), "good.xml")
    archive.write(ead(id="bad").replace("</did>", "</dud>"), "bad.xml")
    archive.write(b"%PDF-1.4 \0\0", "scan.pdf")
    archive.write("junk", ".DS_Store")
    output = archive.run("ingest", archive.files, archive.files / "missing.xml", status=1).output
    assert "bad.xml, line 8: not well-formed XML: Opening and ending tag mismatch" in output
    assert "missing.xml: it cannot be read" in output
    assert output.splitlines()[-1].startswith("1 added, 0 changed, 0 unchanged, 2 refused, 1 skipped")
    assert list(archive.harvest()) == ["good"]


@pytest.mark.parametrize("kept", [0, 0.01, 0.5, 0.99])
def test_a_file_cut_short_leaves_the_stored_version(archive, kept):
    archive.ingest(CLEAN)
    before = archive.harvest()
    assert archive.ingest(CLEAN[: int(len(CLEAN) * kept)], status=1)["status"] == "refused"
    assert archive.harvest() == before


def test_parsing_opens_no_file_and_no_connection(archive):
    pipe = archive.folder / "pipe"
    os.mkfifo(pipe)  # Opening it would block for ever.
    with mock_server() as (url, asked):
        subset = (
            f'<!ENTITY file SYSTEM "{pipe.as_uri()}"><!ENTITY web SYSTEM "{url}/e">'
            f'<!ENTITY % more SYSTEM "{url}/p">%more;'
        )
        include = f'<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="{url}/i"/>'
        archive.write(
            f'<!DOCTYPE ead SYSTEM "{url}/ead.dtd" [{subset}]>'
            + ead(notes=f"<odd><p>A &file; &web;</p></odd>{include}")
        )
        output = archive.spawn("ingest", archive.files).communicate(timeout=60)[0]
    assert asked == []
    assert all(f"external entity {name};" in output for name in ("&file", "&web", "%more"))
    assert list(archive.harvest()) == ["f"]


def zipped(**files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


LAUGHS = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 12))


@pytest.mark.parametrize(
    ("content", "limit", "setting"),
    [
        (f'<!DOCTYPE ead [<!ENTITY e0 "lol">{LAUGHS}]><ead>&e11;</ead>', {}, "max_entity_mb"),
        (ead("<c>" * 200 + "</c>" * 200), {}, "max_depth"),
        (ead("<c>" * 100_000 + "</c>" * 100_000), {}, "max_depth"),
        (ead(title="x" * 20_000), {"max_file_mb": 0.01}, "max_file_mb"),
        (zipped(big=" " * 3_000_000), {"max_unzipped_mb": 1}, "max_unzipped_mb"),
    ],
    ids=["entities", "depth", "great depth", "size", "zip"],
)
def test_past_a_limit_the_refusal_names_the_setting(new_archive, content, limit, setting):
    assert setting in new_archive(**limit).ingest(content, status=1)["cause"]


def test_nesting_up_to_the_highest_limit_reaches_every_door(new_archive):
    archive = new_archive(max_depth=200)
    archive.ingest(
        ead(
            "<c>" * 190 + c("Deep", id="d") + "</c>" * 190,
            notes="<odd><p>" + "<emph>" * 190 + "x" + "</emph>" * 190 + "</p></odd>",
        )
    )
    assert archive.page("/unit/f/d").findtext(".//h1") == "Deep"
    assert len(archive.page("/unit/f").xpath("//em")) == 190


def test_a_zip_file_is_read_like_a_folder(archive):
    data = zipped(
        **{"a/one.xml": ead(id="one"), "../two": ead(id="two"), "__MACOSX/._one.xml": "junk", "bad.xml": "<ead>"}
    )
    report = archive.report("ingest", archive.write(data, "all.dat"), status=1)
    assert (report["added"], report["refused"]) == (2, 1)
    assert archive.run("export", "one", "--to", "original").stdout == ead(id="one")


def test_finding_aids_in_a_saved_oai_response_are_read_with_their_provenance(new_archive):
    source, copy = new_archive(), new_archive()
    for key in "ab":
        source.ingest(ead(c("File"), id=key), f"{key}.xml")
    copy.ingest(source.client.get("/oai?verb=ListRecords&metadataPrefix=ead3").data)
    assert copy.harvest().keys() == source.harvest().keys()
    assert next(copy.pages()).findtext(f".//{OAI}about//{{*}}baseURL") == "http://localhost:8000/oai"
