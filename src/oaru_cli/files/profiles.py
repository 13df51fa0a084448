"""Loads settings from the shipped profiles and from users' YAML files."""

import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from oaru_cli.core.errors import OaruError, Place, suggest
from oaru_cli.core.settings import Settings, check_setting
from oaru_cli.files.text import read_text, without_residue

PROFILES = ("default", "paper")
_PLAIN_LINE = re.compile(r"(?:(\w+): +([\w.]+))?(?: +|(?:^| +)#.*)?")
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def load_settings(config: str | None = None) -> Settings:
    """The defaults, overridden by a profile's name or a YAML file."""
    return Settings(**_profile("default")).overridden(stated_settings(config))


def stated_settings(config: str | None) -> dict[str, Any]:
    """The keys that a profile or a file sets itself."""
    if config is None:
        return {}
    if config in PROFILES:
        return _profile(config)
    if not Path(config).exists():
        raise OaruError(f"'{config}' is neither a profile nor a file; {suggest(config, PROFILES)}")
    return _read(config)


def shipped_file(name: str) -> Path:
    """A wheel holds such files inside the package, and a checkout keeps them at its top."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_file() else package.parents[1] / name


@cache
def _profile(name: str) -> dict[str, Any]:
    return _read(str(shipped_file(f"configs/{name}.yaml")))


def _scalar(text: str) -> object:
    """What the text says, quoted or not. YAML's own rules would take 1e6 for a word, and 010 for 8."""
    text = text.strip()
    with suppress(ValueError):
        number = float(text)
        return int(number) if number.is_integer() else number
    with suppress(ValueError):
        return int(text, 0)
    if re.fullmatch(r"[0-9]{1,6}(:[0-5]?[0-9]){1,2}", text):
        return sum(int(part) * 60**power for power, part in enumerate(reversed(text.split(":"))))
    return _TRUTH.get(text.lower(), text)


def _read(path: str) -> dict[str, Any]:
    source, text = read_text(path)
    text = without_residue(text).expandtabs(2).replace("\xa0", " ")
    values: dict[str, Any] = {}
    for line, written_key, written in _entries(re.sub(r"(?m)^```.*", "", text), source):
        key = written_key.lower().replace("-", "_")
        try:
            if key in values:
                raise OaruError(f"'{key}' is set twice; keep one")
            values[key] = _scalar(written)
            if values[key] == "":
                raise OaruError(f"'{key}' has no value; give it one, or remove the line")
            check_setting(key, values[key])
        except OaruError as error:
            raise OaruError(str(error), Place(source, line)) from None
    return values


def _entries(text: str, source: str) -> list[tuple[int, str, str]]:
    """The line, key and value of each. Plain lines need no parser, whose import is a tenth of a short run."""
    lines = [_PLAIN_LINE.fullmatch(line) for line in text.split("\n")]
    if all(lines):
        return [(number, line[1], line[2]) for number, line in enumerate(lines, 1) if line and line[1]]
    import yaml

    try:
        root = yaml.SafeLoader(text).get_single_node()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 0
        raise OaruError(f"this is not valid YAML: {error.problem}", Place(source, line)) from None
    except (yaml.YAMLError, RecursionError):
        raise OaruError("this is not valid YAML; expected lines of 'key: value'", Place(source)) from None
    if root is None:
        return []
    if not isinstance(root, yaml.MappingNode):
        raise OaruError("expected lines of 'key: value'", Place(source, root.start_mark.line + 1))

    def text_of(node: yaml.Node) -> str:
        return str(node.value if isinstance(node, yaml.ScalarNode) else node.id)  # type: ignore[attr-defined]

    return [(key.start_mark.line + 1, text_of(key), text_of(value)) for key, value in root.value]
