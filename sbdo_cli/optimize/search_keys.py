"""The keys of a problem file, and the options, that say how it is searched."""

import logging
import re
from pathlib import Path

from sbdo_cli.algorithms.catalogue import default_algorithm, get_algorithm, usual_swarm
from sbdo_cli.algorithms.definition import Settings, Uses, Value
from sbdo_cli.algorithms.model_based import METAMODEL
from sbdo_cli.evaluation.journal import began_in_format_1, first_algorithm
from sbdo_cli.evaluation.known import read_known
from sbdo_cli.inputs import names
from sbdo_cli.inputs.items import Item, from_python
from sbdo_cli.optimize.search import Search
from sbdo_cli.problems.design import DesignProblem
from sbdo_cli.problems.design_file import ProblemFile
from sbdo_cli.surrogates.settings import MAX_SAMPLES

_log = logging.getLogger("sbdo")

MAX_EVALUATIONS = 1_000_000
_DURATION = re.compile(r"(\d+\.?\d*(?:e\+?\d)?) *([a-z]*)", re.ASCII)
_CLOCK = re.compile(r"(\d+):([0-5]\d):([0-5]\d)", re.ASCII)
_UNITS = {1: ["", "s", "sec", "second"], 60: ["m", "min", "minute"], 3600: ["h", "hour"], 86400: ["d", "day"]}


def read_search(file: ProblemFile, options: dict[str, object], folder: Path) -> Search:
    """`options` are those of the command line, which go before the file's."""
    problem, fields = file.problem, dict(file.search)
    fields |= fields["stop"].fields(["target", "time"]) if "stop" in fields else {}
    for key, value in options.items():
        if value is not None:
            fields[key] = from_python(value, "--" + key.replace("_", "-"))
    if "max_evaluations" not in fields:
        file.root.fail("the key 'max_evaluations' is missing. Add it.")
    metamodel = _read_metamodel(fields["metamodel"], problem.dimension) if "metamodel" in fields else None
    budget = fields["max_evaluations"].integer(1, MAX_SAMPLES if metamodel else MAX_EVALUATIONS)
    asynchronous = "asynchronous" in fields and fields["asynchronous"].truth()
    name, pairs = _name_and_settings(fields["algorithm"]) if "algorithm" in fields else (None, [])
    if name is None:
        count, keys = len(problem.objectives), [key.text() for key, _ in pairs]
        has_levels = count == 1 and problem.levels[1:] and not (metamodel or asynchronous or pairs)
        if has_levels and (began_in_format_1(folder) or first_algorithm(folder) == "mfcsdfn"):
            usual = get_algorithm("mfcsdfn")
        elif metamodel and "correct" in metamodel and not pairs:
            usual = get_algorithm("auto")
        elif metamodel or asynchronous or (began_in_format_1(folder) and not pairs):
            usual = usual_swarm(count)
        else:
            usual = default_algorithm(count, keys, problem.dimension, budget)
        if has_levels and Uses.LEVELS not in usual.uses:
            _log.info(
                f"{usual.name} uses only the finest level. To use the others too, choose vfm or mfcsdfn."
            )
        name = from_python(usual.name, file.root.source)
    text = name.text()
    with name.blamed():
        algorithm = get_algorithm(text, problem.home)
        algorithm.check_usable(len(problem.objectives))
    settings = algorithm.read_settings(pairs, problem.dimension, budget, len(problem.objectives))
    for level in (
        settings.get("coarse") if algorithm.name == "vfm" else None,
        (metamodel or (settings if algorithm is METAMODEL else {})).get("correct"),
    ):
        _check_level(level, problem, fields.get("metamodel", name))
    if Uses.LEVELS in algorithm.uses and not problem.levels[1:]:
        _log.warning(f"{algorithm.name} is for several levels of 'fidelity', and this problem has only one.")
    is_smooth = problem.can_have_gradients and not any(each.discrete for each in problem.variables)
    if algorithm.name == "descent" and settings["gradient"] == "given" and (metamodel or not is_smooth):
        name.fail(
            "'gradient: given' needs real variables, and a simulator that gives gradients or a hull whose "
            "solver has 'gradients: adjoint'. Use central or plane."
        )
    if asynchronous and algorithm.name not in ("adpso", "async_dpso"):
        fields["asynchronous"].fail(
            f"only adpso runs asynchronously, not {algorithm.name}. Choose one of the two."
        )
    if metamodel and algorithm is METAMODEL:
        name.fail("the algorithm searches the metamodel, so it cannot be one. Remove one of the two keys.")
    if asynchronous and metamodel:
        fields["asynchronous"].fail("a metamodel samples in batches. Set its 'batch' to the number of jobs.")
    if "target" in fields and len(problem.objectives) > 1:
        fields["target"].fail("a target is for one objective, and the problem has several. Remove it.")
    return Search(
        algorithm,
        settings,
        budget,
        asynchronous,
        metamodel,
        read_known(problem.home / fields["known"].text(), problem) if "known" in fields else (),
        fields["target"].number() if "target" in fields else None,
        _seconds(fields["time"]) if "time" in fields else None,
    )


def _check_level(level: Value | None, problem: DesignProblem, item: Item) -> None:
    coarser = [str(each.name) for each in problem.levels[1:]]
    if level is not None and not (coarser and (level == "coarse" or names.find(str(level), coarser))):
        remedy = f"Choose from: {', '.join(coarser)}." if coarser else "Declare the levels under 'fidelity'."
        item.fail(f"{names.quoted(str(level))} is not a coarser level of this problem. {remedy}")


def _seconds(item: Item) -> float:
    text, seconds = item.text().lower(), 0.0
    if clock := _CLOCK.fullmatch(text):
        seconds = 3600 * float(clock[1]) + 60 * int(clock[2]) + int(clock[3])
    elif duration := _DURATION.fullmatch(text):
        units = [
            size
            for size, words in _UNITS.items()
            if duration[2] in [*words, *(f"{word}s" for word in words[-2:] if word[1:])]
        ]
        seconds = float(duration[1]) * sum(units)
    if not 0 < seconds < 1e9:
        item.fail(
            f"{names.quoted(item.text())} is no duration. Write seconds as 90, or 30min, 8h, 2d or 08:00:00."
        )
    return seconds


def _read_metamodel(item: Item, dimension: int) -> Settings:
    fields = item.fields(METAMODEL.settings) if item.is_mapping else {"model": item}
    given = {name: METAMODEL.settings[name].read(value) for name, value in fields.items()}
    with item.blamed():
        METAMODEL.check(settings := {**METAMODEL.defaults(dimension), **given}, dimension)
    return settings


def _name_and_settings(entry: Item) -> tuple[Item | None, list[tuple[Item, Item]]]:
    if not entry.is_mapping:
        return entry, []
    pairs = entry.pairs()
    for pair in pairs:
        if names.find(pair[0].text(), ["name"]):
            return pair[1], [other for other in pairs if other is not pair]
    return None, pairs
