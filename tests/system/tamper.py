"""Changes a log behind the service's back."""

import sqlite3
from contextlib import closing


def tamper(data_dir, sql):
    """Runs sql with the triggers lifted, then puts them back, so that only the chain can tell."""
    with closing(sqlite3.connect(data_dir / "tankside.db", isolation_level=None)) as connection:
        triggers = connection.execute("SELECT name, sql FROM sqlite_schema WHERE type = 'trigger'").fetchall()
        for name, _ in triggers:
            connection.execute(f"DROP TRIGGER {name}")
        connection.execute(sql)
        for _, definition in triggers:
            connection.execute(definition)
