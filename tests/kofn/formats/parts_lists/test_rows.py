"""Counts, redundancy, and rows that are not one part each."""

import pytest

from tests.kofn.formats.parts_lists.reading import counts, names, rates, refusal, table, warned


@pytest.mark.parametrize(
    "header",
    ["Qty", "Count", "Number of units", "No. of parts", "Qty per board", "Anzahl", "Stückzahl",
     "Quantité", "Cantidad", "Количество", "数量", "N", "num_units", "Instances"],
)  # fmt: skip
def test_a_count_is_of_parts_that_are_all_needed(header):
    assert counts(table(f"Part,{header},FIT", "A,12,3", kind="evaluation")) == [(12, 12)]


def test_units_without_required_stay_one_out_of_n_with_a_warning():
    parts = table("Part,Units,FIT", "A,12,3")
    assert counts(parts) == [(None, 12)]
    assert warned(parts, "1-out-of-n", '"Units=Required"')


def test_beside_required_a_count_is_of_the_units_fitted():
    lines = "Part,Qty,Required,FIT", "A,3,2,1", "B,4,,1"
    assert counts(table(*lines, kind="evaluation")) == [(2, 3), (4, 4)]
    assert counts(table(*lines)) == [(2, None), (4, None)]
    assert counts(table("Part,Number of units,Required,FIT", "A,3,2,1")) == [(2, 3)]
    assert counts(table("Part,k,n,FIT", "A,2,3,1")) == [(2, 3)]


def test_a_part_that_is_not_fitted_is_left_out():
    parts = table("Part,Qty,FIT", "A,2x,1", "B,0,1")
    assert counts(parts) == [(2, None)]
    assert warned(parts, "row 3", "quantity is 0")


@pytest.mark.parametrize(
    ("count", "text", "required", "units", "kind"),
    [
        *(("3", "N+1", 3, 4, None), ("3", "n + 2", 3, 5, None), ("", "2N", 1, 2, None)),
        *(("2", "2N+1", 2, 5, None), ("2", "2(N+1)", 2, 6, None), ("3", "None", 3, 3, None)),
        *(("", text, 2, 3, None) for text in ("2oo3", "2 of 3", "2-out-of-3", "2/3", "2+1", "TMR")),
        *(("", "3 x 50%", 2, 3, None), ("", "3x33%", 3, 3, None), ("", "1oo2D", 1, 2, None)),
        *(("", "Hot (2x)", 1, 2, "active"), ("", "Cold (3×)", 1, 3, "standby")),
        *(("", "dual, hot standby", 1, 2, "active"), ("2", "N+1 (cold)", 2, 3, "standby")),
        ("", "Warm (2x)", 1, 2, "active"),
    ],
)
def test_redundancy_as_it_is_written(count, text, required, units, kind):
    (one,) = table("Part;Required;FIT;Redundancy", f"A;{count};1;{text}").subsystems
    assert (one["required"], one["units"], one.get("redundancy")) == (required, units, kind)


def test_redundancy_beside_other_counts():
    assert counts(table("Part,Qty,FIT,Voting", "A,3,1,2oo3", "B,2,1,Hot (2x)")) == [(2, 3), (1, 2)]
    assert counts(table("Part,Units,FIT,Redundancy", "A,4,1,N+1")) == [(3, 4)]
    assert counts(table("Part,Qty,FIT", "A,2+1,1")) == [(2, 3)]
    assert warned(table("Part,Qty,FIT,Redundancy", "A,4,1,N+1"), "as N", '"Qty=Units"')
    assert "2 out of 3" in refusal("Part,Units,FIT,Redundancy", "A,4,1,2oo3")
    assert "Redundancy=Units" in refusal("Part,FIT,Redundancy", "A,1,2")
    assert "N+1" in refusal("Part,FIT,Redundancy", "A,1,4 of 3")
    (free,) = table("Part,FIT,Redundancy", "A,1,2oo3", column=["C=Min units"]).subsystems
    assert (free["required"], free["min_units"], free.get("units")) == (2, 3, None)


THREE = "Part,MTBF (h)", "Drive,3000", "Gripper,6000", "Camera,2000"


@pytest.mark.parametrize(
    "row",
    ["Overall system,1000", "Overall system,900", "Robot,1000", "System,770", "System MTBF,1200",
     "Total (series),1000", "Gesamt,1000", "Sistema global,600", "Arm assembly,1010", ",1000"],
)  # fmt: skip
@pytest.mark.parametrize("place", [1, 4])
def test_a_row_that_sums_up_the_others_is_left_out(row, place):
    parts = table(*THREE[:place], row, *THREE[place:])
    assert names(parts) == ["Drive", "Gripper", "Camera"]
    assert warned(parts, f"row {place + 1}", "total")


@pytest.mark.parametrize(
    "lines",
    [
        THREE,
        (*THREE, "Cooling system,9000"),
        ("Part,MTBF (h)", "Drive,3000", "Gripper,6000", "Vision system,2000", "Base,500"),
        ("Part,Reliability", "A,0.99", "B,0.99", "C,0.99", "D,0.97"),
        ("Part,FIT,Cost", "A,10,5", "B,20,5", "C,30,5", "D,60,4"),
        ("Part,FIT,Qty", "A,10,1", "B,20,1", "C,30,1", "D,60,2"),
        ("Part,FIT", "A,1", "Global positioning system,2", "Weight,7", "Main board,20"),
        ("Part,FIT", "System,5"),
    ],
)
def test_parts_that_only_resemble_a_summary_stay(lines):
    assert len(table(*lines).subsystems) == len(lines) - 1


