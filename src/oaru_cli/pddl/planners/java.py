"""Finds Java, and runs an archive with it in a way that leaves the user's own options in force."""

import os
import re
import shutil
from collections.abc import Callable

from oaru_cli.core.errors import OaruError
from oaru_cli.pddl.planners.child import Ending

_USERS_OPTIONS = ("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS")
# Left to itself, Java reserves over a gigabyte beside its heap, and keeps a file in the system's temporary folder.
# Each option gives way to one of the user's that matches its pattern.
_OPTIONS = {
    "-Xmx{megabytes}m": r"-Xmx|MaxHeapSize|MaxRAM",
    "-XX:+UseSerialGC": r"-XX:[-+]Use\w+GC\b",
    "-XX:-UsePerfData": r"UsePerfData",
    "-XX:CompressedClassSpaceSize=64m": r"CompressedClassSpaceSize",
    "-XX:ReservedCodeCacheSize=64m": r"CodeCacheSize",
    "-Xss16m": r"-Xss|ThreadStackSize",
}
# Java repeats the user's options, and one such as -XX:+ExitOnOutOfMemoryError would read as a failure.
_ECHO = re.compile(r"^(NOTE: )?Picked up \w+:.*\n", re.MULTILINE)
_NOT_STARTED = re.compile(r"during initialization of VM|Could not create the Java Virtual Machine")


def find_javas() -> list[str]:
    """That of JAVA_HOME, and then the first on the PATH."""
    home = os.environ.get("JAVA_HOME", "").strip('"')
    found = [home and shutil.which("java", path=os.path.join(home, "bin")), shutil.which("java")]
    javas = [os.path.abspath(java) for java in found if java]
    if not javas:
        cause = f", and JAVA_HOME ({home}) has no bin/java" if home else ""
        raise OaruError(
            f"planning with numbers needs Java 17 or later{cause}; install it, as by: apt install default-jre-headless"
        )
    return list(dict.fromkeys(javas))


def run_java(arguments: list[str], megabytes: int, run: Callable[[list[str]], Ending]) -> Ending:
    """With the first Java that is new enough. `run` takes the whole command."""
    users = " ".join(os.environ.get(name, "") for name in _USERS_OPTIONS)
    ours = [option.format(megabytes=megabytes) for option, theirs in _OPTIONS.items() if not re.search(theirs, users)]
    javas = find_javas()
    for java in javas:
        ending = run([java, *ours, *arguments])
        if users.strip() and _NOT_STARTED.search(ending.output):
            # They clash in some other way, as when the user's least heap is above our largest.
            ending = run([java, *arguments])
        if "UnsupportedClassVersionError" not in ending.output:
            return ending._replace(output=_ECHO.sub("", ending.output))
    verb = "is" if len(javas) == 1 else "are"
    raise OaruError(
        f"ENHSP needs Java 17 or later, and {' and '.join(javas)} {verb} older; set JAVA_HOME to a newer one"
    )
