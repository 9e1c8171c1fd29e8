"""The questions that an upload raises, with the answers typed now or remembered from before."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Any, NamedTuple, TypeVar

from django.utils.translation import gettext as _

from roster.sheets.reading.questions import FileAnswers, OpenQuestionError
from roster.sheets.reading.text import encoding_label, encoding_options, encoding_question, read_text
from solver.toolkit import ENCODINGS, guess_encoding
from wards.errors import RefusedError
from wards.models import Ward
from wards.models.wards import parse_month_or_date
from wards.text import one_line

# As much as a SheetAnswer can store.
_LONGEST_ANSWER = 100

# The label of each answer on offer, by its value.
Options = Mapping[str, str]
Result = TypeVar("Result")


class FollowUp(NamedTuple):
    """A further question, such as a new shift's times, that the page shows only for one answer."""

    answer: str
    question: "Question"


@dataclass
class Question:
    """One thing that the preview asks, with its answer so far."""

    # What the ward remembers the answer by.
    key: str
    text: str
    # Without options, the answer is typed.
    options: Options
    # What is chosen on the page. If it is only a proposal, the question is still open.
    value: str
    is_open: bool
    # Whether the import stores the answer for the ward's next sheet.
    is_remembered: bool
    error: str = ""
    # What to remember instead, once "a new one" has been made.
    answer_to_remember: str = ""
    follow_up: FollowUp | None = None

    @property
    def name(self) -> str:
        """The name of its form field. The key itself can be long, and can hold any character."""
        return "q" + sha256(self.key.encode()).hexdigest()[:16]


class Interview:
    """The questions of one pass over an upload. `typed` is what the preview's form has posted."""

    def __init__(self, ward: Ward, typed: Mapping[str, Any]) -> None:
        self.ward = ward
        self._typed = typed
        self._remembered = dict(ward.sheet_answers.values_list("question", "answer"))
        self.questions: list[Question] = []
        # The encoding of a text file. It stands apart, since it can be changed even when it is not asked about.
        self.encoding: Question | None = None
        # Whether the guess was not sure, or the user has overruled it.
        self.is_encoding_in_doubt = False
        # The answers about the file as a whole.
        self.given = FileAnswers()

    def ask(self, key: str, text: str, options: Options, *, proposal: str = "", remember: bool = True) -> Question:
        """Add a question, and return it with any answer that is typed or remembered."""
        question = Question(key, text, options, proposal, is_open=True, is_remembered=remember)
        self._take_answer(question, self._remembered.get(key, ""))
        self.questions.append(question)
        return question

    def ask_further(self, question: Question, answer: str, text: str, proposal: str) -> Question:
        """Add a follow-up to one answer of a question, and return it. It is typed, and is not remembered."""
        further = Question(f"{question.key}:{answer}", text, {}, proposal, is_open=True, is_remembered=False)
        self._take_answer(further, self._remembered.get(further.key, ""))
        question.follow_up = FollowUp(answer, further)
        return further

    def choose_encoding(self, content: bytes) -> None:
        """Set the encoding that a text file is read in, or raise UnansweredError.

        The user's choice comes first, and then a sure guess. What the ward chose for an earlier file comes last, so
        that it cannot garble a file that is plainly in another encoding.
        """
        guess = guess_encoding(content)
        options = encoding_options(content, guess.encodings)
        for encoding in ENCODINGS:
            options.setdefault(encoding, encoding_label(encoding))
        if guess.is_sure:
            text = _("If the names or the codes look wrong, choose another encoding.")
            presumed = guess.encodings[0]
        else:
            remembered = self._remembered.get("encoding", "")
            presumed = remembered if remembered in guess.encodings else ""
            text = encoding_question()
            if presumed:
                text = _(
                    "Your last sheet’s encoding is used unless you choose another. Check that the names look right."
                )
        self.encoding = Question("encoding", text, options, "", is_open=True, is_remembered=not guess.is_sure)
        self._take_answer(self.encoding, presumed)
        self.is_encoding_in_doubt = not guess.is_sure or self.encoding.value != presumed
        self.require_answers()
        self.given = replace(self.given, encoding=self.encoding.value)
        try:
            read_text(content, self.given)
        except RefusedError as refusal:
            self.encoding.error = str(refusal)
            raise UnansweredError from None

    def require_answers(self) -> None:
        """Raise UnansweredError while any question is open, or has a faulty answer."""
        if any(question.is_open or question.error for question in self._all_questions()):
            raise UnansweredError

    def remember_all(self) -> None:
        """Store the answers that will hold for the ward's next sheet too."""
        for question in self._all_questions():
            if question.is_remembered:
                answer = question.answer_to_remember or question.value
                self.ward.sheet_answers.update_or_create(question=question.key, defaults={"answer": answer})

    def _all_questions(self) -> list[Question]:
        return [self.encoding, *self.questions] if self.encoding else self.questions

    def _take_answer(self, question: Question, presumed: str) -> None:
        """Close the question with the answer that is typed, or else presumed, if that answer is on offer."""
        answer = one_line(str(self._typed.get(question.name, presumed)))[:_LONGEST_ANSWER]
        if answer and (answer in question.options or not question.options):
            question.value = answer
            question.is_open = False


class UnansweredError(Exception):
    """The import can go no further until the interview's questions are answered."""


def read_with_answers(interview: Interview, read: Callable[[FileAnswers], Result]) -> Result:
    """Call `read`, and call it again with the answer to each question that it raises, until nothing is left open."""
    asked: dict[str, Question] = {}
    while True:
        try:
            return read(interview.given)
        except OpenQuestionError as open_question:
            field = str(open_question.field)
            if field in asked:
                # The answer did not settle it.
                asked[field].error = str(open_question)
                raise UnansweredError from None
            asked[field] = _ask_about_file(interview, field, open_question)
        interview.require_answers()
        interview.given = _with_answer(interview.given, asked[field])


def _ask_about_file(interview: Interview, field: str, open_question: OpenQuestionError) -> Question:
    """Add the question to the interview. A month or a sheet's name is not remembered: the next file has its own."""
    options = open_question.options
    if field == "month":
        text = f"{open_question} " + _("Give the month, as YYYY-MM.")
        proposal = next(iter(options)) if len(options) == 1 else ""
        return interview.ask(field, text, {}, proposal=proposal, remember=False)
    return interview.ask(field, str(open_question), options, remember=field != "sheet")


def _with_answer(given: FileAnswers, question: Question) -> FileAnswers:
    """Return `given` with the answer in the field that the question's key names. Mark a month that is faulty."""
    if question.key != "month":
        answer: dict[str, Any] = {question.key: question.value}
        return replace(given, **answer)
    try:
        return replace(given, month=parse_month_or_date(question.value).replace(day=1))
    except RefusedError as refusal:
        question.error = str(refusal)
        raise UnansweredError from None
