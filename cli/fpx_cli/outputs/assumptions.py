"""Which assumptions a reader needs first, where there is no room for all.

They are told apart by their wording. One that matches nothing here is `ORDINARY`, so a new one is shown before any
that is routine.
"""

import re

DECISIVE, ORDINARY, ROUTINE = range(3)

_DECISIVE = re.compile(
    # What fpx chose or guessed for the user, what it did to the data, and what it left out.
    r"must be checked|\bgoverns\b|^unsafe|^side |^no \w+( \w+)? (correction|for)|play no part|\bneeds\b"
    r"|taken (to|at|as (leads|mass|typical))|\b(doubled|squared|multipli\w+|skipped|removed?s?|converted to)\b"
    r"|equally often|spreading|long-crested|gamma.* from|threshold|independent of each|half the time"
    r"|a sea state lasts|last throughout|S-N|damping|^the load is|^the response is"
    r"|the modes hold|fix the std|common factor|fails if|operable if|^life is by|bow points|speed is"
)
_ROUTINE = re.compile(
    # How a file was laid out, what a word means, and the workings of a method.
    r"^\S+\.\w+(: | is an? )|between (its )?(rows|frequencies)|\bseed\b|^sigma |^std is|^a cycle is|no phase|safe side$"
    r"|^start stationary|^method |own convention|signs? (of|for)|refined|are numbered|nothing is simulated"
)


def rank(assumption: str) -> int:
    return DECISIVE if _DECISIVE.search(assumption) else ROUTINE if _ROUTINE.search(assumption) else ORDINARY