def test_summaries_by_counts_products_and_levels():
    assert len(table("Part,Qty,FIT", "A,12,3", "B,4,90", "Board,,396").subsystems) == 2
    assert len(table("Part,Reliability", "A,.95", "B,.9", "Loop,.855").subsystems) == 2
    indented = "Level,Part,Qty,FIT", "1,PSU,1,30", "2,A,2,10", "2,B,1,10", "1,Fan,2,7", "2,C,1,7"
    assert names(table(*indented)) == ["A", "B", "Fan"]


def test_rows_can_be_kept_and_skipped():
    assert names(table(*THREE, "Robot,1000", keep_rows="5", skip_rows="2-3")) == ["Camera", "Robot"]
    assert "skip_rows=5-6" in refusal(*THREE, "Frame,", "Cover,n/a")
    assert "4,9-12" in refusal(*THREE, skip_rows="x")


@pytest.mark.parametrize(
    "lines",
    [
        ("Part,Failure mode,FIT", "A,Open,3", "A,Drift,1", "B,Stuck,16"),
        ("Part,Failure mode,FIT", "A,Open,3", ",Drift,1", "B,Stuck,16"),
        ("Part,Failure mode,FIT", "A,Open,3", "ａ.,Drift,1", "B,Stuck,16"),
        ("Bauteil,Ausfallart,FIT", "A,Open,3", "B,Stuck,16", "A,Drift,1"),
        ("Part,FIT,Mode,Mode share", "A,4,Open,75%", "A,4,Drift,25%", "B,16,Stuck,100%"),
        ("Part,FIT,Mode,Distribution", "A,4,Open,75", ",,Drift,25", "B,16,Stuck,100"),
        ("Part,FIT,Mode,w", "A,4,Open,.75", "A,4,Drift,.25", "B,16,Stuck,1"),
        ("Part,FIT,Mode,Share", "A,3,Open,75%", "A,1,Drift,25%", "B,16,Stuck,100%"),
        ("Part,λp FIT,Mode,α,λm FIT", "A,4,Open,.75,3", "A,4,Drift,.25,1", "B,16,Stuck,1,16"),
        ("Part,Failure mode,FIT", "A,All modes,4", "A,Critical,1", "B,Stuck,16"),
        ("ID,Part,Mode,FIT,Coverage", "F1,A,Open,2,50%", "F2,A,Drift,2,50%", "F3,B,Stuck,16,9%"),
    ],
)
def test_failure_modes_make_one_part(lines):
    parts = table(*lines)
    assert (names(parts), rates(parts)) == (["A", "B"], [4, 16])
    assert warned(parts, "failure modes")


def test_modes_keep_the_downtime_and_cost_once():
    lines = "Part,What,MTBF (h),MTTR (h),Cost", "A,Leak,1000,2,9", "A,Burst,4000,12,9"
    assert table(*lines, repeats="modes").subsystems == [
        {"name": "A", "mtbf": 800, "mttr": 4, "resources": {"cost": 9}}
    ]


def test_a_resource_that_differs_among_modes_is_left_out_or_refused():
    lines = "Part,Failure mode,FIT,Weight", "A,Leak,1,4", "A,Burst,2,5", "B,Leak,3,1"
    parts = table(*lines, uses=lambda name: False)
    assert not any("resources" in one for one in parts.subsystems)
    assert warned(parts, "Weight", "differs from another failure mode")
    assert "give it once" in refusal(*lines)


def test_two_parts_of_one_name_keep_their_own_modes():
    rows = [f"Resistor,{tag},{mode},2,50%" for tag in ("R1", "R2") for mode in ("Open", "Short")]
    parts = table("Component,RefDes,Failure mode,FIT,Share", *rows)
    assert (names(parts), rates(parts)) == (["Resistor: R1", "Resistor: R2"], [2, 2])


GROUPED = "Subsystem,Part,FIT", "Wet end,Pump,1", "Wet end,Hose,2", "Controls,Hose,4"


def test_a_subsystems_rows_are_alternatives_for_a_goal_and_parts_without_one():
    chosen = table(*GROUPED)
    assert [len(one.get("choices", ())) for one in chosen.subsystems] == [2, 0]
    assert warned(chosen, "alternatives", "repeats=parts")
    for parts in (table(*GROUPED, kind="evaluation"), table(*GROUPED, repeats="parts")):
        assert names(parts) == ["Pump", "Wet end: Hose", "Controls: Hose"]
        assert parts.subsystems[0]["labels"] == {"Subsystem": "Wet end"}


def test_other_repeats():
    assert names(table("Part,Tag,FIT", "Fan,F1,1", "Fan,F2,1")) == ["Fan: F1", "Fan: F2"]
    offers = "Part,Supplier,FIT", "Fan,North,1", "Fan,South,2"
    assert "parameter repeats" in refusal(*offers)
    (fan,) = table(*offers, repeats="choices").subsystems
    assert [choice["name"] for choice in fan["choices"]] == ["North", "South"]
    twice = table("Part,FIT", "Fan,1", "Fan,1", kind="evaluation")
    assert names(twice) == ["Fan (row 2)", "Fan (row 3)"]
    assert "needs a goal" in refusal("Name,Choice,FIT", "A,X,1", "A,Y,2", kind="evaluation")
