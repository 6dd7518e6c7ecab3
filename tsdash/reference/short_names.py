"""From a tariff's long description to a name that fits a list.

A description is cut into clauses. The name keeps its subject, then the clauses that tell it from its siblings,
then as many others as fit.
"""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

LONGEST = 64
_SUBJECT = 30  # what the subject keeps where the clauses after it need room
_CLAUSE = 14  # a clause cut shorter than this says nothing

Clauses = tuple[str, ...]

_BRACKETS = re.compile(r"\s*[(\[][^()\[\]]*[)\]]")
_EXCLUSION = re.compile(
    r"\((?:excl\.|excluding|other than|except)[^()]*(?:\([^()]*\)[^()]*)*\)?"
    r"|\b(?:excl\.|excluding|other than)[^;]*",
    re.IGNORECASE,
)
_REMAINDER = re.compile(r"\bn\.e\.[cs]\b\.?(?: in [^,;]*)?|not elsewhere (?:specified|classified)[^,;]*")
_LIST_END = r"(?:[\w-]+, )*[\w-]+ (?:or|and) "  # of "coated, covered or laminated"
_SAYS_LITTLE = re.compile(
    rf"\"(?:incl|e\.g)\.[^\"]*\"|\b(?:incl\.|including|whether(?: or |/)not|such as|e\.g\.|for example)[^,;]*"
    rf"(?:, (?!fresh){_LIST_END}[^,;]*)?"
)
_PLAINER = [
    (re.compile(pattern), words)
    for pattern, words in (
        (r"(?:of a kind|of the kind) (?:\w+ly )?used (?:on|for|in|with|as)", "for"),
        (r"(?:principally |specially )?designed for", "for"),
        (r"for the transport of", "for"),
        (r"internal combustion (?:reciprocating )?(?:piston )?", ""),
        (r"\b(?:not exceeding|not over|not more than|no more than)\b|<=", "≤"),
        (r"\b(?:exceeding|over|more than)(?= ?\d)", ">"),
        (r">=", "≥"),
        (r"(?:> ?)([\d.,]+) ?[^\s\d]* (?:but|and) [≤<] ?(?=\d)", r"\1–"),
        (r",? (?:with|of|having) an? ((?:[a-z]+ ){1,3}?)(?:of )?(?=[<>≤≥\d])", r", \1"),
        (r"(?:of )?cylinder capacity ", ""),
        (r"(?<=[a-z]) \"[A-Z][a-z]+ [^\"]*\"", ""),  # a species in Latin
        (r"(?<=[a-z]) and other [^,;]*?(?= for | with | of |[,;]|$)", ""),
    )
]
# After a comma these open a clause of their own. Anything else goes on with an enumeration.
_OPENS = re.compile(
    r"(?:of|for|with|without|in|on|from|not|non|but|other|containing|weighing|having|put|made|new|live|fresh|frozen"
    r"|boneless|\w+[^e]ed)\b|.*[<>≤≥\d]"
)
_LISTS = re.compile(r"(?:ed|fresh|frozen|live|\bnot [\w -]+)$")
_GOES_ON = re.compile(r"(?:for|of|with) ")
# Adjectives that a heading repeats for each of its codes, where they tell nothing apart.
_STOCK_WORDS = frozenset({"new", "pneumatic"})
_LOOSE_END = re.compile(r"(?:[ ,]+(?:and|or|of|for|with|the|a|an|in|on|to|by|but|[<>≤≥]))*[ ,]*$")


def without_exclusions(text: str) -> str:
    """The text less what it says the product is not."""
    return _EXCLUSION.sub("", text)


def shorten(text: str, siblings: Sequence[str] = (), heading: str = "", chapter: str = "") -> str:
    """A name of at most LONGEST characters. `heading` and `chapter` describe the product's parents."""
    own, *others = (_below(one, heading, chapter) for one in (text, *siblings))
    if not own:
        return _clip(text, LONGEST)
    others = [other for other in others if other]
    telling, alike = _telling(own, others)
    is_rest = bool(_EXCLUSION.search(text) or _REMAINDER.search(text))
    ending = ", other" if is_rest and alike and "other" not in own else ""
    room, chosen = LONGEST - len(ending), {own[0], *telling}
    shared = Counter(clause for other in others for clause in set(other))
    for clause in sorted(own, key=lambda clause: (shared[clause], not clause.startswith("for "))):
        if len(_join([one for one in own if one in chosen or one == clause])) <= room:
            chosen.add(clause)
    name = _fit([clause for clause in own if clause in chosen], others, room)
    if name.count("…") > 2:  # more gaps than sense
        name = _fit([own[0], *telling[:1]], others, room)
    return name[0].upper() + name[1:] + ending


