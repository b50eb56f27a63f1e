"""The home page, the page for harvesters, and static files."""

from __future__ import annotations

from pathlib import Path

from flask import Blueprint, Response, abort, render_template, send_from_directory
from werkzeug.exceptions import NotFound

from oaiserver.oai.formats import FORMATS
from oaiserver.store import browse, listing
from oaiserver.web.site import page_number, site

routes = Blueprint("pages", __name__)

_AIDS_A_PAGE, _SETS_SHOWN = 100, 30


@routes.get("/")
def home() -> str:
    page = page_number()
    with site().database.read() as connection:
        aids, units = browse.totals(connection)
        rows = browse.top_units(connection, (page - 1) * _AIDS_A_PAGE, _AIDS_A_PAGE)
        languages = browse.languages(connection, rows)
        holders = browse.labels(connection, {path for row in rows for path in row.repository.split()})
    if page > 1 and not rows:
        abort(404)
    settings = site().settings
    schema_org = {
        "@context": "https://schema.org",
        "@type": "WebSite",
        "name": settings.repository_name,
        "url": f"{settings.base_url}/",
        "potentialAction": {
            "@type": "SearchAction",
            "target": f"{settings.base_url}/search?q={{q}}",
            "query-input": "required name=q",
        },
    }
    shown = {"rows": rows, "languages": languages, "holders": holders, "page": page, "pages": -(-aids // _AIDS_A_PAGE)}
    return render_template(
        "home.html", aids=aids, units=units, schema_org=schema_org, can_upload=bool(settings.admin_token), **shown
    )


@routes.get("/harvesters")
def harvesters() -> str:
    with site().database.read() as connection:
        sets, set_count = listing.sets_after(connection, 0, _SETS_SHOWN), listing.count_sets(connection)
        example = listing.first_path(connection)
    kinds = ("top", "digital", "level", "repository", "aid")
    sets = sorted(sets, key=lambda one: kinds.index(one.spec.partition(".")[0]))
    return render_template("harvesters.html", formats=FORMATS, sets=sets, set_count=set_count, example=example)


@routes.get("/static/<path:name>")
def static(name: str) -> Response:
    """The instance's own ``static`` folder first."""
    try:
        return send_from_directory(site().instance.folder / "static", name, max_age=3600)
    except NotFound:
        return send_from_directory(Path(__file__).parent / "static", name, max_age=3600)
