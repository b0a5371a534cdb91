"""Skip a test that lacks something, with the reason. In CI nothing may be lacking."""

import os
import shutil

import pytest


def lacking(reason):
    if os.environ.get("CI"):
        pytest.fail(f"{reason}, and CI may not skip")
    pytest.skip(reason)


def need_programs(*names):
    for name in names:
        if not shutil.which(name):
            lacking(f"needs the program {name}")


def need_root():
    if os.geteuid() != 0:
        lacking("needs root")


def not_under_qemu(reason):
    """A mark for what qemu-user cannot do. tests/system/arm64.py sets the variable."""
    return pytest.mark.skipif("QEMU_CPU" in os.environ, reason=f"qemu-user {reason}")
