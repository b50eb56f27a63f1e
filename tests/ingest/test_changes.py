import threading

import pytest

from oaiserver.store import dependencies
from tests.support.archive import OAI, eventually, next_second
from tests.support.ead import c, ead, note

FORMATS = ("oai_dc", "marcxml", "ead3")
DAO = '<dao daotype="derived" href="https://example.org/1"/>'


def fonds(access="Closed.", **more):
    series = c(
        "Series",
        c("Heir", id="heir"),
        c("Own", id="own", notes=note("accessrestrict", "Open.")),
        id="s",
        notes=note("accessrestrict", access),
    )
    return ead(series, c("Other", id="other", did=DAO, level="file", **more))


def moved_by(archive, change):
    before = {(prefix, path): record for prefix in FORMATS for path, record in archive.harvest(prefix).items()}
    next_second()
    change()
    after = {(prefix, path): record for prefix in FORMATS for path, record in archive.harvest(prefix).items()}
    moved = {key for key in after if key not in before or after[key].datestamp != before[key].datestamp}
    assert moved == {key for key in after if key not in before or after[key][2:] != before[key][2:]}
    return moved


def test_an_unchanged_or_reindented_file_and_a_rebuild_move_nothing(either):
    either.ingest(fonds())

    def again():
        for content in (fonds(), fonds().replace("><", ">\n\t<").replace("Closed.", "\n Closed.\n")):
            assert either.ingest(content)["status"] == "unchanged"
        either.run("rebuild")

    assert moved_by(either, again) == set()


def test_editing_access_conditions_moves_those_who_inherit_them_and_nothing_else(either):
    either.ingest(fonds())
    expected = {(prefix, path) for prefix in FORMATS[:2] for path in ("f/s", "f/heir")} | {("ead3", "f")}
    assert moved_by(either, lambda: either.ingest(fonds("Open from 2030."))) == expected


def test_a_new_export_date_moves_only_the_ead3_record(archive):
    archive.ingest(fonds())
    assert moved_by(
        archive, lambda: archive.ingest(fonds().replace("<eventdatetime/>", "<eventdatetime>2030</eventdatetime>"))
    ) == {("ead3", "f")}


@pytest.mark.parametrize("how", ["removed", "internal", "withdrawn"])
def test_a_unit_that_goes_is_deleted_everywhere_and_can_come_back(either, how):
    either.ingest(fonds())
    if how == "withdrawn":
        either.run("withdraw", "f")
        assert either.harvest("ead3")["f"].metadata is None
    else:
        either.ingest(fonds(audience="internal") if how == "internal" else ead())
    for prefix in FORMATS[:2]:
        for spec in ("aid.f", "level.file", "digital"):
            assert either.harvest(prefix, set=spec)["f/other"].metadata is None
    assert [
        either.client.get(path).status_code for path in ("/id/unit/f/other", "/data/unit/f/other.ttl", "/unit/f/other")
    ] == [410] * 3
    assert "f/other" not in str(either.queried_triples())
    assert either.search("other")["total"] == 0
    either.ingest(fonds())
    assert either.harvest(set="digital")["f/other"].metadata
    assert either.client.get("/id/unit/f/other").status_code == 303


def test_a_record_that_leaves_a_set_is_deleted_from_that_set_only(either):
    either.ingest(fonds())
    either.ingest(fonds().replace(DAO, ""))
    assert either.harvest(set="digital")["f/other"].metadata is None
    assert either.harvest()["f/other"].sets == ["aid.f", "level.file"]


def test_a_change_whose_transaction_was_open_during_a_harvest_is_not_missed(either, monkeypatch):
    either.ingest(ead(id="first"), "first.xml")
    path, paused, resume, record = (
        either.write(ead(id="slow")),
        threading.Event(),
        threading.Event(),
        dependencies.record,
    )

    def slowly(*arguments):
        paused.set()
        resume.wait(30)
        record(*arguments)

    monkeypatch.setattr(dependencies, "record", slowly)
    writer = threading.Thread(target=either.run, args=("ingest", path))
    writer.start()
    assert paused.wait(30)
    next_second()
    during = next(either.pages())
    resume.set()
    writer.join()
    assert len(during.findall(f".//{OAI}record")) == 1
    assert "slow" in either.harvest(from_=during.findtext(f"{OAI}responseDate"))
    assert eventually(
        lambda: either.oai("Identify").findtext(f"{OAI}responseDate") > either.harvest()["slow"].datestamp
    )


def three_files(archive):
    for key in "abc":
        archive.write(ead(id=key), f"{key}.xml")
    archive.run("ingest", archive.files)


def published(archive):
    return {one["id"] for one in archive.report("list") if one["status"] == "published"}


def test_sync_withdraws_only_what_came_from_the_folder_and_left_it(either):
    three_files(either)
    either.ingest(ead(id="elsewhere"), "../files2/e.xml")
    (either.files / "a.xml").unlink()
    (either.files / "b.xml").rename(either.files / "renamed.xml")
    assert either.report("ingest", either.files, "--sync", "--dry-run")["withdrawn"] == 1
    assert len(published(either)) == 4
    either.run("ingest", either.files, "--sync")
    assert published(either) == {"b", "c", "elsewhere"}


def test_sync_withdraws_nothing_because_of_a_broken_file_or_an_empty_folder(archive):
    three_files(archive)
    archive.write("<ead", "a.xml")
    (archive.files / "b.xml").unlink()
    archive.write(ead(id="b")[:-30], "b renamed.xml")
    archive.run("ingest", archive.files, "--sync", status=1)
    for path in archive.files.iterdir():
        path.unlink()
    assert "nothing was withdrawn" in archive.run("ingest", archive.files, "--sync").output
    archive.files.rmdir()
    archive.run("ingest", archive.files, "--sync", status=1)
    assert published(archive) == set("abc")


def test_a_dry_run_stores_nothing(archive):
    assert archive.ingest(fonds(), "f.xml", "--dry-run")["units"] == 5
    assert archive.report("list") == []
