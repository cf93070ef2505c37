"""`hotbox run rp515` over sockets, on each shipped wall."""

import pytest

import hotbox
from hotbox.tomlfile import shipped_names
from tests.support.runs import assert_usual_tolerances, errors


@pytest.mark.trial
@pytest.mark.parametrize("wall", shipped_names("hotbox.walls"))
def test_rp515_over_sockets(wall, tmp_path):
    result = hotbox.run("rp515", tmp_path / "run.h5", sim=wall)
    print(
        "\n{}: {:.0f} h, U {:.2%}, 1/B {:.4f}, D/B {:.2%}".format(
            wall, result.duration_h, *errors(result, wall)
        )
    )
    assert_usual_tolerances(result, wall)
