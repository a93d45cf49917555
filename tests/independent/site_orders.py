"""What a site understands of the instructions in its tables, on paper or in the workbook.

The reader does no statistics and knows nothing of the dose grid. It follows the words, and
refuses any wording that it does not know.
"""

import re
from typing import NamedTuple

MILLIONS = r" \([\d,.]+ million\)"
_IN_BOTH_FORMS = r"([\d.]+) × 10([⁰¹²³⁴⁵⁶⁷⁸⁹]+)[^(]* \(([\d,.]+) million\)"
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_CHANGE = rf"(?:{MILLIONS})?(?: \((increased|reduced|unchanged)\))?"
_STOPS = {
    r"Stop the trial for safety and call the safety committee: "
    r"no \w+ is left that may be given\.": "safety",
    r"Stop enrolment: the trial has its maximum number of participants\.": "sample-size",
    r"Stop enrolment in the trial: this \w+ has had enough participants\.": "converged",
    r"Stop enrolment and call the safety committee: the DLT rate is above the limit, "
    r"and there is no lower \w+ to move to\.": "too-toxic",
}
_MOVES = {"Escalate to": "escalate", "De-escalate to": "de-escalate", "Move to": "move"}
_MOVES |= {"Stay at": "stay", "Start at": "start"}
_ORDER = re.compile(
    r"(?:During titration only\. )?"
    r"(?:Treat enough participants, as one cohort, to bring this (?:dose|combination) to "
    r"(?P<until>\d+) evaluable participants in all\. "
    r"|(?P<single>Treat only one participant in the next cohort\. ))?"
    r"(?P<never>Never give this \w+ again(?:, or (?:this higher one|these higher ones): "
    r"(?P<higher>.+?))?\. "
    r"On the dose grid, cross out (?P<this>.+?)(?: and (?:that higher one|those higher ones))?\. "
    r"(?!and |with ))?"
    r"(?:If (?P<blockers>.+?) (?:is|are both|are all) crossed out: (?P<instead>.+) Otherwise: )?"
    r"(?:There is no higher \w+ that may be given next\. "
    r"|The DLT rate is high, but no de-escalation is possible\. "
    r"Call the safety committee, and wait for its answer\. If it agrees: )?"
    r"(?P<rule>.+?)"
    r"(?P<choose> “How to choose” decides which\. Never give one that is crossed out\.)?"
)
_CHOOSING = re.compile(
    r"1\. Leave out any combination that is crossed out\. If only one is left, give it\. "
    r"(?P<explores>2\. Only if the row says “De-escalate”(?P<sideways> or “Move”)?: "
    r"if (?:just one is untried, give it|any is untried, leave out those that were tried\. "
    r"If only one is left, give it)\. )?"
    r"\d\. If (?P<untried>any of them is untried, or )?(?:(?P<same>both (?:are untried or )?"
    r"have the same count)|two share the earliest place in the list below), do not choose\. "
    r"(?:(?P<draw>Ask the statistician for a random draw)"
    r"|Send the counts to the trial statistician, who runs the model that chooses)\. "
    r"\d\. Otherwise find each one’s total count below\. "
    r"If (?:either|any) is not listed, "
    r"(?:(?P<longer>use (?:“Longer list”|the longer list) instead)|call the trial statistician"
    r"|use the sheet “\w+”)\. Give the one whose count comes first, even if it has more DLTs: "
    r"the aim is a DLT rate near [\d.]+%\. "
    r"(?P<list>[^.]+)\."
)
UNTRIED = (0, 0)


class Order(NamedTuple):
    """One cell under “Do this”. A step is what to do, and the combinations that it names."""

    never: frozenset
    blockers: frozenset
    instead: tuple | None
    step: tuple
    until: int
    single: bool


class Answer(NamedTuple):
    what: str
    places: frozenset
    """Several if the reader is sent away."""
    size: int
    crossed_out: frozenset
    sent: str = ""
    """``draw``, ``model``, or ``unlisted`` if the tables do not have the count."""


def find(pattern, text):
    if match := re.search(pattern, text):
        return match
    raise ValueError(f"Nothing reads {pattern!r} in {text[:300]!r}")


def tidy(text):
    return " ".join(text.split())


def preference_list(text):
    """The place of each (participants, DLTs) in a list such as “1 of 3, then untried”."""
    places = {}
    for place, entry in enumerate(text.split(", then ")):
        for count in entry.split(" or "):
            dlts, _, patients = count.partition(" of ")
            places[UNTRIED if count == "untried" else (int(patients), int(dlts))] = place
    return places


def _last_cohorts(text):
    """The most to treat, at each total of participants that is near the maximum."""
    if many := re.search(r"has (\d+) or more evaluable, treat only enough to reach (\d+)", text):
        return {total: int(many[2]) - total for total in range(int(many[1]), int(many[2]))}
    found = re.findall(r"(?:at most|only) (\d+) if (?:the whole trial|it) has (\d+)", text)
    return {int(total): int(size) for size, total in found}


