"""wdmplan's own JSON files, for problems and plans."""

import json
import re
from collections.abc import Iterator

import msgspec
from msgspec.structs import fields, replace

from wdmplan.formats.options import ReadOptions
from wdmplan.model import InputError, Plan, Problem
from wdmplan.model.checks import FORMAT_VERSION, check_version
from wdmplan.model.coercion import plain_value
from wdmplan.model.messages import explain, quoted, suggestion

KINDS: dict[str, type[Problem] | type[Plan]] = {"wdmplan-problem": Problem, "wdmplan-plan": Plan}

_ENCODER = msgspec.json.Encoder(enc_hook=plain_value)
_NOT_FINITE = re.compile(r"-?(?:nan|inf(?:inity)?)\b", re.IGNORECASE)


class _Header(msgspec.Struct):
    """What must be known before the other keys can be judged."""

    format: str | None = None
    version: int = FORMAT_VERSION


def recognises(text: str) -> bool:
    """Whether the text starts as a JSON object."""
    return re.match(r"\s*\{", text) is not None


def read(text: str, options: ReadOptions) -> Problem | Plan:
    """The problem or plan in a JSON text. A plan is not verified here."""
    expected: type[_Header | Problem | Plan] = _Header
    try:
        expected = kind = _kind(msgspec.json.decode(text, type=_Header))
        content: Problem | Plan = msgspec.json.decode(text, type=kind)
    except msgspec.ValidationError as error:
        raise InputError(explain(error, expected)) from None
    except msgspec.DecodeError as error:
        raise InputError(_syntax_fault(text, error)) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except InputError as error:
        raise InputError(f"problem: {error}" if expected is Plan else str(error)) from None
    return with_direction(content, options.directed) if isinstance(content, Problem) else content


def with_direction(problem: Problem, directed: bool | None) -> Problem:
    """The problem with `directed` overridden, if that is given."""
    return problem if directed in (None, problem.directed) else replace(problem, directed=directed)


def _kind(header: _Header) -> type[Problem] | type[Plan]:
    choices = " or ".join(map(quoted, KINDS))
    if header.format is None:
        raise InputError(f'the key "format" is missing; it must be {choices}')
    if header.format not in KINDS:
        hint = suggestion(header.format, KINDS)
        raise InputError(f"format: {quoted(header.format)} is not {choices}{hint}")
    check_version(header.version)
    return KINDS[header.format]


def _syntax_fault(text: str, error: msgspec.DecodeError) -> str:
    """Say where the JSON breaks by line and column, where msgspec counts bytes."""
    match = re.fullmatch(r"(?:JSON is malformed: )?(.*) \(byte (\d+)\)", str(error))
    if match is None:
        last = text.rstrip().count("\n") + 1
        return f"line {last}: the JSON ends too early; a bracket or quote is still open"
    position = len(text.encode()[: int(match[2])].decode(errors="ignore"))
    line = text.count("\n", 0, position) + 1
    column = position - text.rfind("\n", 0, position)
    if number := _NOT_FINITE.match(text, position):
        return f"line {line}, column {column}: numbers must be finite, but this is {number[0]}"
    near = quoted(text[max(position - 20, position - column + 1) : position + 20].split("\n")[0])
    return f"line {line}, column {column}: not valid JSON ({match[1]}) near {near}"


def encode(content: Problem | Plan) -> bytes:
    """The file of a problem or plan, with one record a line."""
    return b"".join([*_object(content, b"\n"), b"\n"])


def _object(content: Problem | Plan, newline: bytes) -> Iterator[bytes]:
    inner = newline + b"  "
    yield b'{%b"format": %b' % (inner, _ENCODER.encode(content.__struct_config__.tag))
    for field in fields(content):
        value = getattr(content, field.name)
        if value is None or value == field.default:
            continue
        yield b',%b"%b": ' % (inner, field.name.encode())
        if isinstance(value, Problem):
            yield from _object(value, inner)
        elif isinstance(value, tuple | list) and value:
            # JSON escapes line feeds inside strings, so those left here separate the records.
            records = _ENCODER.encode_lines(value)[:-1].replace(b"\n", b"," + inner + b"  ")
            yield from (b"[", inner, b"  ", records, inner, b"]")
        else:
            yield _ENCODER.encode(value)
    yield newline + b"}"


def schema(kind: type[Problem] | type[Plan]) -> str:
    """The JSON Schema of a problem or plan file, as text."""
    generated = msgspec.json.schema(kind)
    for name in {"Problem", kind.__name__}:
        generated["$defs"][name]["properties"]["version"] = {"const": FORMAT_VERSION}
    if kind is Plan:
        generated["$defs"]["Problem"]["required"].remove("format")
    document = {"$schema": "https://json-schema.org/draft/2020-12/schema", **generated}
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"
