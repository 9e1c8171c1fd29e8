"""The questions that an upload raises, with the answers typed now or remembered from before."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Any, TypeVar

from django.utils.translation import gettext as _

from roster.sheets.reading.questions import Given, OpenQuestionError
from wards.errors import RefusedError
from wards.models import Ward
from wards.models.wards import parse_month_or_date
from wards.text import one_line

Options = Mapping[str, str]
Result = TypeVar("Result")


@dataclass
class Question:
    key: str
    text: str
    options: Options
    # What is chosen on the page. If it is only a proposal, the question is still open.
    value: str
    is_open: bool
    is_remembered: bool
    error: str = ""
    # What to remember instead, once "a new one" has been made.
    made: str = ""
    # The answer that opens a field for times, and that field's question.
    follow_up: "tuple[str, Question] | None" = None

    @property
    def name(self) -> str:
        return "q" + sha256(self.key.encode()).hexdigest()[:16]


class Interview:
    def __init__(self, ward: Ward, typed: Mapping[str, Any]) -> None:
        self.ward, self._typed = ward, typed
        self._remembered = dict(ward.sheet_answers.values_list("question", "answer"))
        self.questions: list[Question] = []
        self.given = Given()

    def ask(self, key: str, text: str, options: Options, *, proposal: str = "", remember: bool = True) -> Question:
        """Without options, the answer is typed."""
        question = Question(key, text, options, proposal, is_open=True, is_remembered=remember)
        known = one_line(str(self._typed.get(question.name, self._remembered.get(key, ""))))[:100]
        if known and (known in options or not options):
            question.value, question.is_open = known, False
        self.questions.append(question)
        return question

    def ask_further(self, question: Question, answer: str, text: str, proposal: str) -> Question:
        further = self.ask(f"{question.key}:{answer}", text, {}, proposal=proposal, remember=False)
        question.follow_up = (answer, self.questions.pop())
        return further

    @property
    def is_over(self) -> bool:
        return not any(question.is_open or question.error for question in self.questions)

    def require_answers(self) -> None:
        if not self.is_over:
            raise UnansweredError

    def remember_all(self) -> None:
        for question in self.questions:
            if question.is_remembered:
                self.ward.sheet_answers.update_or_create(
                    question=question.key, defaults={"answer": question.made or question.value}
                )


class UnansweredError(Exception):
    """The import can go no further until the interview's questions are answered."""


def asking_about_the_file(interview: Interview, read: Callable[[Given], Result]) -> Result:
    """Read it again with each answer, until nothing is left open."""
    asked: dict[str, Question] = {}
    while True:
        try:
            return read(interview.given)
        except OpenQuestionError as unsettled:
            name = str(unsettled.field)
            if name in asked:
                asked[name].error = str(unsettled)
                raise UnansweredError from None
            # Only what will hold for the ward's next sheet too is remembered.
            is_lasting = name not in ("month", "sheet")
            text = f"{unsettled} {_('Give the month, as YYYY-MM.')}" if name == "month" else str(unsettled)
            proposal = next(iter(unsettled.options)) if name == "month" and len(unsettled.options) == 1 else ""
            options = {} if name == "month" else unsettled.options
            question = asked[name] = interview.ask(name, text, options, proposal=proposal, remember=is_lasting)
        interview.require_answers()
        try:
            value: Any = parse_month_or_date(question.value).replace(day=1) if name == "month" else question.value
        except RefusedError as refusal:
            question.error = str(refusal)
            raise UnansweredError from None
        interview.given = replace(interview.given, **{name: value})
