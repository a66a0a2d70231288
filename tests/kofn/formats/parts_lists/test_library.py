"""What `kofn.read_parts_list` takes besides a path."""

import io
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import kofn

RECORDS = [
    {"Part": "Pump", "MTBF (h)": 1.234e3, "MTTR": timedelta(hours=5), "Cost": np.int64(30)},
    {"Part": "Fan", "MTBF (h)": "2000", "MTTR": timedelta(days=1), "Cost": 1.234, "Note": None},
]
TEXT = "Part,MTBF (h),MTTR (h),Cost\nPump,1234,5,30\nFan,2000,24,1.234\n"


@pytest.mark.parametrize(
    "source",
    [
        lambda: io.StringIO(TEXT),
        lambda: io.BytesIO(TEXT.encode("utf-16")),
        lambda: RECORDS,
        lambda: iter(RECORDS),
        lambda: pd.DataFrame(RECORDS),
        lambda: pd.DataFrame(RECORDS).set_index("Part"),
        lambda: pd.DataFrame(RECORDS).convert_dtypes(),
    ],
)
def test_open_files_dicts_and_frames(source):
    parts = kofn.read_parts_list(source()).subsystems
    assert [(one.name, one.mtbf, one.mttr, one.resources) for one in parts] == [
        ("Pump", 1234, 5, {"cost": 30}),
        ("Fan", 2000, 24, {"cost": 1.234}),
    ]


def test_a_missing_number_is_a_blank_and_its_remedy_is_an_argument():
    frame = pd.DataFrame({"Part": ["A", "B"], "FIT": [1, 2], "Qty": [4, None]})
    with pytest.raises(kofn.InvalidProblem, match=r'row 3.*the argument fill="Qty=VALUE"'):
        kofn.read_parts_list(frame)
    assert kofn.read_parts_list(frame, fill={"Qty": 2}).subsystems[1].required == 2


@pytest.mark.parametrize("source", [7, [1, 2], {"Part": "A"}])
def test_anything_else_is_refused(source):
    with pytest.raises(kofn.InvalidProblem, match="no path, open file"):
        kofn.read_parts_list(source)
