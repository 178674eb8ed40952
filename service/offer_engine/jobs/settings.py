"""The service's settings, from `OFFER_ENGINE_*` environment variables."""

import os
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict

from offer_engine.core.environment import from_environment

PREFIX = "OFFER_ENGINE_"


def _default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # A container sees all of its host's cores, and each worker takes memory even when idle.
    return min(cores, 4)


class Settings(BaseSettings):
    """docs/operations.md describes each. URLs are secrets, since they may hold passwords."""

    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, allow_inf_nan=False)

    data_dir: Path = Path("offer-engine-data")
    database_url: SecretStr | None = None
    files_url: SecretStr | None = None
    workers: int = Field(default_factory=_default_workers, ge=0, le=256)
    api_keys: SecretStr = SecretStr("")
    max_queued_jobs: int = Field(default=1000, ge=1)
    max_upload_bytes: int = Field(default=4 * 2**30, ge=1)
    job_time_limit_seconds: float = Field(default=7200, gt=0)
    job_memory_limit_mib: int = Field(default=8192, ge=1)
    lease_seconds: float = Field(default=15, ge=1)
    drain_seconds: float = Field(default=25, ge=0)
    log_level: Annotated[Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)] = "info"

    @property
    def environment_keys(self) -> list[str]:
        return [key for part in self.api_keys.get_secret_value().split(",") if (key := part.strip())]

    def folder(self, *parts: str) -> Path:
        """The data folder, or one inside it. Only its owner may enter one that is made here."""
        root = self.data_dir.expanduser().absolute()
        root.mkdir(mode=0o700, parents=True, exist_ok=True)
        root.joinpath(*parts).mkdir(mode=0o700, exist_ok=True)
        return root.joinpath(*parts)


def load_settings() -> Settings:
    return from_environment(Settings)
