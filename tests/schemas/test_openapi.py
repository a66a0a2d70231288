import json

import pytest
from jsonschema import Draft202012Validator
from openapi_spec_validator import OpenAPIV31SpecValidator

from kofn.core.records import dump
from kofn.formats.examples import example_jobs
from kofn.formats.jobs import load_problem
from kofn.kinds import KINDS
from schemas.job_documents import to_json
from schemas.openapi import openapi_document


@pytest.fixture(scope="module")
def document():
    return json.loads(to_json(openapi_document()))


def validator(document, schema):
    return Draft202012Validator({**schema, "components": document["components"]})


def test_it_is_valid_openapi_3_1(document):
    OpenAPIV31SpecValidator(document).validate()


def test_problems_and_jobs_are_told_apart_by_kind(document):
    for name in ("Problem", "Job"):
        union = document["components"]["schemas"][name]
        assert union["discriminator"]["mapping"].keys() == KINDS.keys()
        assert len(union["oneOf"]) == len(KINDS)


@pytest.mark.parametrize("name", example_jobs())
def test_every_example_fits_the_request_schema_and_a_stray_field_does_not(document, name):
    job = example_jobs()[name]
    request = validator(document, {"$ref": "#/components/schemas/JobRequest"})
    request.validate(job)
    assert not request.is_valid({"problem": {**job["problem"], "stray": 1}})


@pytest.mark.parametrize("kind", KINDS)
def test_each_kinds_result_is_described_in_full(document, kind):
    schemas = document["components"]["schemas"]
    job = schemas[schemas["Job"]["discriminator"]["mapping"][kind].rpartition("/")[2]]
    described = job["properties"]["result"]["anyOf"][0]
    result = dump(load_problem(example_jobs()[KINDS[kind].example_name]["problem"]).solve())
    validator(document, described).validate(result)
    assert result.keys() <= schemas[described["$ref"].rpartition("/")[2]]["properties"].keys()


def test_fields_carry_their_limits_defaults_and_descriptions(document):
    schemas = document["components"]["schemas"]
    allocation = schemas["Allocation"]["properties"]
    assert allocation["subsystems"]["maxItems"] == 20_000
    assert allocation["budgets"]["maxProperties"] == 8
    assert allocation["method"]["default"] == "auto"
    assert "limit" in allocation["budgets"]["description"]
    assert schemas["Subsystem"]["properties"]["reliability"]["maximum"] == 1
