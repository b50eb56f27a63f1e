import gzip
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.archive import OAI, next_second, records_in
from tests.support.ead import c, ead, note
from tests.support.outside import valid

LIST = "verb=ListRecords&metadataPrefix=oai_dc"


def files(count, **more):
    return ead(*(c(f"File {number}", id=f"c{number}") for number in range(count)), **more)


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("", "badVerb"),
        ("verb=identify", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=%00%FF", "badVerb"),
        ("verb=Identify&x%01=1", "badArgument"),
        ("verb=ListRecords", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=%0B", "badArgument"),
        (f"{LIST}&metadataPrefix=oai_dc", "badArgument"),
        (f"{LIST}&resumptionToken=x", "badArgument"),
        (f"{LIST}&set=", "badArgument"),
        (f"{LIST}&set=a%20b", "badArgument"),
        (f"{LIST}&from=2020-02-30", "badArgument"),
        (f"{LIST}&from=0000-01-01", "badArgument"),
        (f"{LIST}&from=2020-01-01T23:59:60Z", "badArgument"),
        (f"{LIST}&from=2020-01-01T00:00:00", "badArgument"),
        (f"{LIST}&from=2020-01-01&until=2021-01-01T00:00:00Z", "badArgument"),
        (f"{LIST}&from=2021-01-01&until=2020-01-01", "badArgument"),
        ("verb=ListRecords&resumptionToken=%22%3C%C3%A9", "badResumptionToken"),
        ("verb=ListSets&resumptionToken=x", "badResumptionToken"),
        ("verb=ListRecords&metadataPrefix=mods", "cannotDisseminateFormat"),
        ("verb=GetRecord&metadataPrefix=ead3&identifier=oai:oaiserver.local:faro/cartas", "cannotDisseminateFormat"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=faro", "idDoesNotExist"),
        ("verb=ListMetadataFormats&identifier=%22%25zz%5B", "idDoesNotExist"),
        (f"{LIST}&until=1999-01-01", "noRecordsMatch"),
        (f"{LIST}&from=9999-01-01", "noRecordsMatch"),
        (f"{LIST}&set=nothing", "noRecordsMatch"),
    ],
)
def test_errors_come_with_status_200_and_a_valid_body_by_get_and_post(sample, query, code):
    form = "application/x-www-form-urlencoded"
    for response in (sample.client.get(f"/oai?{query}"), sample.client.post("/oai", data=query, content_type=form)):
        page = valid(response.data)
        assert (response.status_code, response.mimetype, page.find(f"{OAI}error").get("code")) == (
            200,
            "text/xml",
            code,
        )
        assert bool(page.find(f"{OAI}request").attrib) == (code not in ("badVerb", "badArgument"))


_NAMES = st.sampled_from(["metadataPrefix", "identifier", "set", "from", "until", "resumptionToken"])
_VALUES = (
    st.text()
    | st.text(":/%#[]?@a1 ")
    | st.sampled_from(["oai_dc", "ead3", "top", "2020-01-01", "oai:oaiserver.local:faro"])
)


@settings(max_examples=300)
@given(
    st.sampled_from(["GetRecord", "ListMetadataFormats", "ListSets", "ListRecords"]),
    st.dictionaries(_NAMES, _VALUES, max_size=2),
)
def test_any_arguments_get_a_valid_answer(sample, verb, arguments):
    assert sample.oai(verb, **arguments)[2].tag in (f"{OAI}{verb}", f"{OAI}error")


def test_an_empty_repository_answers_every_verb(either):
    assert either.oai("Identify").findtext(f".//{OAI}deletedRecord") == "persistent"
    assert either.oai("ListSets").find(f"{OAI}error").get("code") == "noSetHierarchy"
    assert len(either.oai("ListMetadataFormats").findall(f".//{OAI}metadataFormat")) == 3
    assert next(either.pages()).find(f"{OAI}error").get("code") == "noRecordsMatch"


def test_only_top_units_have_ead3(sample):
    for path, count in (("faro", 3), ("faro/cartas", 2)):
        identifier = f"oai:oaiserver.local:{path}"
        prefixes = [
            p.text for p in sample.oai("ListMetadataFormats", identifier=identifier).iter(f"{OAI}metadataPrefix")
        ]
        assert len(prefixes) == count
        for prefix in prefixes:
            assert records_in(sample.oai("GetRecord", identifier=identifier, metadataPrefix=prefix)) == [
                sample.harvest(prefix)[path]
            ]


@pytest.mark.parametrize("verb", ["ListRecords", "ListIdentifiers"])
def test_an_exactly_full_last_page_has_an_empty_token(either, verb):
    either.configure(page_size=3)
    either.ingest(files(8))
    tokens = [page.find(f".//{OAI}resumptionToken") for page in either.pages(verb=verb)]
    assert [(t.get("cursor"), t.get("completeListSize"), bool(t.text)) for t in tokens] == [
        ("0", "9", True),
        ("3", "9", True),
        ("6", "9", False),
    ]


def test_a_token_carries_its_filters_and_survives_a_restart(either):
    either.configure(page_size=2)
    either.ingest(files(2), "f.xml")
    either.ingest(files(3, id="g"), "g.xml")
    token = next(either.pages("marcxml", set="aid.f")).findtext(f".//{OAI}resumptionToken")
    either.close()
    (last,) = records_in(either.oai("ListRecords", resumptionToken=token))
    assert (last.path, b"MARC21" in last.metadata) == ("f/c1", True)
    for verb, bad in (
        ("ListIdentifiers", token),
        ("ListRecords", token[:-3]),
        ("ListRecords", token[:9] + token[10:] + "A"),
    ):
        assert either.oai(verb, resumptionToken=bad).find(f"{OAI}error").get("code") == "badResumptionToken"


def test_a_list_whose_rest_has_moved_past_until_still_ends_properly(archive):
    archive.configure(page_size=2)
    archive.ingest(files(2))
    pages = archive.pages(until=archive.harvest()["f"].datestamp)
    next(pages)
    next_second()
    archive.ingest(files(2).replace("File 1", "Edited"))
    (last,) = pages
    assert [record.path for record in records_in(last)] == ["f/c1"]


def test_both_limits_are_inclusive_and_a_day_covers_all_of_it(either):
    either.ingest(files(1))
    stamp = either.harvest()["f"].datestamp
    next_second()
    either.ingest(files(1, id="g"), "g.xml")
    later = either.harvest()["g"].datestamp
    assert set(either.harvest(from_=stamp, until=stamp)) == {"f", "f/c0"}
    assert set(either.harvest(from_=later)) == {"g", "g/c0"}
    assert len(either.harvest(from_=stamp[:10], until=later[:10])) == 4


@pytest.mark.parametrize("prefix", ["oai_dc", "marcxml"])
def test_pages_are_capped_in_bytes(archive, prefix):
    archive.configure(page_bytes=10_000)
    archive.ingest(files(9, notes=note("accessrestrict", "word " * 600)))
    assert len(archive.client.get(f"/oai?verb=ListRecords&metadataPrefix={prefix}").data) < 11_000
    assert len(archive.harvest(prefix)) == 10


def test_an_ead3_page_ends_before_ids_clash(either):
    for key, content in (("a", files(1, id="a")), ("b", ead(c("No id"), id="b")), ("c", files(1, id="c"))):
        either.ingest(content, f"{key}.xml")
    assert [[record.path for record in records_in(page)] for page in either.pages("ead3")] == [["a", "b"], ["c"]]


def test_sets_are_named_described_and_paged(either):
    either.configure(page_size=4)
    did = "<repository><corpname><part>Archivo &amp; Museo</part></corpname></repository>"
    either.ingest(
        ead(c("Scan", id="s", level="item", did='<dao daotype="derived" href="https://example.org/1"/>'), did=did)
    )
    first = either.oai("ListSets")
    second = either.oai("ListSets", resumptionToken=first.findtext(f".//{OAI}resumptionToken"))
    sets = {
        one[0].text: (one[1].text, one.findtext(".//{*}description"))
        for page in (first, second)
        for one in page.iter(f"{OAI}set")
    }
    assert {spec: set(either.harvest(set=spec)) for spec in sets} == {
        "top": {"f"},
        "digital": {"f/s"},
        "aid.f": {"f", "f/s"},
        "repository.archivo-museo": {"f", "f/s"},
        "level.fonds": {"f"},
        "level.item": {"f/s"},
    }
    assert sets["repository.archivo-museo"] == ("Archivo & Museo", "Every unit held by Archivo & Museo.")


@pytest.mark.parametrize("prefix", ["oai_dc", "marcxml", "ead3"])
def test_each_metadata_root_stands_alone_in_the_raw_bytes(sample, prefix):
    roots = re.findall(
        rb"<metadata>(.*?)</metadata>", sample.client.get(f"/oai?verb=ListRecords&metadataPrefix={prefix}").data
    )
    assert roots
    assert all(valid(root).get("{http://www.w3.org/2001/XMLSchema-instance}schemaLocation") for root in roots)


def test_gzip_is_advertised_and_sent_only_when_accepted(sample):
    packed = sample.client.get("/oai?verb=Identify", headers={"Accept-Encoding": "gzip"})
    assert valid(gzip.decompress(packed.data)).findtext(f".//{OAI}compression") == packed.content_encoding == "gzip"
    assert sample.client.get("/oai?verb=Identify", headers={"Accept-Encoding": "gzip;q=0"}).content_encoding is None


@pytest.mark.parametrize("path", ["/archivo/oai", "/oai", "/archivo/oai/"])
def test_the_base_url_is_the_configured_one_whatever_the_proxy_does(new_archive, path):
    archive = new_archive(base_url="https://example.org/archivo/", repository_id="example.org")
    archive.ingest(ead())
    response = archive.client.post(path, data={"verb": "Identify"}, headers={"Host": "other.example"})
    page = valid(response.data)
    assert page.findtext(f".//{OAI}baseURL") == page.findtext(f"{OAI}request") == "https://example.org/archivo/oai"
    assert page.findtext(".//{*}sampleIdentifier") == "oai:example.org:f"
    assert archive.client.get("/archivo/id/unit/f").location == "https://example.org/archivo/data/unit/f.ttl"
    assert all(
        link.startswith(("/archivo/", "https://example.org/archivo/", "#", "?"))
        for link in archive.page("/archivo/unit/f").xpath("//@href")
    )
