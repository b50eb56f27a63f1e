"""32 clients on loopback that harvest, read pages and query, for as long as an ingest of the corpus runs."""

from __future__ import annotations

import http.client
import random
import re
import shutil
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from statistics import quantiles

from benchmarks.measuring import FIRST_PAGE, Bench, Client, Instance, Row, duration, next_page, server
from benchmarks.sparql import QUERIES, address

_CLIENTS, _MOST_SECONDS, _MOST_REQUESTS = 32, 300, 20_000


def _client(number: int, port: int, units: list[str], done: threading.Event) -> list[tuple[str, float]]:
    """The outcome and time of each request. A quarter of the clients harvest, a quarter query, and half browse."""
    chance, client, page, results = random.Random(number), Client(port), FIRST_PAGE, []
    while not done.is_set() and len(results) < _MOST_REQUESTS:
        unit = chance.choice(units)
        browsed = chance.choice([f"/unit/{unit}", f"/unit/{unit}", f"/data/unit/{unit}.ttl", "/search?q=letter+1920"])
        path = (page, address(chance.choice(list(QUERIES.values()))), browsed, browsed)[number % 4]
        start = time.perf_counter()
        try:
            status, body = client.ask(path)
        except (OSError, http.client.HTTPException):
            client, status, body = Client(port), 0, b""
        failed = status != 200 or b"<error code=" in body[:1000]
        outcome = "busy" if status == 503 and path.startswith("/sparql") else "error" if failed else "ok"
        results.append((outcome, time.perf_counter() - start))
        page = next_page(body) or FIRST_PAGE
        if outcome == "busy":
            done.wait(1)
    return results


def measure(bench: Bench) -> Iterator[Row]:
    instance = Instance(shutil.copytree(bench.published.folder, bench.scratch / "loaded"))
    files, done = bench.copies("more", 1), threading.Event()
    with server(*instance.command, "serve") as (port, _), ThreadPoolExecutor(_CLIENTS) as pool:
        pages = (body for _, body in Client(port).pages())
        units = [path.decode() for body in pages for path in re.findall(rb"<identifier>oai:[^:]+:([^<]+)<", body)]
        start, ingest = time.perf_counter(), instance.start("ingest", files)
        clients = [pool.submit(_client, number, port, units, done) for number in range(_CLIENTS)]
        try:
            ingest.communicate(timeout=_MOST_SECONDS)
        finally:
            done.set()
            ingest.kill()
        results = [result for client in clients for result in client.result()]
        seconds = time.perf_counter() - start
    outcomes = Counter(outcome for outcome, _ in results)
    errors = outcomes["error"] + bool(ingest.returncode)
    times = quantiles([time for _, time in results], n=100)
    yield Row(
        f"{_CLIENTS} clients during an ingest ({seconds:.0f} s)",
        f"{outcomes['ok'] / seconds:.0f} requests/s",
        result=f"median {duration(times[49])}, 99th percentile {duration(times[98])}; "
        f"{errors} errors and {outcomes['busy']} SPARQL 503s in {len(results):,}",
        target="no error",
        met=not errors,
    )
