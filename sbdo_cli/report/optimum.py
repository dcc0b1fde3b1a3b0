"""The report on one optimisation."""

from typing import Any

import pandas as pd

from sbdo_cli.files import claim, write_text
from sbdo_cli.optimize.record import Record
from sbdo_cli.problems.design import DesignProblem
from sbdo_cli.report.tables import Table, render
from sbdo_cli.words import counted


def _columns(result: dict[str, Any]) -> dict[str, Any]:
    columns = {"start": result["start"]} if result["start"] else {}
    if "extremes" not in result:
        return columns | {"best": result["best"]}
    ends = {f"best {name}": design for name, design in result["extremes"].items()}
    return columns | ends | {"compromise": result["best"]}


def _allowed(variable: dict[str, Any]) -> str:
    values = variable.get("values", [])
    if 0 < len(values) <= 5:
        return "one of " + ", ".join(f"{value:g}" for value in values)
    kinds = [kind for kind in ("integer", "log") if variable.get(kind)] + [f"{len(values)} values"] * bool(
        values
    )
    return ", ".join([f"{variable['lower']:g} to {variable['upper']:g}", *kinds])


def tables(record: Record) -> list[Table]:
    result = record.result
    columns = _columns(result)
    rows = [("variable", each["name"], _allowed(each)) for each in result["variables"]]
    rows += [
        ("objective", each["name"], "maximize" if each["maximize"] else "minimize")
        for each in result["objectives"]
    ]
    rows += [("constraint", each["name"], each["rule"]) for each in result["constraints"]]
    frame = pd.DataFrame(rows, columns=["kind", "name", "rule"])
    for label, design in columns.items():
        frame[label] = frame["name"].map(design["variables"] | design["responses"])
    title = f"{result['name']}: {'Pareto designs' if 'extremes' in result else 'the best design'}"
    return [Table("design", title, frame, "\n".join(verdict(record)), digits=".8g")]


def verdict(record: Record) -> list[str]:
    result = record.result
    lines = []
    for label, design in _columns(result).items():
        state = (
            "feasible"
            if design["feasible"]
            else f"NOT feasible ({', '.join(design['violated']) or 'failed'})"
        )
        gains = [
            f"{name} {_gain(gain, design['improvement_percent'][name])}"
            for name, gain in design.get("improvement", {}).items()
        ]
        against = f" Against the start: {'; '.join(gains)}." if gains else ""
        number = design["evaluation"]
        source = f"evaluation {number}" if number > 0 else f"line {-number} of the known table"
        lines.append(f"{label[0].upper()}{label[1:]}: {source}, {state}.{against}")
    if doing := result.get("unfinished"):
        lines.insert(
            0, f"This optimisation is unfinished, and sbdo is {doing}. These are the designs so far."
        )
    # A journal of format 1 names neither its algorithm nor its budget.
    name, budget = result.get("algorithm", {}).get("name", "The search"), result.get("max_evaluations")
    made = f"{counted(result['simulations'], 'distinct simulation')}, of which {result['failed']:,} failed"
    lines.append(
        f"{name} used {result['spent']:,.7g}{f' of {budget:,}' if budget else ''} evaluations: {made}."
    )
    if result.get("known"):
        lines[-1] += f" {result['known']:,} designs were known beforehand."
    if result.get("stopped_early"):
        lines[-1] += f" It stopped early: {result['stopped_early'].rstrip('.')}."
    if "pareto" in record.tables:
        lines[-1] += f" The Pareto set has {len(record.tables['pareto']):,} designs."
    if result.get("rejected"):
        lines.append(
            f"{result['rejected']:,} designs passed a geometric limit and were rejected without a "
            "simulation. Each was replaced by one on that limit."
        )
    lines += _of_a_hull(result) + list(filter(None, [result.get("assumed_mass")]))
    if any(row["is_own"] and row["design"]["wave_resistance"] < 0 for row in result.get("speeds", [])):
        lines.append("Beware: the wave resistance is below zero, so this gain may be the grids' error.")
    if finer := result.get("finer_grid"):
        gains = [
            f"{name} {'better' if gain >= 0 else 'worse'} by {abs(gain):.3g} %"
            for name, gain in finer["improvement_percent"].items()
        ]
        broken = [f"{name} is {value:.3g}, past its limit" for name, value in finer["violated"].items()]
        lines.append(f"On the finer grid {finer['grid']}: {'; '.join(gains + broken)}.")
    if samples := result.get("predicted_from"):
        lines.append(
            f"These values are predictions, by a model of {samples:,} samples. Check the design with the "
            "solver."
        )
    if models := result.get("metamodels"):
        errors = ", ".join(f"{name} {each['error']:.1%} ({each['model']})" for name, each in models.items())
        lines.append(f"The metamodels' cross-validation errors, as shares of the range: {errors}.")
        checked = [
            f"{name} {found['rms']:.1%} and {found['largest']:.1%}"
            for name, each in models.items()
            if (found := each.get("validation"))
        ]
        lines += [f"Their RMS and largest errors at the validation points: {', '.join(checked)}."] * bool(
            checked
        )
    lines += result.get("caveats", [])
    return lines + result.get("warnings", []) + [f"Beware: {doubt}" for doubt in result.get("doubts", [])]


def _of_a_hull(result: dict[str, Any]) -> list[str]:
    if "hull_changes_percent" not in result:
        return []
    own, others = (
        [
            (row["froude"], 100 * (row["design"]["resistance"] / row["parent"]["resistance"] - 1))
            for row in result.get("speeds", [])
            if row["is_own"] == is_own
        ]
        for is_own in (True, False)
    )
    changes = [f"resistance {change:+.1f} % at Froude number {froude:g}" for froude, change in own]
    changes += [
        f"{name.replace('_', ' ')} {round(change, 1) + 0:+.1f} %"
        for name, change in result["hull_changes_percent"].items()
    ]
    speeds = ", ".join(f"{change:+.1f} % at {froude:g}" for froude, change in others)
    return [f"Against the parent hull: {', '.join(changes)}."] + [
        f"Resistance at other Froude numbers: {speeds}."
    ] * bool(others)


def _gain(gain: float, percent: float | None) -> str:
    share = "" if percent is None else f" ({abs(percent):.3g} %)"
    return f"{'better' if gain > 0 else 'worse'} by {abs(gain):.6g}{share}" if gain else "unchanged"


def save(record: Record, problem: DesignProblem) -> None:
    from sbdo_cli.report.figures import optimum
    from sbdo_cli.report.figures.style import save_figure

    for name in record.tables.keys() & {"pareto", "sensitivity"}:
        write_text(
            claim(record.folder / f"{name}.csv"), render([Table(name, "", record.tables[name])], "csv")
        )
    for picture in optimum.pictures(record):
        save_figure(picture, record.folder, ["png"])
    if problem.hull:
        from sbdo_cli.report import hulls

        hulls.save_optimum(problem.hull, problem.levels[0].name, record.result, record.folder)
