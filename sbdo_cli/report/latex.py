"""Tables in LaTeX. They need the packages booktabs and longtable."""

from collections.abc import Sequence

import pandas as pd

from sbdo_cli.report.cells import cell_text, cells

_WORDS = {"\\": "backslash", "~": "asciitilde", "^": "asciicircum", "<": "less", ">": "greater", "|": "bar"}
_ESCAPES = str.maketrans(
    {character: rf"\text{word}{{}}" for character, word in _WORDS.items()}
    | {character: rf"\{character}" for character in "&%$#_{}"}
    # After a row's end, these would be read as its arguments.
    | {character: f"{{{character}}}" for character in "[*"}
)
_SYMBOLS = {"delta_x": r"$\Delta_x$", "delta_f": r"$\Delta_f$", "delta_t": r"$\Delta_t$"}
_SYMBOLS |= {"c1r": r"C1$_R$", "nhv": "NHV", "c1r_nhv": r"C1$_R$ + NHV"}
_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{booktabs,longtable}
\setlength{\LTcapwidth}{\textwidth}
\begin{document}
"""


def escaped(text: str) -> str:
    return text.translate(_ESCAPES)


def _cell(text: str) -> str:
    return _SYMBOLS.get(text) or escaped(text)


def _row(row: Sequence[str]) -> str:
    return " & ".join(row) + r" \\"


def _longtable(title: str, columns: str, header: list[str], body: list[str]) -> str:
    caption = [rf"\caption{{{escaped(title)}}} \\"] if title else []
    head = [r"\toprule", *header, r"\midrule"]
    lines = [
        rf"\begin{{longtable}}{{{columns}}}",
        *caption,
        *head,
        r"\endfirsthead",
        *head,
        r"\endhead",
        *body,
    ]
    return "\n".join([*lines, r"\bottomrule", r"\end{longtable}"])


def section(title: str, frame: pd.DataFrame, digits: str | None) -> str:
    (header, *body), numeric = cells(frame, _cell, digits)
    return _longtable(
        title, "".join("r" if right else "l" for right in numeric), [_row(header)], list(map(_row, body))
    )


def best_setups(title: str, best: pd.DataFrame, averages: pd.DataFrame) -> str:
    """Serani et al. (2016), tables 6 to 10: metrics side by side, and a block for each budget."""
    settings = [
        name for name in best.columns.drop(["budget", "metric", "rank", "score"]) if best[name].notna().any()
    ]
    if best["algorithm"].nunique() == 1 and len(settings) > 1:
        settings.remove("algorithm")
    metrics, width = best["metric"].unique(), len(settings) + 1
    header = [
        _row(["", *(rf"\multicolumn{{{width}}}{{c}}{{Best by {_cell(metric)}}}" for metric in metrics)]),
        " ".join(rf"\cmidrule(lr){{{2 + k * width}-{1 + (k + 1) * width}}}" for k in range(len(metrics))),
        _row(["Budget", *(_cell(name) for metric in metrics for name in [*settings, metric])]),
    ]
    body: list[str] = []
    for budget, block in best.groupby("budget", sort=False):
        own = averages[averages["budget"] == budget]
        spreads = [
            rf"\multicolumn{{{width}}}{{r}}{{{row.mean:.3f} ({row.std:.3f})}}" for row in own.itertuples()
        ]
        body += [r"\midrule"] * bool(body) + [_row(["Average (STD)", *spreads])]
        for rank, rows in block.groupby("rank"):
            entries = [
                escaped(cell_text(row[name], name == "score"))
                for _, row in rows.iterrows()
                for name in [*settings, "score"]
            ]
            body.append(_row([str(budget).replace("mean", "Av.") if rank == 1 else "", *entries]))
    table = _longtable(title, "l" + (r"@{\qquad}" + "l" * len(settings) + "r") * len(metrics), header, body)
    return "{\\scriptsize\\setlength{\\tabcolsep}{3pt}\n" + table + "\n}"


def document(body: str) -> str:
    return f"{_PREAMBLE}{body}\\end{{document}}\n"
