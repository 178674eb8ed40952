"""Writes openapi.json from the service's routes."""

import json
from pathlib import Path

from offer_engine.api.app import openapi_document

if __name__ == "__main__":
    text = json.dumps(openapi_document(), indent=2, ensure_ascii=False)
    Path(__file__).with_name("openapi.json").write_text(text + "\n", encoding="utf-8", newline="\n")
