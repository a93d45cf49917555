"""Run a trial from the printed decision tables, as a site would.

The reader does no statistics. It follows the numbered steps on the first sheet, with
the combination sheets and the ranks, and refuses wording that it does not know.
Titration and the BLRM are not supported.
"""

import re

import openpyxl

_NOWHERE = frozenset()
_SAFETY = ("safety", _NOWHERE)
_CONVERGED = ("converged", _NOWHERE)
_UNTRIED = (0, 0)
_MOVES = {"Escalate to": "escalate", "De-escalate to": "de-escalate", "Stay at": "stay"}
_COLUMNS = (
    "Patients here",
    "DLTs from",
    "DLTs to",
    "Direction",
    "Do this",
    "If every destination is eliminated",
)


def _find(pattern, lines):
    """Return the match of the first line that reads as the pattern from end to end."""
    for line in lines:
        if match := re.fullmatch(pattern, line):
            return match
    raise ValueError(f"no line of the workbook reads {pattern!r}")


def _text(rows):
    return [row[0] for row in rows if isinstance(row[0], str)]


def _header(rows, first_cell):
    for index, row in enumerate(rows):
        if row[0] == first_cell:
            return index
    raise ValueError(f"no table starts with {first_cell!r}")


class Reader:
    """The decisions that a printout of the workbook at `path` gives.

    `labels` are the combinations, `start` is the first one given, and `rows` is the
    set of (label, patients, DLTs) that the combination sheets list.
    """

    def __init__(self, path):
        book = openpyxl.load_workbook(path)
        steps = _text(book.worksheets[0].values)
        self._drugs = _find(
            r".*A combination is written as the dose of (.+) \+ the dose of (.+)\.", steps
        ).groups()
        start, size, maximum = _find(
            r"Start at (.+)\. Treat cohorts of (\d+), "
            r"up to (\d+) evaluable patients in all\.",
            steps,
        ).groups()
        self.cohort_size, self.maximum = int(size), int(maximum)
        ranks_sheet = self._read_steps(steps)

        sheets = {}
        for sheet in book:
            if sheet.title.startswith("At "):
                rows = list(sheet.values)
                sheets[self._label(rows[0][0].removeprefix("At "))] = rows
        self.labels = list(sheets)
        self._everything = frozenset(sheets)
        (self.start,) = self._known([self._label(start)])
        self._tables = {label: self._read_table(label, rows) for label, rows in sheets.items()}
        self.rows = {(label, *count) for label, table in self._tables.items() for count in table}
        self._ranks = {}
        if ranks_sheet in book.sheetnames:
            self._read_ranks(list(book[ranks_sheet].values))

    def decide(self, counts, current):
        """Return (what, destinations, size of the next cohort) after a cohort at `current`.

        `counts` maps each tried combination to its (patients, DLTs). A count that has
        no row raises KeyError.
        """
        tables = self._tables
        eliminated = _NOWHERE
        room = self.maximum
        # Steps 1 to 3. An eliminated combination gets no more patients, so its row
        # still says to eliminate.
        label = current
        try:
            _, action, fallback = tables[current][counts[current]]
            for label, count in counts.items():
                room -= count[0]
                crossed_out = tables[label][count][0]
                if crossed_out:
                    eliminated = eliminated | crossed_out if eliminated else crossed_out
        except KeyError:
            raise KeyError(f"no row for {counts.get(label)} at {label}") from None
        if len(eliminated) == len(tables):
            return "safety", _NOWHERE, 0

        # Step 4.
        if room <= 0:
            return "sample-size", _NOWHERE, 0

        # Step 5.
        what, places = action
        if places and eliminated:
            places -= eliminated
            if not places:
                if fallback is None or fallback[1] & eliminated:
                    raise ValueError(f"the row for {counts[current]} at {current} leads nowhere")
                what, places = fallback
        if not places:
            return what, _NOWHERE, 0

        # Step 6.
        if len(places) > 1:
            places = self._choose(what, places, counts)
        return what, places, min(self.cohort_size, room)

    def _choose(self, what, places, counts):
        if what in self._untried_first:
            places = places.difference(counts) or places
        best, chosen = None, []
        for place in places:
            rank = self._ranks[counts.get(place, _UNTRIED)]
            if best is None or rank < best:
                best, chosen = rank, [place]
            elif rank == best:
                chosen.append(place)
        return frozenset(chosen)

    def _read_steps(self, lines):
        """Check that the steps are those `decide` takes; return the name of the rank sheet."""
        for pattern in (
            r"1\. Open the sheet of the combination just given, .*",
            r"2\. Count the evaluable patients there, .* over all its cohorts\. Find that row\.",
            r"3\. If the row says to eliminate, .* If nothing is left, stop for safety.*",
            rf"4\. If the trial now has {self.maximum} evaluable patients in all, stop.*",
            r"5\. Otherwise follow the column “Do this”\. .* use the last column\.",
            rf"\d\. Treat the next cohort of {self.cohort_size}, or fewer if .*",
        ):
            _find(pattern, lines)
        self._untried_first = ()
        if not any(line.startswith("6. Several") for line in lines):
            return None
        choice = _find(
            r"6\. Several destinations are not a free choice\. "
            r"Leave out those that are eliminated\. "
            r"(?:When (?P<move>(?:de-)?escalat)ing, if any is untried, "
            r"leave out the tried ones too\. )?"
            r"Of those left, take the one whose own patients and DLTs have the smallest rank "
            r"number \(sheet (?P<sheet>.+)\)\. If that rank is shared, .* the random draw\.",
            lines,
        )
        if choice["move"]:
            self._untried_first = (choice["move"] + "e",)
        return choice["sheet"]

    def _label(self, name):
        """Turn "Drug A 15 mg + Drug B 120 mg" into "15 mg + 120 mg"."""
        first, second = map(re.escape, self._drugs)
        return " + ".join(_find(rf"{first} (.+) \+ {second} (.+)", [name]).groups())

    def _known(self, labels):
        labels = frozenset(labels)
        if unknown := labels - self._everything:
            raise ValueError(f"no sheet for {sorted(unknown)}")
        return labels

    def _names(self, text):
        return self._known(re.split(r",? (?:and|or) |, ", text))

    def _action(self, text, label):
        """Turn the wording of a cell into (what, destinations)."""
        text = re.sub(r" \(no move (?:up|down)\)$", "", text)
        if text == "Stop for safety, with no MTC":
            return _SAFETY
        if text == "Stop: converged":
            return _CONVERGED
        verb, names = _find(f"({'|'.join(_MOVES)}) (.+)", [text]).groups()
        what, places = _MOVES[verb], self._names(names)
        if (places != {label}) if what == "stay" else (label in places):
            raise ValueError(f"{text!r} makes no sense at {label}")
        return what, places

    def _read_table(self, label, rows):
        """Map (patients, DLTs) to (what is crossed out, the action, the last column)."""
        top = _header(rows, _COLUMNS[0])
        if rows[top][: len(_COLUMNS)] != _COLUMNS:
            raise ValueError(f"unknown columns at {label}: {rows[top]}")
        above = _find(
            r"A combination is written .*?\. (?:Eliminating this combination also eliminates (.+?)"
            r"|No combination is above this one)\.(?: .*)?",
            _text(rows[:top]),
        )[1]
        with_all_above = self._known([label]) | (self._names(above) if above else _NOWHERE)

        table = {}
        for patients, low, high, _, text, last, *_ in rows[top + 1 :]:
            if not isinstance(patients, int):
                continue
            eliminate, all_above, rest = _find(
                r"(Eliminate this combination( and all above)?\. )?(.+)", [text]
            ).groups()
            if eliminate and above and not all_above:
                raise ValueError(f"{text!r} leaves out what is above {label}")
            entry = (
                with_all_above if eliminate else _NOWHERE,
                self._action(rest, label),
                None if last == "–" else self._action(last, label),
            )
            for dlts in range(low, high + 1):
                if (patients, dlts) in table:
                    raise ValueError(f"two rows for {(patients, dlts)} at {label}")
                table[patients, dlts] = entry
        return table

    def _read_ranks(self, rows):
        top = _header(rows, "Patients")
        for patients, *ranks in rows[top + 1 :]:
            if isinstance(patients, int):
                for dlts, rank in zip(rows[top][1:], ranks, strict=True):
                    if isinstance(rank, int):
                        self._ranks[patients, int(dlts)] = rank
