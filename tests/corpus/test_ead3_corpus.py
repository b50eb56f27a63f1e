import random

import pytest
import rdflib
from lxml import etree
from sickle import Sickle
from sickle.iterator import OAIResponseIterator
from SPARQLWrapper import JSON, SPARQLWrapper

from tests.support.archive import OAI, RICO
from tests.support.corpus import marc_complaints, source, words_missing_from_graph
from tests.support.outside import CORPUS, needs_corpus, needs_schemas, valid
from tests.support.rico import misuses

pytestmark = [needs_corpus, needs_schemas, pytest.mark.xdist_group("ead3")]
UNITS = 48_957


@pytest.mark.parametrize(("prefix", "count"), [("oai_dc", UNITS), ("marcxml", UNITS), ("ead3", 47)])
def test_sickle_harvests_everything_and_every_page_is_valid(ead3, prefix, count):
    pages = Sickle(f"{ead3[1].url}/oai", iterator=OAIResponseIterator).ListRecords(metadataPrefix=prefix)
    identifiers = [node.text for page in pages for node in valid(page.http_response.content).iter(f"{OAI}identifier")]
    assert len(identifiers) == len(set(identifiers)) == count


def test_sparql_counts_the_same_units_and_a_harvested_uri_dereferences(ead3):
    url = ead3[1].url
    client = SPARQLWrapper(f"{url}/sparql", returnFormat=JSON)
    client.setQuery(
        "SELECT (COUNT(*) AS ?n) { VALUES ?kind { rico:RecordSet rico:Record rico:RecordPart } ?unit a "
        "?kind FILTER NOT EXISTS { ?unit rico:describesOrDescribed [] } }"
    )
    assert client.queryAndConvert()["results"]["bindings"][0]["n"]["value"] == str(UNITS)
    record = next(Sickle(f"{url}/oai").ListRecords(metadataPrefix="oai_dc", set="level.item")).metadata
    uri = rdflib.URIRef(record["identifier"][0])
    assert str(rdflib.Graph().parse(uri).value(uri, RICO.title)) == record["title"][0]


def test_the_graph_keeps_to_rico(ead3):
    assert misuses(ead3[0].run("export", "--to", "ntriples").stdout_bytes) == set()


def test_all_public_text_is_in_the_graph(ead3):
    assert words_missing_from_graph(ead3[0]) == {}


def test_marc_tools_have_no_complaint(ead3):
    assert marc_complaints(ead3[0], UNITS) == set()


@pytest.mark.parametrize("file", ["ncsu/mc00353.xml", "ncsu/ua016_035.xml", "yale/5466.xml"])
def test_units_without_ids_keep_theirs_when_one_in_twenty_is_inserted_moved_and_retitled(archive, file):
    root, chance = source(CORPUS / "ead3" / file), random.Random(5)
    for element in root.iter("{*}*"):
        element.attrib.pop("id", None)
    units = list(root.iter("{*}c"))
    for number, unit in enumerate(units):
        unit.set("altrender", str(number))  # No part of matching; it tells the test which unit is which.

    def ids():
        key = archive.ingest(etree.tostring(root))["id"]
        return {
            unit.get("altrender"): unit.get("id")
            for unit in etree.fromstring(archive.run("export", key, "--to", "ead3").stdout_bytes).iter("{*}c")
        }

    before = ids()
    leaves = [unit for unit in units if unit.find("{*}c") is None]
    for number in range(len(units) // 20):
        chance.choice(leaves).addnext(
            etree.fromstring(
                f'<c xmlns="{root.nsmap[None]}" altrender="new{number}"><did>'
                f"<unittitle>Added {number}</unittitle></did></c>"
            )
        )
        moved, place = chance.sample(leaves, 2)
        place.addnext(moved)
        if (title := chance.choice(units).find("{*}did/{*}unittitle")) is not None:
            title.text = chance.choice([f"{title.text} (revised)", f"Quite another name {number}"])
    after = ids()
    kept = sum(after[number] == key for number, key in before.items()) / len(before)
    print(f"{file}: {kept:.2%} of {len(before)} kept their ids")
    assert kept >= 0.99
    assert not {key for number, key in after.items() if number.startswith("new")} & set(before.values())
