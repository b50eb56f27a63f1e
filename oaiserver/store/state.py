"""Single values that all processes of an instance share."""

from sqlalchemy import Connection, bindparam, select

from oaiserver.store.schema import state

_GET = select(state.c.value).where(state.c.name == bindparam("name"))


def get(connection: Connection, name: str) -> str:
    return connection.scalar(_GET, {"name": name}) or ""


def put(connection: Connection, name: str, value: object) -> None:
    connection.execute(state.delete().where(state.c.name == name))
    connection.execute(state.insert().values(name=name, value=str(value)))
