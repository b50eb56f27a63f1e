"""Making the ``@id`` values of a public finding aid valid and unique, and its references resolve."""

from __future__ import annotations

import re

from oaiserver.description.tree import COMPONENTS, Node
from oaiserver.words import identifier_key

_XML_ID = re.compile(r"[A-Za-z_][A-Za-z0-9._-]*")


def xml_id(key: str) -> str:
    """A URI may end in a key such as ``12``, which is not allowed as an XML id."""
    return key if key[0].isalpha() or key[0] == "_" else f"_{key}"


def settle_references(ead: Node) -> list[Node]:
    """Drop every reference whose target is not here, as when it is internal.

    A component's ``@id`` is its key by now. Returns the components, for ``use_xml_ids``.
    """
    marked = [node for node in ead.walk() if node.attrs]
    units = [node for node in marked if node.tag in COMPONENTS]
    keys = {node.attrs["id"] for node in units}
    present = {key: xml_id(key) for key in keys}
    taken = keys | set(present.values())
    for node in marked:
        if node.tag not in COMPONENTS and (given := node.attrs.pop("id", "")):
            key = identifier_key(given)
            if (valid := xml_id(key)) not in taken and key not in present:
                node.attrs["id"] = present[key] = valid
                taken.add(valid)
    lost_pointers = False
    for node in marked:
        attrs = node.attrs
        for name in ("target", "parent"):
            if name in attrs:
                given = attrs.pop(name)
                wanted = map(identifier_key, given.split() if name == "parent" else [given])
                if found := [present[key] for key in wanted if key in present]:
                    attrs[name] = " ".join(found)
                elif name == "target" and "href" not in attrs:
                    lost_pointers = _unlink(node)
        if attrs.get("href", "").startswith("#") and identifier_key(attrs["href"][1:]) not in present:
            del attrs["href"]
            lost_pointers = _unlink(node)
    if lost_pointers:
        for node in ead.walk():
            node.remove([ptr for ptr in node.all("ptr") if not ptr.attrs and node.tag != "ptrgrp"])
    return units


def _unlink(node: Node) -> bool:
    """What a link says about its target goes with the target."""
    if node.tag in ("ptr", "ref"):
        node.attrs = {name: value for name, value in node.attrs.items() if name == "id"}
    return True


def use_xml_ids(units: list[Node]) -> None:
    """Give the components valid ids, once their keys have been read."""
    keys = {node.attrs["id"] for node in units}
    for node in units:
        key = valid = node.attrs["id"]
        while not _XML_ID.fullmatch(valid) or (valid != key and valid in keys):
            valid = f"_{valid}"
        node.attrs["id"] = valid
        keys.add(valid)
