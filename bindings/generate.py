"""Writes the raw Fortran and Julia layers from the C header, and adds what is new to the list of promises."""

import textwrap
from collections.abc import Iterator
from pathlib import Path

import header
from header import Argument, Header, Signature

BINDINGS = Path(__file__).resolve().parent
PROMISES = BINDINGS / "c" / "abi.txt"
NOTICE = "Written by bindings/generate.py from include/arbora.h, which documents each function. Do not edit."

FORTRAN_NUMBERS = {
    "int32_t": "integer(c_int32_t)",
    "int64_t": "integer(c_int64_t)",
    "double": "real(c_double)",
    "char": "character(kind=c_char)",
}
JULIA_NUMBERS = {
    "int32_t": "Int32",
    "int64_t": "Int64",
    "double": "Float64",
    "char": "UInt8",
    "void": "Cvoid",
}


def pointee(argument: Argument) -> str:
    """The type without `const` and stars."""
    return argument.type.removeprefix("const ").rstrip("* ")


def fortran_argument(argument: Argument, may_be_null: bool) -> str:
    """A pointer to constants is an array, as are buffers and results; any other points to one number."""
    name, number = argument.name, FORTRAN_NUMBERS.get(pointee(argument))
    optional = ", optional" if may_be_null else ""
    if argument.type.endswith("_callback"):
        return f"type(c_funptr), value :: {name}"
    if number is None:
        return f"type(c_ptr), {'intent(out)' if argument.type.endswith('**') else 'value'} :: {name}"
    if not argument.type.endswith("*"):
        return f"{number}, value :: {name}"
    if argument.type.startswith("const "):
        return f"{number}, intent(in){optional} :: {name}(*)"
    return f"{number}, intent(inout){optional} :: {name}{'(*)' if name in ('buffer', 'results') else ''}"


def fortran_interface(signature: Signature, is_callback: bool) -> Iterator[str]:
    """The lines of one interface body."""
    kind = "subroutine" if signature.result == "void" else "function"
    names = ", ".join(argument.name for argument in signature.arguments)
    heading = f"    {kind} {signature.name}({names}) bind(c)"
    yield " &\n        ".join(textwrap.wrap(heading, 104))
    yield "      import"
    yield from (f"      {fortran_argument(argument, not is_callback)}" for argument in signature.arguments)
    if kind == "function":
        yield f"      {FORTRAN_NUMBERS[signature.result]} :: {signature.name}"
    yield f"    end {kind}"


def fortran(api: Header) -> Iterator[str]:
    """The lines of the module arbora_c."""
    yield f"! {NOTICE}\n! An absent argument is a null pointer, and text ends in c_null_char."
    yield "module arbora_c\n  use, intrinsic :: iso_c_binding\n  implicit none\n"
    yield from (f"  integer, parameter :: {name} = {value}" for name, value in api.constants.items())
    for opening, signatures in (("abstract interface", api.callbacks), ("interface", api.functions)):
        yield f"\n  {opening}"
        yield "\n\n".join("\n".join(fortran_interface(each, each in api.callbacks)) for each in signatures)
        yield "  end interface"
    yield "end module"


def julia_type(argument: Argument) -> str:
    """Handles and callbacks are plain pointers."""
    if argument.type == "const char *":
        return "Cstring"
    if argument.type.endswith("_callback"):
        return "Ptr{Cvoid}"
    depth = argument.type.count("*")
    base = "Cvoid" if pointee(argument).startswith("arbora_") else JULIA_NUMBERS[pointee(argument)]
    return "Ptr{" * depth + base + "}" * depth


def julia_tuple(items: list[str], indent: int) -> str:
    """Wrapped, with the last comma that a tuple of one needs."""
    lines = textwrap.wrap(", ".join(items) + ("," if len(items) == 1 else ""), 100)
    return "(" + f"\n{' ' * indent}".join(lines) + ")"


def julia(api: Header) -> Iterator[str]:
    """The lines of raw.jl: a function around each ccall, and a macro around @cfunction for each callback."""
    yield f"# {NOTICE}\n"
    yield from (f"const {name} = {value}" for name, value in api.constants.items())
    for each in api.callbacks:
        types = julia_tuple([julia_type(argument) for argument in each.arguments], 10)
        yield f"\nmacro {each.name}(f)"
        yield f"    return esc(:(@cfunction($f, {JULIA_NUMBERS[each.result]},\n         {types})))\nend"
    for each in api.functions:
        names = ", ".join(argument.name for argument in each.arguments)
        yield "\n" + "\n    ".join(textwrap.wrap(f"function {each.name}({names})", 104))
        yield f"    return @shielded ccall((:{each.name}, libarbora), {JULIA_NUMBERS[each.result]},"
        yield f"        {julia_tuple([julia_type(argument) for argument in each.arguments], 9)},"
        yield textwrap.indent(textwrap.fill(names, 100), " " * 8) + ")\nend"


def layers(api: Header) -> dict[Path, str]:
    """What each generated file should hold."""
    files = {"fortran/arbora_c.f90": fortran(api), "julia/src/raw.jl": julia(api)}
    return {BINDINGS / name: "\n".join(lines) + "\n" for name, lines in files.items()}


def main() -> None:
    """Promises are only ever added, so that a test notices one that the header no longer keeps."""
    api = header.parse(header.PATH.read_text())
    for path, text in layers(api).items():
        path.write_text(text)
    known = PROMISES.read_text().splitlines()
    with PROMISES.open("a") as out:
        out.writelines(f"{promise}\n" for promise in api.promises() if promise not in known)


if __name__ == "__main__":
    main()
