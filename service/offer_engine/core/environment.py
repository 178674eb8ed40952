"""Settings from environment variables."""

from typing import TypeVar

from pydantic import ValidationError
from pydantic_settings import BaseSettings

from offer_engine.core.errors import Fault, InputError
from offer_engine.core.validation import faults

Model = TypeVar("Model", bound=BaseSettings)


def from_environment(model: type[Model]) -> Model:
    """The settings, or an `InputError` that names each variable at fault."""
    try:
        return model()
    except ValidationError as error:
        prefix, found = model.model_config["env_prefix"], faults(error.errors(include_url=False))
        raise InputError.of([Fault(prefix + field.upper(), message) for field, message in found]) from None
