"""Which assumptions a reader needs first, where there is no room for all.

They are told apart by their wording. One that matches nothing here is `ORDINARY`, so a new one is shown before any
that is routine.
"""

import re

CAUTION, DECISIVE, ORDINARY, ROUTINE = range(4)

_CAUTION = re.compile(r"must be checked|no thickness correction|play no part|\bgoverns\b")
_DECISIVE = re.compile(
    # What fpx chose or guessed for the user, what it did to the data, and what it left out.
    r"^unsafe|^side |^no \w+( \w+)? (correction|for)|\bneeds\b"
    r"|taken (to|at|as (leads|mass|typical))|\b(doubled|squared|multipli\w+|skipped|removed?s?|converted to)\b"
    r"|equally often|spreading|long-crested|gamma.* from|threshold|independent of each|half the time"
    r"|a sea state lasts|last throughout|S-N|damping|^the load is|^the response is"
    r"|the modes hold|fix the std|common factor|fails if|operable if|^life is by|bow points|speed is"
    r"|^each ratio|^damage is"
)
_ROUTINE = re.compile(
    # How a file was laid out, what a word means, and the workings of a method.
    r"^\S+\.\w+(: | is an? )|between (its )?(rows|frequencies)|\bseed\b|^sigma |^std is|^a cycle is|no phase|safe side$"
    r"|^start stationary|^method |own convention|signs? (of|for)|refined|are numbered|nothing is simulated"
    r"|^the other load: (?!it is)"
)


def rank(assumption: str) -> int:
    tiers = {CAUTION: _CAUTION, DECISIVE: _DECISIVE, ROUTINE: _ROUTINE}
    return next((tier for tier, wording in tiers.items() if wording.search(assumption)), ORDINARY)
