import errno
import os

import pytest

from cresim.scenarios.storage.files import write_files

OLD = {"a": b"old a", "b": b"old b", "c": b"old c"}


@pytest.fixture
def folder(tmp_path):
    for name, content in OLD.items():
        (tmp_path / name).write_bytes(content)
    return tmp_path


def held(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def lock(monkeypatch, locked):
    for name in ("replace", "unlink"):

        def guarded(*paths, real=getattr(os, name)):  # noqa: B008
            if locked(*map(str, paths)):
                raise PermissionError(errno.EACCES, "Access is denied")
            real(*paths)

        monkeypatch.setattr(os, name, guarded)


@pytest.mark.parametrize("last", [b"new", None])
@pytest.mark.parametrize("name", OLD)
def test_a_locked_file_leaves_all_the_old_ones(folder, monkeypatch, name, last):
    lock(monkeypatch, lambda *paths: str(folder / name) in paths)
    contents = {"a": b"new", "added": b"new", "b": b"new", "c": last}
    with pytest.raises(PermissionError, match=f"{name} cannot be changed.*Close any program"):
        write_files({folder / key: content for key, content in contents.items()})
    assert held(folder) == OLD


@pytest.mark.parametrize("after", [1, 2, 3])
def test_ctrl_c_leaves_all_the_old_files(folder, monkeypatch, after):
    replace, calls = os.replace, []

    def interrupted(*paths):
        calls.append(replace(*paths))
        if len(calls) == after:
            raise KeyboardInterrupt

    monkeypatch.setattr(os, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_files({folder / name: b"new" for name in ("a", "added", "b")})
    assert held(folder) == OLD


def test_an_old_file_that_cannot_be_put_back_is_kept_and_named(folder, monkeypatch):
    lock(
        monkeypatch, lambda *paths: str(folder / "b") in paths or (paths[1:] and ".old" in paths[0])
    )
    with pytest.raises(OSError, match=r"rename .*\.old to a"):
        write_files({folder / "a": b"new", folder / "b": b"new"})
    assert sorted(held(folder).values()) == [b"new", *OLD.values()]


def test_none_removes_a_file_unless_it_is_an_input(folder):
    contents = {"a": b"", "b": None, "c": None, "absent": None}
    write_files({folder / name: content for name, content in contents.items()}, [folder / "c"])
    assert held(folder) == {"a": b"", "c": b"old c"}
