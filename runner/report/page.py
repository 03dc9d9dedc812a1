"""The HTML page. It holds its own figures, and needs no network or scripts."""

import base64
from collections.abc import Mapping, Sequence
from html import escape

from runner.report.content import Column, Plot, Section, Table, file_name
from runner.results.store import Row

_TITLE = "Magic state injection report"
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
  max-width: 78rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
p, figcaption { max-width: 56rem }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc }
h3 { margin: 1.8rem 0 0 }
a { color: #005a8e }
nav a, .files a { margin-right: 1em; display: inline-block }
figure { margin: 1.5rem 0 }
img { width: 100%; max-width: 62rem }
figcaption, .note { color: #444; font-size: 14px }
.warning { border-left: 4px solid #D55E00; padding-left: .6rem }
.scroll { overflow: auto }
.long { max-height: 85vh }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .55rem; text-align: left; white-space: nowrap; vertical-align: top }
th { white-space: normal; vertical-align: bottom; position: sticky; top: 0; background: #fff;
  box-shadow: 0 1px #888 }
td { border-bottom: 1px solid #e6e6e6 }
.number { text-align: right }
.paper { background: #f3efe4 }
.paper td { border-top: 1px solid #999 }
small { color: #555; display: block }
"""


def render_page(
    introduction: str,
    sections: Sequence[Section],
    files: Mapping[str, bytes],
    data: Sequence[str],
    problems: Sequence[str] = (),
) -> str:
    """`files` holds each figure's PNG, and `data` names the CSV files that have no table here."""
    links = (f'<a href="#{file_name(s.title)}">{escape(s.title)}</a>' for s in sections)
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_TITLE}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        f"<h1>{_TITLE}</h1>\n<p>{escape(introduction)}</p>\n<nav>{''.join(links)}</nav>",
        *(f'<p class="warning">Warning: {escape(problem)}</p>' for problem in problems),
    ]
    for section in sections:
        lines.append(f'<h2 id="{file_name(section.title)}">{escape(section.title)}</h2>')
        lines += [f"<p>{escape(section.text)}</p>"] if section.text else []
        lines += [_figure(plot, files[f"figures/{plot.name}.png"]) for plot in section.plots]
        lines += map(_table, section.tables)
    if data:
        lines.append(f"<p>The numbers behind the figures: {_links(*data)}</p>")
    return "\n".join([*lines, "</body>\n</html>\n"])


def _links(*paths: str) -> str:
    links = (f'<a href="{path}">{path.rpartition("/")[2]}</a>' for path in paths)
    return f'<span class="files">{"".join(links)}</span>'


def _figure(plot: Plot, png: bytes) -> str:
    caption, path = escape(plot.caption), f"figures/{plot.name}"
    encoded = base64.b64encode(png).decode()
    return (
        f'<figure><img alt="{caption}" src="data:image/png;base64,{encoded}">'
        f"<figcaption>{caption}<br>{_links(f'{path}.pdf', f'{path}.png')}</figcaption></figure>"
    )


def _table(table: Table) -> str:
    shown = [c for c in table.columns if c.style or any(row.get(c.key) for row in table.rows)]
    head = "".join(f"<th{_align(column)}>{escape(column.heading)}</th>" for column in shown)
    rows = (
        ('<tr class="paper">' if row.get("source") == "paper" else "<tr>")
        + "".join(f"<td{_align(column)}>{_cell(row, column)}</td>" for column in shown)
        + "</tr>"
        for row in table.rows
    )
    return "\n".join(
        [
            f"<h3>{escape(table.title)}</h3>" if table.title else "",
            f'<p class="note">{escape(table.note)} {_links(f"tables/{table.name}.csv")}</p>',
            f'<div class="scroll{" long" * (len(table.rows) > 60)}"><table>',
            f"<thead><tr>{head}</tr></thead><tbody>",
            *rows,
            "</tbody></table></div>",
        ]
    )


def _align(column: Column) -> str:
    return ' class="number"' if column.style else ""


def _cell(row: Row, column: Column) -> str:
    value = row.get(column.key, "")
    if value is None:
        return "—"
    if isinstance(value, str):
        return escape(value)
    low, high = row.get(f"{column.key}_low"), row.get(f"{column.key}_high")
    if low is None or high is None:
        return _number(value, column)
    if column.failures and not value:
        return f"&lt; {_number(high, column)}"
    return (
        f"{_number(value, column)}<small>[{_number(low, column)}, {_number(high, column)}]</small>"
    )


def _number(value: float, column: Column) -> str:
    text = format(value, column.style)
    if len(text) > 15:
        return f"{value:.2e}"
    if column.style == ".4f" and 0 < value < 1 and text in ("0.0000", "1.0000"):
        return f"{value:.1e}" if value < 0.5 else f"1 − {1 - value:.1e}"
    return text.replace("e-0", "e-") if value else "0"