@lru_cache(maxsize=2**15)
def _clauses(text: str) -> Clauses:
    text = without_exclusions(text)
    # The HS puts a few telling figures in brackets.
    text = re.sub(r",? ?\(((?:not )?(?:weighing|containing|knitted)[^()]*)\)", r", \1", text)
    for pattern in (_BRACKETS, _BRACKETS, _REMAINDER, _SAYS_LITTLE):
        text = pattern.sub("", text)
    if text.count('"') % 2:  # its end went with an exclusion
        text = text.rpartition('"')[0]
    for pattern, words in _PLAINER:
        text = pattern.sub(words, text)
    clauses: list[str] = []
    for part in text.split(";"):
        pieces = [re.sub(r" (and|or)$", "", " ".join(piece.split()).strip(",: ")) for piece in part.split(", ")]
        pieces = list(filter(None, pieces))
        for index, piece in enumerate(pieces):
            listed = index and _LISTS.search(clauses[-1]) and re.match(_LIST_END, ", ".join(pieces[index:]))
            if listed or (index and not _OPENS.match(piece)):
                clauses[-1] += f", {piece}"
            else:
                clauses.append(piece[0].lower() + piece[1:] if piece[1:2].islower() else piece)
    return tuple(dict.fromkeys(clauses))


@lru_cache(maxsize=2**15)
def _below(text: str, heading: str, chapter: str) -> Clauses:
    """The clauses, less what goes without saying under this heading."""
    clauses, above = list(_clauses(text)), _clauses(heading)
    if not clauses or not above:
        return tuple(clauses)
    if clauses[1:2] == [above[0]]:  # the HS files some texts under a keyword: "Rubber; new pneumatic tyres"
        del clauses[0]
    stock = _STOCK_WORDS & set(above[0].split()) if " or " not in above[0] else set()
    subject = " ".join(word for word in clauses[0].split() if word not in stock) or clauses[0]
    material = {f"of {chapter.lower().split(' and ')[0]}"} & set(above)
    return (subject, *(clause for clause in clauses[1:] if clause not in stock | material))


def _telling(own: Clauses, others: list[Clauses]) -> tuple[list[str], bool]:
    """The fewest clauses that no sibling has all of, and whether some sibling has every one."""
    alike, telling = [set(other) for other in others if own[0] in other], []
    while alike:
        best = min(own, key=lambda clause: sum(clause in other for other in alike))
        if all(best in other for other in alike):
            break
        telling.append(best)
        alike = [other for other in alike if best in other]
    return telling, bool(alike)


def _fit(clauses: list[str], others: list[Clauses], room: int) -> str:
    """Cut the clauses until they fit: first the subject, then the words that siblings share, then the longest."""
    if len(_join(clauses)) <= room:
        return _join(clauses)
    if len(clauses) > 1:
        rest = len(_join(clauses)) - len(clauses[0])
        clauses[0] = _cut(clauses[0], others, max(_SUBJECT if rest < room else _CLAUSE + 6, room - rest))
    while (excess := len(_join(clauses)) - room) > 0:
        longest = max(range(len(clauses)), key=lambda index: len(clauses[index]))
        size = len(clauses[longest])
        if size <= _CLAUSE:
            return _clip(_join(clauses), room)
        clauses[longest] = _cut(clauses[longest], others, max(_CLAUSE, size - excess, size // 2))
        if len(clauses[longest]) >= size:
            return _clip(_join(clauses), room)
    return _join(clauses)


def _cut(clause: str, others: list[Clauses], room: int) -> str:
    """Keep the clause's start, and the place where it parts from the sibling most like it."""
    if len(clause) <= room:
        return clause
    words = clause.split()
    rivals = (one.split() for other in others for one in other if one != clause)
    same = max((_same_start(words, rival) for rival in rivals), default=0)
    if same == len(words) or len(" ".join(words[: same + 1])) < room:
        return _clip(clause, room)
    start = _clip(" ".join(words[:same]), max(room // 2, room - len(" ".join(words[same:])) - 1))
    return f"{start} {_clip(' '.join(words[same:]), room - len(start) - 1)}".strip()


def _same_start(first: list[str], second: list[str]) -> int:
    return next(
        (index for index, (one, other) in enumerate(zip(first, second, strict=False)) if one != other),
        min(len(first), len(second)),
    )


def _clip(text: str, room: int) -> str:
    if len(text) <= room:
        return text
    whole_words = text[:room].rpartition(" ")[0] or text.partition(" ")[0][: max(room - 1, _CLAUSE)]
    return _LOOSE_END.sub("", whole_words).rstrip("…") + "…"


def _join(clauses: Sequence[str]) -> str:
    text = clauses[0]
    for index, clause in enumerate(clauses[1:]):
        text += (" " if text.endswith("…") or (index == 0 and _GOES_ON.match(clause)) else ", ") + clause
    return text
