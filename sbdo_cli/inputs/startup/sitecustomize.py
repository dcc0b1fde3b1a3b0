"""Notes which local modules a Python process really runs.

sbdo imports this for users' functions. Any Python that a user's code starts finds it on PYTHONPATH. That may
be a solver's own old interpreter, so the syntax is old too, and nothing here may raise or import much.
"""

import os
import sys

LOG = "SBDO_IMPORTS"
# Followed by a path in hexadecimal, this names a user's file whose own name is taken.
ALIAS = "_sbdo_file_"
FOLDER = os.path.dirname(os.path.abspath(__file__))
_NOT_LOCAL = (os.path.dirname(os.__file__) + os.sep, os.path.dirname(os.path.dirname(FOLDER)) + os.sep)
_listeners = []  # type: list


def is_local(path):
    # type: (str) -> bool
    """Whether a file is the user's own: not Python's, an installed package's, or a cache's."""
    parts = set(path.split(os.sep))
    return not (path.startswith(_NOT_LOCAL) or parts & {"site-packages", "dist-packages", ".cache"})


def digest_of(path):
    # type: (str) -> str | None
    import hashlib

    digest = hashlib.sha256()
    try:
        # With a mode of None, this is no reading of a module to the hook below.
        with os.fdopen(os.open(path, os.O_RDONLY | getattr(os, "O_BINARY", 0)), "rb") as stream:
            for block in iter(lambda: stream.read(2**20), b""):
                digest.update(block)
    except OSError:
        return None
    return digest.hexdigest()[:16]


def _notice(event, arguments):
    # type: (str, tuple) -> None
    if event == "open":
        path = arguments[0] if arguments[1] in ("r", "rb") and str(arguments[0]).endswith(".py") else None
    elif event == "import":
        path = arguments[1]  # given only for a compiled extension
    elif event == "ctypes.dlopen":
        path = arguments[0]
    else:
        return
    if path and _listeners:
        path = os.path.abspath(os.fsdecode(path))
        if is_local(path) and os.path.isfile(path):
            for listener in list(_listeners):
                listener(path)


def listeners():
    # type: () -> list
    """Functions in this list are called with the path of each local module, just before it is read."""
    import importlib.machinery

    loader = importlib.machinery.SourceFileLoader
    usual = loader.get_code

    def from_source(self, name):
        # type: (importlib.machinery.SourceFileLoader, str) -> object
        # A .pyc file passes for fresh after an edit that keeps the size and falls within the same second.
        path = self.get_filename(name)
        if _listeners and is_local(os.path.abspath(path)):
            return self.source_to_code(self.get_data(path), path)
        return usual(self, name)

    if usual.__globals__ is not globals():
        loader.get_code = from_source  # type: ignore
        sys.addaudithook(_notice)
        sys.meta_path.append(_Aliases)  # type: ignore
    return _listeners


class _Aliases:
    @staticmethod
    def find_spec(name, path=None, target=None):
        # type: (str, object, object) -> object
        if not name.startswith(ALIAS):
            return None
        import importlib.util

        return importlib.util.spec_from_file_location(name, os.fsdecode(bytes.fromhex(name[len(ALIAS) :])))


def write_to_log(path):
    # type: (str) -> None
    try:
        line = "\t".join([str(digest_of(path)), repr(os.path.getmtime(path)), path]) + "\0"
        log = os.open(os.environ.get(LOG, ""), os.O_WRONLY | os.O_APPEND)
        os.write(log, os.fsencode(line))
        os.close(log)
    except OSError:
        pass


def _start():
    # type: () -> None
    if hasattr(sys, "addaudithook"):
        __import__("hashlib")
        listeners().append(write_to_log)
    # The interpreter may have a sitecustomize of its own, which this one hides.
    sys.path[:] = [entry for entry in sys.path if os.path.abspath(entry) != FOLDER]
    sys.modules["_sbdo_startup"] = ours = sys.modules.pop(__name__)
    try:
        __import__(__name__)
    except ImportError:
        sys.modules[__name__] = ours


if __name__ == "sitecustomize":
    _start()
