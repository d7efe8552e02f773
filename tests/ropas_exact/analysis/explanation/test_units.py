"""Times in the file's units, under --round-length."""

import pytest


@pytest.fixture
def timed(ropas, tmp_path):
    """Run a command on a chain whose tasks have the chances 1/2 and 1/4 in 10 minutes."""
    path = tmp_path / "plan.csv"
    path.write_text("task,after,duration\na,,20 min\nb,a,40 min\n")
    return lambda command, *flags: ropas(command, path, "--round-length", 10, *flags)


def test_one_worker_to_a_task_takes_the_sum_of_the_durations(timed):
    """That is 6 rounds, or 60 minutes, in every command."""
    flags = ["--workers", 2, "--exclusive"]
    for command, key in (
        ("explain", "time"),
        ("distribution", "time"),
        ("sharing", "exclusive_time"),
    ):
        found = timed(command, *flags, "--json").json
        assert (found[key], found["round_length"], found["unit"]) == ("60", "10", "minutes")
        assert "(60 minutes)" in timed(command, *flags).out
    assert timed("explain", *flags, "--policy", "fifo", "--json").json["excess_time"] == "0"


def test_each_p_of_a_table_multiplies_the_chances(timed):
    """Half the chance takes twice the time."""
    rows = timed("table", "--workers", 1, "-p", "1,1/2", "--json").json["rows"]
    assert rows == [
        {"workers": 1, "p": "1", "value": "6", "time": "60"},
        {"workers": 1, "p": "1/2", "value": "12", "time": "120"},
    ]
    by_parameter = timed("table", "-p", "1-q", "--set", "q=0,1/2", "--json").json["rows"]
    assert [row["time"] for row in by_parameter] == ["60", "120"]
    assert "optimum (minutes)" in timed("table", "--workers", "1..2", "--latex").out
    assert "outside [0, 1]" in timed("table", "-p", "1,2").err
