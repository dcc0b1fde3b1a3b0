"""What happens when a new numba or joblib lacks a private part."""

import subprocess
import sys
import time

import pytest

from sbdo_cli.campaign.run import loky_internals


@pytest.mark.parametrize(
    ("removal", "printed"),
    [
        ("import numba.core.ccallback, numba.core.caching as part; del part.FunctionCache", "0.0"),
        ("import numba.core.typeconv as part; del part.Conversion", "lacks numba.core.typeconv:Conversion"),
    ],
)
def test_a_numba_that_lacks_a_part(removal, printed):
    script = f"{removal}\nfrom sbdo_cli import get_problem\nprint(get_problem('booth')([1, 3]))"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert printed in (done.stdout or done.stderr)


def test_a_joblib_without_loky(monkeypatch):
    monkeypatch.setitem(sys.modules, "joblib.externals.loky", None)
    pool = loky_internals.process_pool(1, int, (), {})
    assert pool.submit(abs, -2).result() == 2
    endless = pool.submit(time.sleep, 600)
    loky_internals.abandon(pool)
    assert endless.exception(timeout=30)
