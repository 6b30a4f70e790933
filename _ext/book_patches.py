"""For the few places where the build must reach inside a library that has no hook."""

import inspect
import pkgutil


def expect(name: str, *fragments: str, by: str) -> None:
    """Stop the build unless the source of `name` still has what the extension `by` relies on."""
    try:
        source = inspect.getsource(pkgutil.resolve_name(name))
    except (AttributeError, ImportError):
        source = ""
    if lost := [fragment for fragment in fragments if fragment not in source]:
        raise SystemExit(
            f"_ext/{by}.py patches {name}, which has changed: its source no longer has "
            f"{lost[0]!r}. Install the version in requirements.txt, or adapt the patch."
        )
