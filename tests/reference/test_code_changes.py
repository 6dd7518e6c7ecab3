import pickle

from tsdash.periods import month
from tsdash.reference.code_changes import CodeChange, CodeChanges

JANUARY = month(2022, 1)
MADE_UP = CodeChanges(
    CodeChange(*row)
    for row in [
        (2021, "40110001", "40110002"),  # renamed
        (2022, "40110002", "40110004"),  # then merged
        (2022, "40110003", "40110004"),
        (2022, "40120001", "40120002"),  # split
        (2022, "40120001", "40120003"),
    ]
)


def test_a_stop_or_start_in_january_is_explained():
    assert (
        MADE_UP.explains("40110003", JANUARY, -1)
        == "Change of code: in January 2022, 40110003 was replaced by 40110004."
    )
    assert "took over goods from 40110002 and 40110003" in MADE_UP.explains("40110004", JANUARY, 1)
    assert pickle.loads(pickle.dumps(MADE_UP)).explains("4011000310", JANUARY, -1)  # as a worker gets it


def test_other_shifts_are_not():
    assert MADE_UP.explains("40110003", JANUARY, 1) is None
    assert MADE_UP.explains("40110003", JANUARY + 3, -1) is None
    assert MADE_UP.explains("40110009", JANUARY, -1) is None
    assert MADE_UP.explains("4011", JANUARY, -1) is None
    assert MADE_UP.covers(2022) and not MADE_UP.covers(2023)


def test_renamed_and_merged_codes_are_one_family_and_split_ones_are_not():
    window = month(2020, 1), month(2022, 12)
    family = ("40110001", "40110002", "40110003", "40110004")
    assert {MADE_UP.family(code, *window) for code in family} == {family}
    assert MADE_UP.family("40110001", month(2020, 1), month(2021, 12)) == ("40110001", "40110002")
    assert [MADE_UP.family(code, *window) for code in ("40120001", "40120002")] == [("40120001",), ("40120002",)]
