"""Bytes into text. A guess that is sure must be right, and a doubtful one must offer the right encoding."""

from random import Random

import pytest

from solver import InputError
from solver.files.text import EncodingGuess, decode, guess_encoding
from tests.samples import DATA

SURELY_UTF_8 = EncodingGuess(("utf-8",), is_sure=True)
STAFF_LIST = "Name,Group\r\nAnn Smith,senior\r\n{},junior\r\n"


@pytest.mark.parametrize(
    "text",
    ["", "a", "é", "恒", "★☆♪", "ÀÉÎÕÜ,ÀÀÀÀ", "\x1b[0m a", "Ã©", "charset=cp1252,é", "Name\nA\0nn 林\n", "\ufeff"],
)
def test_valid_utf_8_is_utf_8_however_short_or_odd(text):
    assert guess_encoding(text.encode()) == SURELY_UTF_8


def test_utf_8_that_is_padded_with_nuls_is_utf_8():
    assert guess_encoding(b"Name\nAnn\n\0\0\0") == SURELY_UTF_8


def test_random_characters_in_utf_8_are_utf_8():
    random = Random(0)
    for _round in range(300):
        top = random.choice([0x80, 0x250, 0xD800])
        text = "".join(chr(random.randrange(1, top)) for _letter in range(random.randint(1, 40)))
        assert guess_encoding(text.encode()) == SURELY_UTF_8, text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_byte_order_mark_settles_the_encoding(encoding):
    content = "\ufeff★碁,ÀÀÀÀ".encode(encoding)
    guess = guess_encoding(content)
    assert guess.is_sure
    assert decode(content, guess.encodings[0]) == "★碁,ÀÀÀÀ"


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_english_in_utf_16_without_a_mark_is_not_taken_for_utf_8(encoding):
    guess = guess_encoding(STAFF_LIST.format("Bea Jones").encode(encoding))
    assert (guess.encodings[0], guess.is_sure) == (encoding, True)


def test_roster_that_excel_saved_in_taiwan_needs_no_question():
    guess = guess_encoding((DATA / "april-cp950.csv").read_bytes())
    assert (guess.encodings[0], guess.is_sure) == ("cp950", True)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("王恒美", "cp950"), ("林怡君", "cp932"), ("Hélène", "cp1252"), ("Núñez", "cp1252"), ("Pat O’Neil", "cp1252")],
)
def test_one_name_is_too_little_to_be_sure_of(name, encoding):
    guess = guess_encoding(STAFF_LIST.format(name).encode(encoding))
    assert not guess.is_sure
    assert encoding in guess.encodings


@pytest.mark.parametrize(
    ("name", "encoding"), [("刘丽娟", "gbk"), ("김민지", "euc_kr"), ("Иванова Анна", "cp1251"), ("Paweł Bąk", "cp1250")]
)
def test_encoding_that_is_not_ours_is_not_taken_for_one_that_is(name, encoding):
    assert not guess_encoding(STAFF_LIST.format(name).encode(encoding)).is_sure


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_file_that_is_cut_within_a_character_is_not_taken_for_another_encoding(encoding):
    assert not guess_encoding("Name\nHélène\nChloé".encode(encoding)[:-1]).is_sure


def test_name_beyond_the_rated_part_of_a_large_file_is_not_guessed_at():
    assert not guess_encoding(b"Ann,D,E,N\n" * 10_000 + "王恒美".encode("cp950")).is_sure


def test_any_encoding_that_python_knows_can_be_chosen():
    assert decode("刘丽娟\x1a".encode("gbk"), "GBK") == "刘丽娟"


@pytest.mark.parametrize("name", ["klingon", "base64", "undefined", "a\0b"])
def test_unknown_encoding_is_refused_with_the_usual_ones(name):
    with pytest.raises(InputError, match=r'There is no encoding ".*"\. The usual ones are utf-8, utf-16, '):
        decode(b"Name", name)


def test_encoding_that_does_not_fit_is_refused_with_the_line():
    with pytest.raises(InputError, match=r"Line 3 is not cp950 text\."):
        decode(STAFF_LIST.format("Zoë,").encode("cp1252"), "cp950")
