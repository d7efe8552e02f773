"""`ropas_exact.analysis` imports a package only when one of its names is asked for."""

import subprocess
import sys

from ropas_exact import analysis


def test_every_public_name_is_there():
    assert set(analysis.__all__) <= set(dir(analysis))
    assert [name for name in analysis.__all__ if not hasattr(analysis, name)] == []
    assert not hasattr(analysis, "no_such_name")


def test_one_analysis_does_not_load_the_others():
    program = "import sys; from ropas_exact.analysis import check_certificate; print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    names = [name.split(".") for name in run.stdout.decode().split()]
    loaded = {name[2] for name in names if name[:2] == ["ropas_exact", "analysis"] and name[2:]}
    assert loaded == {"certificates"}
