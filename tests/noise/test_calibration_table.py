import pandas as pd
import pytest

from codes import InputError
from runner.noise.calibration_table import Entry, read_calibration

HEADER = "operation,qubit,qubit2,error\n"
TABLE = HEADER + "2q,150,17,0.012\nmeas,150,,0.007\nidle,0,,0.002\n"
PARTS = [("2q", (17, 150), 0.012), ("meas", (150,), 0.007), ("idle", (0,), 0.002)]
FRAME = pd.DataFrame(
    [(operation, *(*qubits, None)[:2], error) for operation, qubits, error in PARTS],
    columns=HEADER.strip().split(","),
)
PERCENT = TABLE.replace("0.012", "1.2%").replace("0.007", "0.7 %").replace("0.002", ".2%")
GERMAN = TABLE.replace(",", ";").replace(".", ",")


def read(tmp_path, content):
    path = tmp_path / "device.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_calibration(path)


FORMS = [
    TABLE,
    GERMAN,
    PERCENT,
    PERCENT.replace(",", ";").replace(".", ","),
    PERCENT.replace("%", "").replace("error", "Error (%)"),
    PERCENT.replace("%", "").replace("error", "error rate in percent"),
    PERCENT.replace(" %", "%").replace("%", ",%").replace("error", "error,unit"),
    PERCENT.replace(",", "   "),
    "sep=;\n" + GERMAN,
    "sep=:\n" + TABLE.replace(",", ":"),
    "Gerät 7, Montag;;;\n;;;\n" + GERMAN + ";;;\n",
    "Error by operation and qubit\n\n" + TABLE,
    "# " + TABLE,
    "# " + HEADER + TABLE + "# init,3,,0.1\n#2q,1,2,0.1\n",
    TABLE.replace("0.007", "0.007  # drifts, says the log"),
    TABLE.replace(",", "\t"),
    TABLE.replace(",", " , ").upper(),
    TABLE.replace("\n", ",,\n"),
    TABLE.replace("0.012", "1.2E-02").replace("0.007", "7×10⁻³").replace("150", "Q150"),
    TABLE + TABLE.replace("150,17", "17,150").replace("0.007", "0.7%"),
    "| " + TABLE.replace(",", " | ").replace("\n", " |\n|---|:-:|---|---|\n| ")[:-2],
    FRAME.to_csv(),
    FRAME.to_csv(index=False, quoting=1, decimal=","),
    FRAME.to_csv(index=False, quoting=1).replace(",", " , "),
    FRAME.to_string(index=False),
    FRAME.iloc[:, ::-1].assign(note='a "bad", old\npart', p=3).to_csv(index=False),
    FRAME.rename(index="#{}".format).to_csv(index_label="#"),
]


@pytest.mark.parametrize("text", FORMS, ids=range(len(FORMS)))
def test_every_form_reads_like_the_clean_table(tmp_path, text):
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"):
        if encoding == "cp1252" and "⁻" in text:
            continue
        for ending in ("\n", "\r\n", "\r"):
            entries = read(tmp_path, text.replace("\n", ending).encode(encoding))
            assert [entry[:3] for entry in entries] == PARTS


def test_entries_know_their_line_and_qubit2_may_be_absent(tmp_path):
    text = 'Title\n\nqubit,error,operation,note\n3,0,init,"two\nlines"\n\n4,50%,1q\n'
    assert read(tmp_path, text) == [Entry("init", (3,), 0, 4), Entry("1q", (4,), 0.5, 7)]


REFUSALS = [
    (TABLE + "2q,17,150,0.013\n", "line 5: 2q on 17 and 150 .*0.013.*line 2 .*0.012"),
    (HEADER + "meas,1,,0.51\n", "line 2: .*0.51 is out of range"),
    (HEADER + "meas,1,,-1e-3\n", "line 2: .*out of range"),
    (HEADER + "meas,1,,51%\n", "line 2: .*out of range"),
    (HEADER + "meas,1,,nan\n", "line 2: .*not a number"),
    (HEADER + "meas,1,,\n", "line 2: .*not a number"),
    (HEADER + "cnot,1,2,0.1\n", "line 2: .*'cnot'; choose init, meas"),
    (HEADER + ",1,2,0.1\n", "line 2: the operation is ''"),
    (HEADER + "#REF!,1,2,0.1\n", "line 2: the operation is '#REF!'"),
    (HEADER + "2q,1,,0.1\n", "line 2: .*qubit2 is missing"),
    (HEADER + "2q,1,1,0.1\n", "line 2: .*different"),
    (HEADER + "idle,1,0,0.1\n", "line 2: .*qubit2 is '0'"),
    (HEADER + "idle,1.5,,0.1\n", "line 2: qubit is '1.5'"),
    (HEADER + "idle,-1,,0.1\n", "line 2: qubit is '-1'"),
    (HEADER + "idle,1.000,,0.1\n", "line 2: .*thousands"),
    (HEADER + "idle,1,,0,012\n", "line 2: .*5 cells"),
    (HEADER.strip() + ",note\nidle,1,,0,012\n", "line 2: '0,012' may be one number or two"),
    (HEADER.strip() + ",unit\nidle,1,,0.3,ppm\n", "line 2: .*'0.3ppm'"),
    (HEADER.strip() + ',note\nidle,1,,0.1,"\nidle,2,,0.1,"\n', "line 2: the quotes"),
    (HEADER + 'idle,1,,"0.1\n', "line 2: the quotes"),
    ("Rates in %\n" + TABLE, "line 3: .*percent"),
    (HEADER.strip() + ",Error (%)\n", "line 1: both 'error' and"),
    ("idle,1,,0.1\n" + TABLE, "line 1: the header must come before"),
    (TABLE.replace("error", "fidelity"), "line 2: .*name operation,qubit,qubit2,error"),
    (TABLE.replace("error", "error (1e-3)"), "line 2: .*name operation"),
    ("", "found no header"),
    (b"PK\x03\x04\x14\x00", "this is a workbook"),
]


@pytest.mark.parametrize(("content", "message"), REFUSALS, ids=range(len(REFUSALS)))
def test_refusals_name_the_file_the_line_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=f"device.csv: {message}"):
        read(tmp_path, content)


@pytest.mark.parametrize("rest", ["", ",,,\n", "# meas,150,,0.007\n", HEADER])
def test_a_header_without_rows_earns_a_warning(tmp_path, rest):
    with pytest.warns(UserWarning, match=r"device\.csv: the table has a header but no rows"):
        assert read(tmp_path, HEADER + rest) == []
