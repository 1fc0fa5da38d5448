"""The library, the header, the promises and the generated layers all declare the same API."""

import re

import generate
import header
import pytest
from conftest import ROOT

API = header.parse(header.PATH.read_text())
FUNCTIONS = {function.name for function in API.functions}


def joined(*patterns, without=""):
    paths = (path for pattern in patterns for path in ROOT.glob(pattern) if path.name != without)
    return "\n".join(path.read_text() for path in paths)


def passed_as(argument):
    """What the calling convention sees: handles are untyped pointers, and callbacks function pointers."""
    if argument.type.endswith("_callback"):
        return "function"
    return re.sub(r"(const )?arbora_\w+", "void", argument.type)


def test_every_promise_is_kept_and_every_declaration_promised():
    promised = [line for line in generate.PROMISES.read_text().splitlines() if not line.startswith("#")]
    assert sorted(promised) == sorted(API.promises())


def test_the_raw_layers_are_what_the_header_generates():
    for path, text in generate.layers(API).items():
        assert path.read_text() == text, f"{path.name} is out of step: run 'make bindings'"


def test_the_header_documents_every_declaration():
    text = header.PATH.read_text()
    for name in [*API.constants, *FUNCTIONS, *(callback.name for callback in API.callbacks)]:
        assert re.search(rf"\*/\n[^\n/]*\b{name}\b[ ()]", text), name


@pytest.mark.parametrize("installed", ["shop", "mpi_shop"])
def test_the_libraries_export_the_header_and_nothing_else(request, installed):
    shop = request.getfixturevalue(installed)
    for option, library in [("--dynamic", "libarbora.so"), ("--extern-only", "libarbora.a")]:
        listing = shop.run("nm", option, "--defined-only", shop.prefix / "lib" / library).stdout
        assert set(re.findall(r"^\w+ \w (\S+)", listing, re.MULTILINE)) == FUNCTIONS
    assert (
        "soname: [libarbora.so.1]"
        in shop.run("readelf", "--dynamic", shop.prefix / "lib/libarbora.so").stdout
    )
    assert shop.run(shop.prefix / "bin/arbora", "--version").stdout.split()[1:2] == shop.pkg_config(
        "--modversion"
    )


def test_the_c_tests_call_every_function():
    assert set(re.findall(r"(arbora_\w+)\(", joined("tests/bindings/c/*"))) == FUNCTIONS


def test_gfortran_reads_the_types_of_the_header(shop):
    source = shop.fetch("bindings/fortran/arbora_c.f90")
    text = shop.run("gfortran", "-fsyntax-only", "-fc-prototypes", source).stdout
    text = re.sub(r"int \(\*(\w+)\)\(\)", r"function \1", text)
    text = re.sub(r"\b(long|int)\b(?!_)", lambda word: "int64_t" if word[0] == "long" else "int32_t", text)
    # gfortran 12 prints a c_ptr alike, whether it is passed by value or by reference.
    text = text.replace("arbora_create (void *solver", "arbora_create (void **solver")
    declared = {
        name: (result, rest) for result, name, rest in re.findall(r"(\w+) (arbora_\w+) \((.*)\);", text)
    }
    for function in API.functions:
        result, arguments = declared[function.name]
        types = [argument.type for argument in header.parse_arguments(arguments)]
        assert (result, types) == (function.result, [*map(passed_as, function.arguments)]), function.name


def test_the_fortran_layer_covers_every_function_and_is_called():
    layer = re.sub(r"!.*", "", joined("bindings/fortran/*.f90", without="arbora_c.f90"))
    assert FUNCTIONS - set(re.findall(r"(?<!procedure\()\barbora_\w+", layer)) == set()
    bound = ",".join(re.findall(r"^ +(?:procedure|generic) :: (.*)", layer, re.MULTILINE))
    procedures = {item.split()[0] for item in bound.split(",")} - {"set_real", "set_integer", "set_logical"}
    programs = joined("tests/bindings/fortran/*", "bindings/fortran/examples/*")
    assert procedures - {"frontier_spread"} - set(re.findall(r"%(\w+)\(", programs)) == set()
