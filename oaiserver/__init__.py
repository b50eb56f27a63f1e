"""Publish archival finding aids.

``create_app`` is the whole public Python interface. Every submodule is internal and may change.
"""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING

from oaiserver.version import __version__

if TYPE_CHECKING:
    from flask import Flask

__all__ = ["__version__", "create_app"]


def create_app(instance: str | PathLike[str] | None = None, settings: Mapping[str, object] | None = None) -> Flask:
    """Return the WSGI application for an instance folder.

    The folder defaults to ``$OAISERVER_INSTANCE``, then ``./instance``. ``settings`` override its
    ``config.toml`` and the environment.
    """
    # Imported here so that commands and query workers start without loading Flask.
    from oaiserver.web.app import build_app

    return build_app(instance, settings)
