"""`offer-engine prune`"""

from datetime import UTC, datetime, timedelta
from typing import Annotated

import typer


def prune(
    older_than_days: Annotated[int, typer.Option(min=0, max=36_500, help="Keep what is younger than this.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would be deleted.")] = False,
) -> None:
    """Delete old jobs and files for good, but not those that a newer job rests on."""
    from offer_engine.jobs.logs import configure_logs
    from offer_engine.jobs.migrate import open_database
    from offer_engine.jobs.retention import delete_expired, find_expired
    from offer_engine.jobs.settings import load_settings
    from offer_engine.jobs.storage import Storage

    settings = load_settings()
    configure_logs("warning")
    with open_database(settings) as database:
        storage = Storage.of(settings)
        expired = find_expired(database, storage, datetime.now(UTC) - timedelta(days=older_than_days))
        if not dry_run:
            delete_expired(database, storage, expired)
    print("Would delete:" if dry_run else "Deleted:")
    print(f"  jobs, with their files  {len(expired.jobs):,}")
    print(f"  uploads                 {len(expired.uploads):,}")
    print(f"  abandoned part files    {len(expired.abandoned):,}")
    print(f"Kept, since newer jobs rest on them: {expired.kept:,}")
