import errno
import os
import signal

import pytest

from simrap import StudyError
from simrap.report.files import write_files


@pytest.mark.parametrize(
    ("trouble", "raised"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space"), StudyError)]
)
def test_a_failed_write_leaves_all_earlier_files_whole(tmp_path, trouble, raised):
    def breaks_halfway():
        yield "new"
        raise trouble

    write_files(tmp_path, {"a": "old", "b": "old"})
    with pytest.raises(raised):
        write_files(tmp_path, {"a": "new", "b": breaks_halfway()})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old", "b": "old"}


def test_ctrl_c_between_two_renames_waits_for_the_last(tmp_path, monkeypatch):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job starts with it ignored
    replace = os.replace
    monkeypatch.setattr(os, "replace", lambda *paths: (replace(*paths), os.kill(os.getpid(), 2)))
    with pytest.raises(KeyboardInterrupt):
        write_files(tmp_path, {"a": "new", "b": "new"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "new", "b": "new"}
