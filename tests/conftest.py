import json
from functools import cache

import jsonschema_rs
import pytest

from caudal.startup import load_libraries

load_libraries()
pytest.register_assert_rewrite("tests.support")

from tests.server import ROOT, Server  # noqa: E402


@pytest.fixture(scope="session")
def server():
    """The real service with its default settings and one worker."""
    with Server() as running:
        yield running


@pytest.fixture(scope="session")
def contract():
    return json.loads((ROOT / "openapi/openapi.json").read_bytes())


@pytest.fixture(scope="session")
def validate(contract):
    """Check the answer of an operation against the committed contract. Each code must be one that it lists."""
    components = json.loads(json.dumps(contract["components"]).replace('"x-extensible-enum"', '"enum"'))

    @cache
    def validator(operation):
        content = contract["paths"][f"/v1/{operation}"]["post"]["responses"]["200"]["content"]
        schema = {**content["application/json"]["schema"], "components": components}
        return jsonschema_rs.Draft202012Validator(schema)

    return lambda operation, answer: validator(operation).validate(answer)
