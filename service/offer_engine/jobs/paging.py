"""Pages that cost the same however many rows are stored."""

from collections.abc import Sequence

import sqlalchemy as sa


def newest_first(
    connection: sa.Connection, table: sa.Table, limit: int, cursor: str | None, *where: sa.ColumnElement[bool]
) -> tuple[Sequence[sa.RowMapping], str | None]:
    """A page of rows, and the cursor of the next: the number of its last row."""
    query = table.select().where(*where).order_by(table.c.number.desc()).limit(limit + 1)
    if cursor:
        query = query.where(table.c.number < int(cursor))
    rows = connection.execute(query).mappings().all()
    return rows[:limit], str(rows[limit - 1]["number"]) if len(rows) > limit else None