class Choosing:
    """The steps under “How to choose”."""

    def __init__(self, text, longer_list):
        self._steps = find(_CHOOSING, text)
        self._lists = [preference_list(self._steps["list"])]
        if self._steps["longer"]:
            self._lists.append(longer_list)

    def choose(self, what, places, counts):
        """Give the combinations that are left, and why the reader is sent away, if so."""
        steps, away = self._steps, "draw" if self._steps["draw"] else "model"
        untried = frozenset(place for place in places if counts[place] == UNTRIED)
        if steps["explores"] and (what == "de-escalate" or (steps["sideways"] and what == "move")):
            places = untried or places
        if len(places) == 1:
            return places, ""
        if steps["untried"] and untried:
            return places, away
        if steps["same"] and len({counts[place] for place in places}) == 1:
            return places, away
        for order in self._lists:
            if all(counts[place] in order for place in places):
                first = min(order[counts[place]] for place in places)
                best = frozenset(place for place in places if order[counts[place]] == first)
                if len(best) > 1 and steps["same"]:
                    raise ValueError("Two counts share a place, and the steps do not allow for it")
                return (best, "") if len(best) == 1 else (best if steps["draw"] else places, away)
        return places, "unlisted"


class Reader:
    """The part of reading that the site tables and the workbook share.

    A combination is known by its heading, such as ``Drug A 15 mg with Drug B 120 mg``.
    ``changes`` gathers what each instruction said of the drugs: (from, to, their changes).
    """

    def __init__(self, drugs, headings, opening):
        self.headings, self.changes = headings, set()
        self._short, self._in_full = {}, {}
        pattern = " with ".join(f"{re.escape(drug)} (.+)" for drug in drugs)
        for heading in headings:
            named = re.fullmatch(rf"(.+?) \({pattern}\)", heading)
            name, *doses = named.groups() if named else ("", *find(pattern, heading).groups())
            self._short[name or " with ".join(doses)] = heading
            self._short[f"{name} ({' with '.join(doses)})"] = heading
            each = (
                re.escape(f"{d} {dose}") + _CHANGE for d, dose in zip(drugs, doses, strict=True)
            )
            self._in_full[heading] = re.escape(f"{name}: " if name else "") + " and ".join(each)
        (self.start,) = (h for h, p in self._in_full.items() if re.search(f"Start at {p}", opening))
        self.cohort_size = int(find(r"reat (\d+) participants? in each cohort", opening)[1])
        self.maximum = int(find(r"The maximum is (\d+) evaluable participant", opening)[1])
        self._last_cohorts = _last_cohorts(opening)
        self.titrates = "The trial begins with titration: the first cohort has one" in opening

    def check_maximum(self, text):
        find(
            rf"If the whole trial has {self.maximum} or more evaluable participants, stop "
            r"enrolment, even if your row names a next dose\. If it says to cross out \w+ or "
            r"call the safety committee, still do so\.",
            text,
        )

    def named(self, short):
        """A name that ends a sentence may have lent it its own full stop."""
        for digit, power, millions in re.findall(_IN_BOTH_FORMS, short):
            if float(f"{digit}e{power.translate(_RAISED)}") != float(
                f"{millions}e6".replace(",", "")
            ):
                raise ValueError(f"The two forms of a dose in {short!r} disagree")
        short = re.sub(MILLIONS, "", short)
        return self._short.get(short) or self._short[f"{short}."]

    def order(self, text, here):
        parts = _ORDER.fullmatch(text)
        higher = parts["higher"].split("; ") if parts["higher"] else []
        blockers = re.split(", | and ", parts["blockers"]) if parts["blockers"] else []
        step = self.step(parts["rule"], here)
        if (len(step[1]) > 1) != bool(parts["choose"]):
            raise ValueError(f"{text!r} does not say how to choose")
        return Order(
            never=frozenset(map(self.named, [parts["this"], *higher] if parts["never"] else [])),
            blockers=frozenset(map(self.named, blockers)),
            instead=self.step(parts["instead"], here) if blockers else None,
            step=step,
            until=int(parts["until"] or 0),
            single=bool(parts["single"]),
        )

    def step(self, text, here):
        for pattern, what in _STOPS.items():
            if re.fullmatch(pattern, text):
                return what, frozenset()
        verb, rest = find(
            f"^({'|'.join(_MOVES)}) (.+?)(?:, and treat more participants there)?\\.$", text
        ).groups()
        places = set()
        for words in rest.split("; or "):
            ((heading, match),) = (
                (heading, match)
                for heading, pattern in self._in_full.items()
                if (match := re.fullmatch(pattern, words) or re.fullmatch(pattern, f"{words}."))
            )
            places.add(heading)
            self.changes.add((here, heading, match.groups()))
        return _MOVES[verb], frozenset(places)

    def follow(self, order, choosing, view):
        """Do what a row says. ``view`` is what the site knows of its trial."""
        crossed_out, room = view.crossed_out | order.never, self.maximum - view.total
        what, places = order.step
        if order.blockers and order.blockers <= crossed_out:
            what, places = order.instead
        if room <= 0 and what != "safety":
            return Answer("sample-size", frozenset(), 0, crossed_out)
        sent = ""
        if len(places) > 1:
            places, sent = choosing.choose(what, places - crossed_out, view.counts)
        size = order.until - view.counts[view.here][0] if order.until else self.cohort_size
        size = 1 if order.single else size
        size = min(size, self._last_cohorts.get(view.total, size)) if places else 0
        return Answer(what, places, size, crossed_out, sent)
