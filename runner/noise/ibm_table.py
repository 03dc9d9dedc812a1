"""IBM's calibration table, which has a row per qubit, and what its errors mean.

By IBM's guide "QPU information", a gate's error is the average infidelity r from randomized
benchmarking, and the readout's is the mean of its two chances of a wrong outcome. A depolarizing
channel in d dimensions has the infidelity r if its total rate is r(d + 1)/d.
"""

import re
from collections.abc import Iterator
from decimal import Decimal

from codes.io.contents import quoted
from codes.io.text import Line
from runner.noise.listing import DEAD, HIGHEST_RATE, Entry, Listing, each_once
from runner.noise.table_text import NOTHING, Table, plain_name, qubit_number

# The columns "<name> error" that give each operation's rate. The first with a value counts.
_NAMES = {
    "meas": ("readoutassignment", "readout", "measure"),
    "init": ("reset",),
    "1q": ("sx", "h", "paulix", "singlequbitpaulix", "x", "rx", "ry", "r", "u", "u3", "u2"),
    "2q": ("cz", "cx", "cnot", "ecr", "2q", "rzz"),
}
_PER_INFIDELITY = {"1q": Decimal(3) / 2, "2q": Decimal(5) / 4}
_OPERATIONAL = dict.fromkeys(("yes", "true", "1", "1.0", *NOTHING), True)
_OPERATIONAL |= dict.fromkeys(("no", "false", "0", "0.0"), False)
# A coupler is written as 7:0.004 in qubit 4's row, or as 4_7:0.004 or cx4_7:0.004.
_COUPLER = re.compile(r"(?:[a-z]*(\d+)_)?(\d+) ?: ?([^:]*)")
_BETWEEN_COUPLERS = re.compile(r"\s*;\s*|,?\s+(?=\w+ ?:)|,(?=\w+ ?:)")
_TIME = re.compile(r"0\d:.*|.*:0\d.*|\d+:\d+:.*")  # what a spreadsheet makes of 7:0.004


def is_ibm_table(table: Table) -> bool:
    names = list(map(plain_name, table.header))
    return table.separator != " " and "qubit" in names and any(_columns(table, "cz").values())


def read_ibm_table(table: Table, gates: str) -> Listing:
    names, columns = list(map(plain_name, table.header)), _columns(table, gates)
    places = [names.index(name) for name in ("qubit", "operational") if name in names]
    for place in [*places, *(place for own in columns.values() for place in own)]:
        if [name.rstrip("%") for name in names].count(names[place].rstrip("%")) > 1:
            raise table.heading.error(f"two columns are {quoted(table.header[place])}; keep one.")

    found: dict[int, list[Entry]] = {}  # by column
    described, couplers = set(), set()
    for line, row in table.rows(lambda text: bool(re.match(r'\s*"?[qQ]?\d+"?[,;\t|]', text))):
        row = table.padded(line, row)
        described.add(qubit := qubit_number(line, "Qubit", row[places[0]]))
        if places[1:] and not _operational(line, row[places[1]]):
            found.setdefault(places[1], []).append(Entry("init", (qubit,), DEAD, line.number))
        for operation, own in columns.items():
            for place in own:
                for qubits, cell in _cells(line, operation, qubit, row[place]):
                    couplers |= {tuple(sorted(qubits))} if operation == "2q" else set()
                    if cell.lower() not in NOTHING:
                        rate = _rate(line, operation, table.error(line, cell, place))
                        entry = Entry(operation, qubits, rate, line.number)
                        found.setdefault(place, []).append(entry)

    chosen: dict[tuple[str, tuple[int, ...]], Entry] = {}
    for place in [*places[1:], *(place for own in columns.values() for place in own)]:
        # A coupler has one rate, so the worse of its two directions counts.
        rising = sorted(each_once(found.get(place, [])), key=lambda entry: entry.error)
        entries = [entry._replace(qubits=tuple(sorted(entry.qubits))) for entry in rising]
        if new := {entry[:2]: entry for entry in entries if entry[:2] not in chosen}:
            chosen |= new
            places.append(place)
    unused = tuple(name for place, name in enumerate(table.header) if name and place not in places)
    entries = sorted(chosen.values(), key=lambda entry: entry.line)
    covered = frozenset(name for name, own in columns.items() if not found.keys().isdisjoint(own))
    return Listing(entries, frozenset(couplers), frozenset(described), covered, unused)


def _columns(table: Table, gates: str) -> dict[str, list[int]]:
    # Spreadsheets garble the root in "√x (sx) error" in many ways.
    names = [
        plain_name(re.sub(r".*\(sx\)", "sx", name.lower())).rstrip("%") for name in table.header
    ]
    first = ("cx", "cnot") if gates == "cx" else ()
    return {
        operation: [
            names.index(f"{name}error")
            for name in sorted(own, key=lambda name: name not in first)
            if f"{name}error" in names
        ]
        for operation, own in _NAMES.items()
    }


def _operational(line: Line, cell: str) -> bool:
    if cell.lower() not in _OPERATIONAL:
        raise line.error(f"Operational is {quoted(cell)}; write Yes or No.")
    return _OPERATIONAL[cell.lower()]


def _cells(line: Line, operation: str, qubit: int, cell: str) -> Iterator[tuple[tuple, str]]:
    """The qubits of each part that a cell speaks of, and the text of its error."""
    if operation != "2q":
        yield (qubit,), cell
    elif cell.lower() not in NOTHING:
        for item in filter(None, _BETWEEN_COUPLERS.split(cell.lower())):
            match = _COUPLER.fullmatch(item)
            if not match or _TIME.fullmatch(item):
                raise line.error(
                    f"{quoted(item)} is no neighbour with its error, such as 7:0.004. If a "
                    "spreadsheet has turned it into a time of day, use the file as downloaded."
                )
            if (first := int(match[1] or qubit)) == int(match[2]):
                raise line.error(f"{quoted(item)} couples qubit {first} to itself.")
            yield (first, int(match[2])), match[3]


def _rate(line: Line, operation: str, error: Decimal) -> float:
    """A whole chip has some hopeless parts, which must not keep its table from being read."""
    if not 0 <= error <= 1:
        raise line.error(f"the error {error} is out of range: IBM's lie from 0 to 1.")
    rate = abs(float(error * _PER_INFIDELITY.get(operation, 1)))
    return rate if rate <= HIGHEST_RATE else DEAD
