"""Two independent readers take our OEMs. `make test-oem` installs them and runs this."""

import json

import pytest
from ccsds_ndm.ndm_io import NdmIo
from oem import OrbitEphemerisMessage
from test_oem import JOB, numbers_of, write

AXES = ["x", "y", "z", "x_dot", "y_dot", "z_dot"]
TRIANGLE = [(i, j) for i in range(6) for j in range(i + 1)]


@pytest.fixture(params=["oem", "oem-xml", "oem-nominal", "oem-nominal-xml"])
def message(request, tmp_path):
    """An OEM's path, and the numbers that it should hold."""
    path = tmp_path / ("orbit.xml" if "xml" in request.param else "orbit.oem")
    path.write_text(write(JOB, request.param))
    points = json.loads(write(JOB, "json"))["points"]
    return path, numbers_of(points, "nominal" if "nominal" in request.param else "mean")


def test_oem_reads_it(message):
    path, expected = message
    (segment,) = OrbitEphemerisMessage.open(path)
    states = [value for state in segment.states for value in (*state.position, *state.velocity)]
    entries = [block.matrix[i][j] for block in segment.covariances for i, j in TRIANGLE]
    assert states + entries == expected
    assert segment.metadata["OBJECT_NAME"] == "EXAMPLE 1"
    assert segment.metadata["REF_FRAME"] == "EME2000"


def test_ccsds_ndm_reads_it(message):
    path, expected = message
    (segment,) = NdmIo().from_path(path).body.segment
    states = [getattr(state, axis).value for state in segment.data.state_vector for axis in AXES]
    entries = [
        getattr(block, f"c{AXES[i]}_{AXES[j]}").value
        for block in segment.data.covariance_matrix
        for i, j in TRIANGLE
    ]
    assert states + entries == expected
    assert segment.metadata.time_system == "UTC"
    assert segment.metadata.stop_time == "2026-03-01T13:06:40.000000"
