import pytest

from solver import InputError, format_roster, parse_problem, read_roster
from tests.samples import ward_data

PROBLEM = parse_problem(ward_data(nurses=["林怡君", "007"], days=2))
ROSTER = {"林怡君": ["D", "OFF"], "007": ["N", "E"]}
CLEAN = "nurse,2027-03-01,2027-03-02\n林怡君,D,OFF\n007,N,E\n"


@pytest.fixture
def read(tmp_path):
    def read(content, problem=PROBLEM):
        path = tmp_path / "roster.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_roster(problem, path)

    return read


def headed(first, second):
    return CLEAN.replace("2027-03-01", first).replace("2027-03-02", second)


def test_file_has_a_byte_order_mark_only_when_excel_needs_one():
    assert format_roster(PROBLEM, ROSTER) == CLEAN.encode("utf-8-sig")
    assert format_roster(parse_problem(ward_data(days=1)), {"A": ["D"]}) == b"nurse,2027-03-01\nA,D\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.encode("cp950"),
        CLEAN.encode("cp932"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "March roster, ward 7A\nPrinted,2027-02-20\n\n" + CLEAN + ",,\n\n",
        CLEAN.replace(",", " , ").replace("OFF", "off").replace("D", "Ｄ"),
        CLEAN.replace("\n", ",,\n").replace("007", "7"),
        "2027-03-02,nurse,2027-03-01\nE,007,N\nOFF,林怡君,D\n",
        headed("01/03/2027", "02/03/2027"),
        headed("3/1/27", "3/2/27"),
        headed("2027/3/1 0:00", "2027/3/2 0:00"),
        headed("1-Mar-2027", '"March 2, 2027"'),
        headed("116年3月1日", "116年3月2日"),
        headed("46447", "46448"),
    ],
    ids=range(16),
)
def test_file_as_a_spreadsheet_saves_it_reads_like_a_clean_one(read, content):
    assert read(content) == ROSTER


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("007,N,E\n", ""), 'There is no row for nurse "007".'),
        (CLEAN + "007,D,D\n", 'Line 4: nurse "007" has a row already.'),
        (CLEAN + "Z,D,D\n", 'Line 4: the ward has no nurse "Z".'),
        (CLEAN.replace("N,E", "N,X"), 'Line 3, 2027-03-02: there is no shift with the code "X".'),
        (CLEAN.replace("N,E", "N"), "Line 3, 2027-03-02: the cell is empty. Write OFF for a day off."),
        (CLEAN.replace("N,E", "N,E,D"), "Line 3 has more cells than the header."),
        (
            CLEAN.replace("-03-", "-04-"),
            "The header has 2027-04-01, and the ward's period is 2027-03-01 to 2027-03-02.",
        ),
        (headed("2027-03-01", "2027-03-01"), "The header needs one column for 2027-03-01, and has 2."),
        (CLEAN.partition("\n")[2], "No header was found."),
    ],
)
def test_faulty_file_is_refused_with_the_place(read, content, message):
    with pytest.raises(InputError) as refusal:
        read(content)
    assert f"roster.csv: {message}" in str(refusal.value)


def test_codes_that_differ_only_in_case_are_never_guessed(read):
    shifts = [{"code": code, "start": "08:00", "end": "16:00"} for code in ("Ld", "LD")]
    problem = parse_problem(ward_data(days=1, shifts=shifts))
    assert read("nurse,2027-03-01\nA,Ld\n", problem) == {"A": ["Ld"]}
    with pytest.raises(InputError, match='no shift with the code "ld"'):
        read("nurse,2027-03-01\nA,ld\n", problem)


def test_ids_that_look_like_formulas_stay_text_and_read_back(read):
    roster = {"=1+1": ["D"], "'=1+1": ["E"], "@x": ["N"], 'a,"b"': ["OFF"]}
    problem = parse_problem(ward_data(nurses=roster, days=1))
    content = format_roster(problem, roster)
    assert content.decode().splitlines()[1:] == ["'=1+1,D", "''=1+1,E", "'@x,N", '"a,""b""",OFF']
    assert read(content, problem) == roster


def test_wrong_guess_of_the_encoding_is_refused_with_those_that_fit(read):
    problem = parse_problem(ward_data(nurses=["Hélène"], days=1))
    with pytest.raises(InputError, match=r"give its encoding, which may be: cp932, cp950, cp1252"):
        read("nurse,2027-03-01\nHélène,D\n".encode("cp1252"), problem)


@pytest.mark.parametrize(("nurse", "encoding"), [("Hélène", "cp1252"), ("김민지", "euc-kr")])
def test_given_encoding_overrules_the_guess(tmp_path, nurse, encoding):
    path = tmp_path / "roster.csv"
    path.write_bytes(f"nurse,2027-03-01\n{nurse},D\n".encode(encoding))
    problem = parse_problem(ward_data(nurses=[nurse], days=1))
    assert read_roster(problem, path, encoding=encoding) == {nurse: ["D"]}
