"""The JSON Schema of study files says what the program does."""

import json
import re

import h5py
import jsonschema
import pytest
import yaml
from doc_examples import examples
from studies import write_study

# For each object of the schema, the path to it and a study with an unknown key there.
OBJECTS = {
    "": "zzz: 1",
    "properties/input_options": "input_options: {zzz: 1}",
    "properties/parametric": "parametric: {zzz: 1}",
    "properties/parallel": "parallel: {zzz: 1}",
    "definitions/input/anyOf/1": "inputs: {zzz: 1}",
    "definitions/band": "bands: {zzz: 1}",
    "definitions/range": "fit: {order: {zzz: 1}}",
    "definitions/fit": "fit: {zzz: 1}",
    "definitions/span": "fit: {weights: {zzz: 1}}",
}
GOOD = """
name: 2024
inputs: [devices.h5, {files: devices.h5, devices: d*}]
input_options: {z0: [50, 75], ports: 2, name_pattern: "{part}", columns: [f Hz, re Z, im Z]}
bands: {name: a, from: 0, to: 6e9 rad/s, split: 2, spacing: linear, devices: [d*], fit: {order: 4}}
fit: {order: [auto, 3, {from: 10, to: 30, step: 10}], max_order: 20000, seed: 0}
fit: {target_error: [1e-3, 0.01, 2%, 0.5 dB, {from: -60 dB, to: -40 dB, count: 3}], exact_dc: [no, yes]}
fit: {dc_value: [[0, 1], [1, 0]], weights: [{from: 1 MHz, weight: 2}], rank_tolerance: 1.0e-6}
fit:
parametric: {over: lot, group_by: [], order: auto, degree: 8, target_error: 1e-2}
parallel: {ranks_per_case: 1, memory_per_rank: 1.5 GiB}
case_time_limit: 2min
""".strip().splitlines()
BAD = """
inputs: []
inputs: {devices: a}
input_options: {ports: 1025}
bands: [{to: 1 GHz}]
bands: [{name: a@b}]
bands: [{name: a, to: 5}]
bands: [{name: a, from: -1 Hz}]
bands: [{name: a, split: 2}]
bands: [{name: a, spacing: log}]
fit: {order: 0}
fit: {order: 20001}
fit: {order: {from: 1, to: 9}}
fit: {rank_tolerance: 1}
fit: {target_error: 2 V}
fit: {dc_value: [1, 2]}
fit: {weights: [{to: 1 GHz}]}
parametric: {over: [a, b, c, d, e]}
parametric: {over: a, degree: 9}
parallel: {memory_per_rank: 4}
case_time_limit: 90
report: maybe
""".strip().splitlines()


@pytest.fixture(scope="module")
def schema(root):
    schema = json.loads((root / "configs/study.schema.json").read_text())
    jsonschema.Draft7Validator.check_schema(schema)
    return schema


def at(schema, path):
    for step in filter(None, path.split("/")):
        schema = schema[int(step) if step.isdigit() else step]
    return schema


def is_valid(schema, text):
    return jsonschema.Draft7Validator(schema).is_valid(yaml.safe_load(text))


def with_inputs(line):
    return line if line.startswith("inputs") else f"inputs: devices.h5\n{line}"


@pytest.fixture(scope="module")
def complaint(phstudy, tmp_path_factory):
    """What the program says of a study's text, or None if it has no fault."""
    folder = tmp_path_factory.mktemp("schema")

    def ask(line):
        (folder / "study.yaml").write_text(with_inputs(line))
        # With no device file there, a study that was read stops at its inputs.
        said = phstudy("check", folder / "study.yaml", status=2).stderr
        return None if "none matches 'devices.h5'" in said else said

    return ask


def test_the_schema_has_the_programs_keys(schema, complaint):
    assert json.dumps(schema).count('"properties"') == len(OBJECTS)
    for path, line in OBJECTS.items():
        keys = re.search("the choices are (.*)", complaint(line))[1].split(", ")
        assert set(keys) == set(at(schema, path)["properties"]), path


def test_the_schema_has_the_programs_words(schema, complaint):
    for key in at(schema, "definitions/fit/properties"):
        if words := schema["definitions"].get(key, {}).get("enum"):
            said = complaint(f"fit: {{{key}: zzz}}")
            assert set(re.search("the choices are (.*)", said)[1].split(", ")) == set(words), key


def test_the_schema_has_the_words_of_the_input_options(phstudy, schema):
    options = at(schema, "properties/input_options/properties")
    flags = dict(re.findall(r"^  --([a-z0-]+) (\S+)", phstudy("help", "init").stdout, re.MULTILINE))
    words = {key: set(option["enum"]) for key, option in options.items() if "enum" in option}
    assert len(words) > 4
    for key, known in words.items():
        assert set(flags[key.replace("_", "-")].split("|")) == known, key


def test_the_schema_has_the_programs_defaults(phstudy, schema, tmp_path):
    phstudy("run", write_study(tmp_path, 1))
    with h5py.File(tmp_path / "out.h5") as results:
        stored = results.attrs["study"]
    assert is_valid(schema, stored)
    defaults = {key: entry["default"] for key, entry in at(schema, "definitions/fit/properties").items()}
    used = yaml.safe_load(stored)["bands"][0]["fit"]
    assert {key: str(value) for key, value in used.items()} == {
        key: str(value) for key, value in defaults.items()
    }


def test_the_schema_and_the_program_judge_alike(schema, complaint):
    for line in GOOD:
        assert is_valid(schema, with_inputs(line)), line
        assert complaint(line) is None, line
    for line in BAD:
        assert not is_valid(schema, with_inputs(line)), line
        assert complaint(line), line


def test_the_examples_are_valid(schema, root):
    texts = [path.read_text() for path in (root / "configs").glob("*.yaml")]
    texts += [text if "inputs:" in text else with_inputs(text) for text in examples("studies.md", "yaml")]
    assert len(texts) > 2
    for text in texts:
        jsonschema.validate(yaml.safe_load(text), schema)
