"""Where the VTN is. Only the operator says so: there is no default, and no request can name one."""

from pydantic import Field, HttpUrl, SecretStr, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from offer_engine.core.environment import from_environment
from offer_engine.core.loopback import is_loopback

_PREFIX = "OFFER_ENGINE_VTN_"


class VtnSettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=_PREFIX, env_ignore_empty=True)

    url: HttpUrl
    """The VTN's base address, without `/events`."""
    client_id: str
    client_secret: SecretStr
    token_url: HttpUrl | None = None
    """By default the VTN's own `/auth/token`."""
    scope: str | None = None
    timeout_seconds: float = Field(default=30, gt=0, le=600)
    backoff_seconds: float = Field(default=1, ge=0, le=60)
    """The first pause before a retry. Each later one is twice as long."""

    @field_validator("url", "token_url")
    @classmethod
    def _keeps_secrets(cls, url: HttpUrl | None) -> HttpUrl | None:
        if url and (url.username or url.password or url.query or url.fragment):
            raise ValueError("must hold no user, password, query or fragment")
        if url and url.scheme == "http" and not is_loopback(url.host or ""):
            raise ValueError("must start with https://, since it is sent a secret; http is for loopback only")
        return url


def read_vtn_settings() -> VtnSettings:
    return from_environment(VtnSettings)
