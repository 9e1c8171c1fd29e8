"""Tell people what has happened, on their page of notices, by email and on their phone.

The way from a published version to a nurse:

1. Publishing stores a `Version`, and in the same transaction calls `versions.announce`.
2. `versions` works out which of each nurse's shifts have changed, and makes a `Notice` for each nurse concerned.
   A notice holds a kind and facts, in the shapes that `facts` gives, and no sentence.
3. `telling` stores the notices, and queues an email for each reader who can be mailed and wants to be.
   It also queues a push for each browser in which the reader has asked for them.
4. `wording` puts a notice into words in its reader's language, both for that email and for the pages.
5. `mail` and `push` send those later, from a worker that never solves. `retrying` keeps what fails.
6. The nurse reads the notice and acknowledges a change on the pages of `roster.inbox`, where the manager also sees
   who has not.

Every other action, such as approving leave, joins at step 3, through `telling.tell` or `telling.tell_managers`.
Calendars are not told anything: they fetch the published shifts from `roster.feeds`.
"""
