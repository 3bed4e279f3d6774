"""The base of every part of a scenario: frozen, checked, and with errors in plain words."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, time
from typing import Any, ClassVar, Self, get_args

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from solver.errors import InputError, suggestion

_MAX_ERRORS_SHOWN = 5
# The branches of unions, and pydantic's mark for a table's key, which errors list among the keys.
_NOT_KEYS = ("<number>", "<list>", "<word>", "<table>", "<speed>", "[key]")
_EXPECTATIONS = {
    "finite_number": "must be a finite number",
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "string_type": "must be text in quotes",
    "string_too_short": "must not be empty",
    "tuple_type": "must be a list",
    "dict_type": "must be a table",
    "model_type": "must be a table",
}


class Value(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", coerce_numbers_to_str=True, validate_by_name=True
    )
    other_file_keys: ClassVar[tuple[str, ...]] = ()  # that the file's reader deals with itself

    @classmethod
    def checked(cls, fields: Mapping[str, Any], *, file_keys: bool = False) -> Self:
        """Build from what a user gave. Raises InputError, naming the key, where it is wrong."""
        try:
            return cls.model_validate(fields, by_name=not file_keys)
        except ValidationError as error:
            raise InputError(_explain(error, cls, fields)) from None

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed."""
        return self.checked(
            {name: getattr(self, name) for name in self.__pydantic_fields__} | changes
        )


def _explain(error: ValidationError, model: type[Value], fields: Mapping[str, Any]) -> str:
    # A misspelt key also shows as a missing one, so it is named first.
    details = sorted(error.errors(), key=lambda detail: detail["type"] != "extra_forbidden")
    lines = [_sentence(detail, model, fields) for detail in details[:_MAX_ERRORS_SHOWN]]
    if len(details) > len(lines):
        lines.append(f"… and {len(details) - len(lines)} more.")
    return "\n".join(lines)


def _sentence(detail: ErrorDetails, model: type[Value], fields: Mapping[str, Any]) -> str:
    path = [step for step in detail["loc"] if step not in _NOT_KEYS]
    place = _place(path, fields)
    match detail["type"]:
        case "extra_forbidden":
            known, key = _keys_at(model, path[:-1]), str(detail["loc"][-1])
            hint = suggestion(key, known) or f" The keys here are {', '.join(known)}."
            return f"{place} is not a known key.{hint}"
        case "missing":
            return f"{place} is missing."
        case "value_error":
            reason = str(detail["ctx"]["error"])
            return f"{place}: {reason}" if place else reason[0].upper() + reason[1:]
        case "too_long":
            return f"{place} may have at most {detail['ctx']['max_length']:,} entries."
    expected = _EXPECTATIONS.get(detail["type"]) or detail["msg"].replace("Input should", "must")
    return f"{place} {expected}, not {_shown(detail['input'])}."


def _shown(value: Any) -> str:
    if isinstance(value, int) and value.bit_length() > 64:
        return "a number this large"
    if isinstance(value, Mapping | list):
        return "a list" if isinstance(value, list) else "a table"
    if isinstance(value, bool | date | time):
        return str(value).lower()  # as TOML writes it
    return repr(value)[:60]


def _place(path: Sequence[int | str], fields: Any) -> str:
    """A path such as roads["3"].lanes: entries go by their id, or else count from 1."""
    place = ""
    for step in path:
        try:
            fields = fields[step]
        except (LookupError, TypeError):
            fields = None
        if isinstance(step, str):
            place += f".{step}" if place else step
        elif isinstance(fields, Mapping) and isinstance(fields.get("id"), str):
            place += f'["{fields["id"]}"]'
        else:
            place += f"[{step + 1}]"
    return place


def _keys_at(model: type[Value], path: Sequence[int | str]) -> list[str]:
    for step in path:
        if isinstance(step, str) and step in model.model_fields:
            model = next(_values_in(model.model_fields[step].annotation), model)
    fields = model.model_fields.items()
    keys = [str(field.validation_alias or name) for name, field in fields if not field.exclude]
    return [*keys, *model.other_file_keys]


def _values_in(annotation: Any) -> Iterator[type[Value]]:
    if isinstance(annotation, type) and issubclass(annotation, Value):
        yield annotation
    for argument in get_args(annotation):
        yield from _values_in(argument)
