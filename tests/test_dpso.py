import pytest
from helpers import reference, run

from sbdo_cli.algorithms.sampling import starting_points


@pytest.mark.parametrize("row", reference("dpso-runs.csv"), ids=lambda row: "-".join(row.values()))
def test_runs_match_the_reference(row):
    settings = {name: row[name] for name in ("initialization", "coefficients", "wall")}
    outcome = run(
        row["algorithm"], row["problem"], [int(row["budget"])], particles=int(row["particles"]), **settings
    )
    assert outcome.f_best[0] == pytest.approx(float(row["f_best"]), rel=1e-8, abs=0)


def test_starting_points():
    domain = [[0, 0], [1 / 4, 1 / 2], [1 / 2, 1 / 4], [3 / 4, 3 / 4]]
    edges = [[0, 0], [0, 0], [0, 1], [1, 0], [0.5, 0], [0, 0.5], [0.5, 1], [1, 0.5]]
    assert starting_points("A", 4, 2).tolist() == domain
    assert starting_points("A", 4, 3)[:, 2].tolist() == [0, 1 / 3, 2 / 3, 1 / 9]
    assert starting_points("B", 8, 2).tolist() == edges
    assert starting_points("C", 4, 2).tolist() == [domain[0], edges[1], domain[2], edges[3]]


def test_edges_of_a_cube_with_more_edges_than_64_bits_count():
    # Point 205 of 100 dimensions: free axis 5, and the other coordinates spell 2.
    assert starting_points("B", 400, 100)[205].nonzero()[0].tolist() == [1]
