"""A full oai_dc harvest, by a client that only looks for the next token and by one that parses each page."""

from __future__ import annotations

import pickle
from collections import deque
from collections.abc import Iterator
from functools import partial

from lxml import etree

from benchmarks.measuring import Bench, Client, Row, faster, in_turn, server, within


def _harvest(port: int) -> None:
    deque(Client(port).pages(), maxlen=0)


def _parse(port: int) -> None:
    for _, body in Client(port).pages():
        etree.fromstring(body)


def measure(bench: Bench) -> Iterator[Row]:
    saved = bench.scratch / "pages.pickle"
    with server(*bench.published.command, "serve") as (ours, _):
        saved.write_bytes(pickle.dumps(dict(Client(ours).pages())))
        with (
            server("benchmarks.peers", "oai-repo", saved) as (library, _),
            server("benchmarks.peers", "static", saved) as (static, _),
        ):
            ports = (ours, library, static)
            (records,) = {sum(body.count(b"</record>") for _, body in Client(port).pages()) for port in ports}
            own, by_library, by_static = in_turn([partial(_harvest, port) for port in ports], 3 * bench.repeat)
            parsed, static_parsed = in_turn([partial(_parse, ours), partial(_parse, static)], 3 * bench.repeat)
    yield faster(f"Harvest of {records:,} `oai_dc` records", own, "`oai-repo` from memory", by_library, 4)
    yield within("The same", own, "the same pages as static bytes", by_static, 2)
    yield within("The same, with the client parsing each page", parsed, "static bytes", static_parsed, 2)
