"""The production WSGI server behind ``serve``."""

from __future__ import annotations

import logging
from typing import Any

from waitress import server

from oaiserver.settings import Settings
from oaiserver.web.app import LARGEST_FORM


def create_server(app: Any, host: str, port: int, settings: Settings) -> Any:
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    largest = settings.max_upload_mb * 1e6 if settings.admin_token else 0
    return server.create_server(
        app,
        host=host,
        port=port,
        threads=settings.threads,
        ident="oaiserver",
        connection_limit=500,
        asyncore_use_poll=True,
        # Above the application's own limits, so that a body a little too large gets its explanation.
        max_request_body_size=int(largest + 20 * LARGEST_FORM),
        # A page of records stays in memory on its way out.
        outbuf_overflow=2 * settings.page_bytes,
        outbuf_high_watermark=max(4 * settings.page_bytes, 16_000_000),
    )
