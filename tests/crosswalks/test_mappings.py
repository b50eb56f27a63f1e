import pytest

from tests.support.archive import next_second, shown
from tests.support.ead import c, ead, name, note, terms


def test_rebuild_applies_an_override_and_moves_only_what_changed(archive):
    archive.ingest(ead(c("A", id="a", notes=note("odd", "Torn.")), c("B", id="b")))
    before = {prefix: archive.harvest(prefix) for prefix in ("oai_dc", "marcxml", "ead3")}
    archive.override("notes.toml", '[odd]\nmarc = "590 1_ $a"')
    assert "oaiserver rebuild" in archive.run("ingest", archive.files, status=1).output
    next_second()
    archive.run("rebuild")
    moved = [
        (prefix, path)
        for prefix in before
        for path, now in archive.harvest(prefix).items()
        if now != before[prefix][path]
    ]
    assert moved == [("marcxml", "f/a")]
    assert shown(archive.marc()["f/a"], "500", "590") == ["590 1_ $a Torn."]
    archive.run("ingest", archive.files)


def test_levels_relators_and_inheritance_can_be_added_to(archive):
    archive.override("levels.toml", '[legajo]\nes = "legajo"\nen = "bundle"\ngroup = "file"')
    archive.override("relators.toml", '[not]\nen = "notary"\nalso = ["notario"]')
    archive.override("inheritance.toml", '[inherit]\nbioghist = "nearest"\naccessrestrict = "never"')
    child = c("A", id="a", otherlevel="Legajo", notes=terms(name("Paz, Ana", relator="Notario")))
    archive.ingest(ead(child, notes=note("bioghist", "Old.") + note("accessrestrict", "Open.")))
    record = archive.marc()["f/a"]
    assert record["351"]["c"] == "bundle"
    assert shown(record, "506", "545", "700") == ["545 __ $a Old.", "700 1_ $a Paz, Ana, $e notary."]


@pytest.mark.parametrize(
    ("file", "text", "said"),
    [
        ("notes.toml", '[odd]\nmarc = "5XX"', "odd.marc: must be a field"),
        ("notes.toml", "[odd]\nmarc = 590", "odd.marc: must be text"),
        ("notes.toml", '[scopecontnet]\nmarc = "590"', "did you mean scopecontent"),
        ("levels.toml", '[x]\ngruop = "file"', "x.gruop"),
        ("levels.toml", '[x]\nen = "open', "line 2"),
        ("inheritance.toml", '[inherit]\ndates = "always"', "inherit.dates"),
        ("languages.toml", '[it]\nmonths = ["gennaio"]', "it.months: must have twelve"),
        ("level.toml", "", "no table has this name"),
    ],
)
def test_a_mistake_is_reported_with_its_file_and_key(archive, file, text, said):
    archive.override(file, text + "\n")
    output = archive.run("rebuild", status=1).output
    assert file in output
    assert said in output
