"""The ``about`` container that says where a harvested record came from."""

from __future__ import annotations

import re

from lxml import etree

from oaiserver.description.tree import escape
from oaiserver.readers.documents import Provenance
from oaiserver.uris import web_url

_NAMESPACE = "http://www.openarchives.org/OAI/2.0/provenance"
_DATESTAMP = re.compile(r"\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])(T([01]\d|2[0-3]):[0-5]\d:[0-5]\dZ)?")


def about(provenance: Provenance | None) -> str:
    if not provenance or not (origin := _origin(provenance)):
        return ""
    declarations = f'xmlns="{_NAMESPACE}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
    location = f'xsi:schemaLocation="{_NAMESPACE} {_NAMESPACE}.xsd"'
    return f"<about><provenance {declarations} {location}>{origin}</provenance></about>"


def _origin(origin: Provenance) -> str:
    """Written anew at every step back, since what another repository sent may not be valid."""
    base_url = web_url(origin.base_url)
    if not (base_url and _DATESTAMP.fullmatch(origin.datestamp) and _DATESTAMP.fullmatch(origin.harvested)):
        return ""
    earlier = ""
    if origin.earlier:
        node = etree.fromstring(origin.earlier)
        inner = node.find("{*}originDescription")
        names = ("baseURL", "identifier", "datestamp", "metadataNamespace")
        url, identifier, datestamp, namespace = ((node.findtext(f"{{*}}{name}") or "").strip() for name in names)
        before = etree.tostring(inner, encoding="unicode", with_tail=False) if inner is not None else ""
        earlier = _origin(Provenance(url, identifier, datestamp, namespace, node.get("harvestDate", ""), before))
    identifier = re.sub(r"%(?![0-9A-Fa-f]{2})|[][#]", lambda found: f"%{ord(found[0]):02X}", origin.identifier)
    return (
        f'<originDescription harvestDate="{origin.harvested}" altered="true"><baseURL>{escape(base_url)}</baseURL>'
        f"<identifier>{escape(identifier)}</identifier><datestamp>{origin.datestamp}</datestamp>"
        f"<metadataNamespace>{escape(origin.namespace)}</metadataNamespace>{earlier}</originDescription>"
    )
