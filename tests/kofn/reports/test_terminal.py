import io

from kofn.reports.terminal import print_summary
from kofn.reports.views.lookup import summarize
from tests.kofn.reports.jobs import HOSTILE, series_of, solved, three_devices


def show(problem):
    print_summary(summarize(problem, solved(problem)["result"]))


def test_the_design_is_a_table_under_the_answer(capsys):
    show(three_devices())
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].startswith("Build 1 × D1")
    assert ["D2", "2", "1", "0.96", "0.04", "30"] in [line.split() for line in lines]
    assert any(line.startswith("Proved optimal.") for line in lines)


def test_names_are_neither_markup_nor_escape_codes(capsys):
    show(series_of(HOSTILE))
    printed = capsys.readouterr().out
    assert "[bold]x[/] :smile:" in printed
    assert HOSTILE[4] in printed
    assert "\x1b" not in printed


def test_a_narrow_terminal_wraps_names_but_not_numbers(capsys, monkeypatch):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("TERM", "xterm")
    subsystem = {"name": "long name " * 19, "failure_probability": 1.234e-3, "units": 2}
    show({"kind": "evaluation", "subsystems": [subsystem]})
    rows = [line for line in capsys.readouterr().out.splitlines() if line.startswith("long name")]
    assert len(rows) > 1
    assert max(map(len, rows)) <= 80
    assert "0.99999848" in rows[0].split()


def test_a_table_too_wide_for_the_terminal_goes_on_below(capsys, monkeypatch):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("COLUMNS", "60")
    monkeypatch.setenv("TERM", "xterm")
    resources = dict.fromkeys(["cost", "weight", "volume"], 12_500)
    subsystem = {"name": "Fan", "availability": 0.99, "units": 2, "resources": resources}
    show({"kind": "evaluation", "subsystems": [subsystem]})
    lines = capsys.readouterr().out.splitlines()
    rows = [line for line in lines if line.startswith("Fan")]
    assert sum("Design, continued" in line for line in lines) == len(rows) - 1 > 0
    assert max(map(len, rows)) <= 60


def test_a_stream_that_is_not_unicode_gets_plain_signs(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr("sys.stdout", stream)
    show(series_of(["Pump", "泵"]))
    assert b" x Pump" in stream.buffer.getvalue()
