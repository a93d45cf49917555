"""Run a trial from the text of the printed site tables, as a site would."""

import re

from independent.site_orders import MILLIONS, Choosing, Reader, find, preference_list, tidy

_HEADING = r"After a cohort at (.+?) 1\. Wait for the whole cohort’s results\. "
_COUNT = r"(\d+)(?:–(\d+))? of (\d+)"
_RESULTS = (
    r"(Someone in the trial has had a DLT(?:, or the count here is (?:0 of \d+(?:, | or )?)+)?"
    rf"|No one in the trial has had a DLT|Any (?:other )?result during titration"
    rf"|(?:{_COUNT} )+(?=Never))"
)
_OTHER_COUNTS = (
    r"Find the number evaluable, and below it the number with a DLT\. "
    r"([\d ]+) Do this ((?:[\d– ]+ Follow row \w ?)+)"
)
_ROW_START = r"(?:^|(?<=\.) )([J-R]) (?=\d+(?:–\d+)? of |If |Never |St|Esc|De-|The)"


def _counts(text):
    """The (participants, DLTs) that words such as “2–3 of 3” cover."""
    found = re.findall(_COUNT, text)
    return [(int(n), y) for low, high, n in found for y in range(int(low), int(high or low) + 1)]


def _other_counts(text):
    for heading, lines in re.findall(_OTHER_COUNTS, text):
        for cells, mark in re.findall(r"([\d– ]+) Follow row (\w)", lines):
            for n, cell in zip(heading.split(), cells.split(), strict=True):
                yield from ((count, mark) for count in _counts(f"{cell} of {n}"))


def _body(page):
    """A page without its header and footer, or the lines that say that a table continues."""
    lines = page.strip().splitlines()[1:-1]
    if lines and "continued" in lines[0]:
        lines = lines[2:]  # The table's headings are repeated too.
    return " ".join(line for line in lines if line != "This table continues on the next page.")


class SiteReader(Reader):
    """``pages`` are the PDF's pages as ``pdftotext -raw`` gives them."""

    def __init__(self, pages):
        bodies = [tidy(_body(page)) for page in pages]
        starts = [k for k, body in enumerate(bodies) if re.match(_HEADING, body)]
        end = max(k for k, body in enumerate(bodies) if body.startswith("Further information"))
        opening, closing = " ".join(bodies[: starts[0]]), " ".join(bodies[end:])
        sections = {
            re.sub(MILLIONS, "", re.match(_HEADING, bodies[first])[1]): " ".join(bodies[first:last])
            for first, last in zip(starts, [*starts[1:], end], strict=True)
        }
        drugs = find("^Site tables: (.+?) Start at ", opening)[1].split(" with ")
        super().__init__(drugs, list(sections), opening)
        longer = re.search(r"do not choose: call the trial statistician\. ([^.]+)\.", closing)
        longer = preference_list(longer[1]) if longer else {}
        self._rows, self._titration, self._choosing = {}, {}, {}
        for here, text in sections.items():
            self.check_maximum(text)
            self._rows[here] = self._read_rows(here, text, closing)
            self._titration[here] = self._read_titration(here, text) if "Titration:" in text else []
            if "How to choose, after" in text:
                self._choosing[here] = Choosing(text, longer)

    def decide(self, view):
        count = view.counts[view.here]
        order = self._rows[view.here][count]
        if (rows := self._titration[view.here]) and view.most < self.cohort_size:
            order = next(order for fits, order in rows if fits(count, view.any_dlt))
        return self.follow(order, self._choosing.get(view.here), view)

    def _read_rows(self, here, text, closing):
        """Map each (participants, DLTs) to its order."""
        caption = (
            "After titration, find your count at (.+?)"
            if "Titration:" in text
            else "Find your count at (.+?), and follow its row"
        )
        short, planned = find(
            rf"{caption}\. "
            r"(?:If it is not here, see “Other counts”\. )?"
            r"Row Participants with a DLT Do this "
            r"(.+?) (?:After titration, t|T)reat \d+ participants? in each",
            text,
        ).groups()
        if self.named(short) != here:
            raise ValueError(f"The table under {here} is that of {short}")
        further = re.search(r"only for the other counts\. Row Do this (.+)", text)
        parts = re.split(_ROW_START, f"{planned} {further[1]}" if further else planned)[1:]
        orders, marks = {}, []
        for mark, line in zip(parts[::2], parts[1::2], strict=True):
            counts = re.match(f"(?:{_COUNT} )*", line)[0]
            orders[mark] = self.order(line.removeprefix(counts), here)
            marks += [(count, mark) for count in _counts(counts)]
        marks += [*_other_counts(text), *_other_counts(self._larger_counts(here, closing))]
        rows = {}
        for count, mark in marks:
            if rows.setdefault(count, orders[mark]) != orders[mark]:
                raise ValueError(f"Two rows have {count} at {here}")
        return rows

    def _larger_counts(self, here, closing):
        """Keep the tables at the end that are for this combination."""
        captions = r"(Only|Not) at (.+?)(?:, but at every other \w+)? (?=Find the number eval)"
        kept, *parts = re.split(captions, closing)
        for word, names, table in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
            if (here in map(self.named, names.split("; "))) == (word == "Only"):
                kept += f" {table}"
        return kept

    def _read_titration(self, here, text):
        """List the rows in order, each with its test of the count here and of any DLT so far."""
        table = find(
            rf"Titration: use this table only while no \w+ in the trial has {self.cohort_size} or "
            r"more evaluable participants\. Count the cohort that has just ended too\. "
            r"(?:Follow the first row that fits\. )?"
            r"Result so far Do this (.+?) After tit",
            text,
        )[1]

        def test(words):
            counts = _counts(words)
            return lambda count, any_dlt: (
                count in counts
                or words.startswith("Any")
                or words.startswith("Someone" if any_dlt else "No one")
            )

        starts = list(re.finditer(_RESULTS, table))
        ends = [match.start() for match in starts[1:]] + [None]
        return [
            (test(match[0]), self.order(table[match.end() : end].strip(), here))
            for match, end in zip(starts, ends, strict=True)
        ]
