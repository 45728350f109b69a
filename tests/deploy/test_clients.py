"""Clients generated from the contract."""

import importlib
import json
import shutil
import sys
from pathlib import Path

import pytest

from tests.deploy.load import BORE, VISCOSITY, expected_loss, request
from tests.deploy.tools import CONTRACT, CONTRACT_FILE, attempt, examples, run

PACKAGE = "caudal_client"
PAGES = [methods["get"]["operationId"] for path, methods in CONTRACT["paths"].items() if "/catalog/" in path]


def generate(*command):
    done = attempt(*command)
    said = done.stdout + done.stderr
    assert done.returncode == 0, said
    assert "warn" not in said.lower()
    assert "⚠" not in said


def generated(module):
    return importlib.import_module(f"{PACKAGE}.{module}")


@pytest.fixture(scope="module")
def client(tmp_path_factory, nginx):
    folder = tmp_path_factory.mktemp("python")
    options = ["--meta", "none", "--fail-on-warning", "--output-path", folder / PACKAGE]
    generate("openapi-python-client", "generate", "--path", CONTRACT_FILE, *options)
    sys.path.insert(0, str(folder))
    with generated("client").Client(nginx.url, raise_on_unexpected_status=True, httpx_args={"trust_env": False}) as it:
        yield it
    sys.path.remove(str(folder))


def test_the_python_client_computes_a_loss(client):
    models, (given,) = generated("models"), request(7)["cases"]
    case = models.HeadLossCase(
        fluid=models.Fluid(density=900, kinematic_viscosity=VISCOSITY),
        pipes=[models.Pipe(length=given["pipes"][0]["length"], inner_diameter=BORE, roughness=0)],
        flows=given["flows"],
    )
    no_bore = models.HeadLossCase(flows=[1], pipes=[models.Pipe(length=1)])
    body = models.HeadLossRequest.from_dict({"units": "si", "cases": []})
    body.cases = [case, no_bore]
    good, bad = generated("api.calculations.head_loss").sync(client=client, body=body).results
    assert isinstance(good, models.HeadLossResult)
    assert good.head_loss == pytest.approx([expected_loss(7)], rel=1e-12)
    assert isinstance(bad, models.ErrorResult)


@pytest.mark.parametrize(("path", "example"), examples().items(), ids=list(examples()))
def test_the_python_client_sends_each_example_and_reads_all_of_its_answer(client, nginx, path, example):
    operation = CONTRACT["paths"][path]["post"]
    model = operation["requestBody"]["content"]["application/json"]["schema"]["$ref"].rpartition("/")[2]
    body = getattr(generated("models"), model).from_dict(example)
    answer = generated(f"api.calculations.{operation['operationId']}").sync(client=client, body=body)
    assert {result.status for result in answer.results} == {"ok"}
    assert answer.to_dict() == nginx.client.post(path, json=example).json()


def test_the_python_client_takes_codes_of_a_later_release(client, nginx):
    answer = nginx.client.post("/v1/head-loss", json=request(7)).json()
    answer["results"][0]["warnings"] = [{"code": "later_warning", "message": "New."}]
    answer["results"].append({"status": "error", "error": {"code": "later_error", "pointer": "", "message": "New."}})
    good, bad = generated("models").HeadLossResponse.from_dict(answer).results
    assert (good.warnings[0].code, bad.error.code) == ("later_warning", "later_error")


@pytest.mark.parametrize("page", PAGES)
def test_the_python_client_reads_each_catalogue_page(client, page):
    response = generated(f"api.catalog.{page}").sync_detailed(client=client)
    assert response.status_code == 200
    assert response.parsed.to_dict() == json.loads(response.content)


def test_typescript_types_take_a_right_request_and_refuse_a_wrong_one(tmp_path):
    generate("openapi-typescript", CONTRACT_FILE, "--output", tmp_path / "caudal.ts")
    shutil.copy(Path(__file__).with_name("typescript") / "usage.ts", tmp_path)
    body = '["post"]["requestBody"]["content"]["application/json"]'
    lines = [f'({json.dumps(example)}) satisfies paths["{path}"]{body};' for path, example in examples().items()]
    (tmp_path / "examples.ts").write_text("\n".join(['import type { paths } from "./caudal";', *lines]))
    assert run("tsc", "--strict", "--noEmit", "--target", "es2022", "usage.ts", "examples.ts", cwd=tmp_path) == ""
