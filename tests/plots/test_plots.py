import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import fusion
from fusion import plots
from tests.tables import crossed


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_det_axes_are_normal_deviates_labelled_in_percent():
    ax = fusion.plot_det(fusion.Single("ecg_svm").sweep(crossed()))
    rates = np.array([0.01, 0.2])
    assert ax.xaxis.get_transform().transform(rates) == pytest.approx(norm.ppf(rates))
    assert ax.yaxis.get_major_formatter()(0.001, 0) == "0.1"


def test_hull_edges_are_drawn_straight_in_rates_not_in_deviates():
    ax = fusion.plot_det(fusion.Curve([(0.01, 0.3), (0.3, 0.01)], label="two"))
    far, frr = next(line for line in ax.lines if line.get_label().startswith("two")).get_data()
    between = (far > 0.01) & (far < 0.3)
    assert between.sum() > 10
    assert far[between] + frr[between] == pytest.approx(0.31)


def test_the_callers_axes_and_style_are_kept():
    before, ax = dict(plt.rcParams), plt.subplots()[1]
    assert fusion.plot_cloud(fusion.And("fingerprint", "ecg_svm").sweep(crossed()), ax=ax) is ax
    fusion.plot_det(fusion.Curve([(0.1, 0.1)]))
    assert dict(plt.rcParams) == before


def test_odd_names_stay_text(tmp_path):
    name = r"_a$\nosuch$"
    ax = fusion.plot_det(fusion.Single(name).sweep(crossed(matchers=[name])))
    plots.save_figure(ax, tmp_path / "det")
    assert ax.get_legend().get_texts()[0].get_text().startswith(r"_a\$\nosuch\$")
    assert b"/Type3" not in (tmp_path / "det.pdf").read_bytes()


def test_a_saved_figure_comes_with_its_numbers(tmp_path):
    table = crossed()
    plots.save_figure(plots.plot_distributions(table, "fingerprint"), tmp_path / "scores")
    shares = pd.read_csv(tmp_path / "scores.csv").groupby("series")["y"].sum()
    assert shares.to_dict() == pytest.approx({"48 genuine": 1, "528 impostor": 1})


def lines_of(ax):
    return {line.get_label().split(":")[0]: line for line in ax.lines}


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.fixture(scope="module")
def paired():
    fingers = crossed(subjects=8, probes=3, matchers=["fingerprint"])
    hearts = crossed(matchers=["ecg_svm"], seed=1)
    rules = ["single", "and", "or", "cascade"]
    return fusion.evaluate(fusion.all_pairings(fingers, hearts), rules=rules, resamples=100)


def test_all_pairings_resolve_no_more_than_the_smaller_table(paired):
    ax = fusion.plot_det(paired["cascade ecg_svm → fingerprint"])
    below, left = ax.patches
    assert below.get_y() + below.get_height() == pytest.approx(1 / 24)
    assert left.get_x() + left.get_width() == pytest.approx(1 / 168)
    assert "24 genuine or 168 impostor" in legend_of(ax)[-1]


def test_a_system_keeps_its_colour_in_any_company_and_any_figure(paired):
    systems = [s for s in paired.systems if not s.label.startswith(("ecg_svm AND", "ecg_svm OR"))]
    colours = {s.label: plots.system_colour(s) for s in systems}
    assert len(set(colours.values())) == 6
    some = systems[:0:-1]
    for ax in (
        plots.plot_det(*some),
        plots.plot_roc(*some),
        plots.plot_intervals(*some),
        plots.plot_frontier({s: s.curve.frontier() for s in some}),
        plots.plot_frr_against_spoof(*some, far=0.05, attack="fingerprint"),
    ):
        assert all(lines_of(ax)[s.label].get_color() == colours[s.label] for s in some)
    assert lines_of(plots.plot_cmc(paired.cmc))["ecg_svm"].get_color() == colours["ecg_svm"]


def test_one_rule_on_two_tables_gets_two_colours_and_the_given_labels():
    curves = [fusion.Single("ecg_svm").sweep(crossed(seed=seed)) for seed in (0, 1)]
    lines = lines_of(fusion.plot_det(*curves, labels=["rest", "exercise"]))
    assert lines["rest"].get_color() != lines["exercise"].get_color()
    assert legend_of(fusion.plot_det(curves[0], labels={"ecg_svm": "ECG"}))[0].startswith("ECG: ")


def test_a_point_with_a_rate_of_zero_is_on_the_edge_but_saved_as_it_is(tmp_path):
    point = fusion.Single("ecg_svm").sweep(crossed()).at(far=0)
    ax = fusion.plot_det(point, labels=["strict"])
    [mark] = [line for line in ax.lines if line.get_marker() == "*"]
    assert (mark.get_xdata()[0], mark.get_markerfacecolor()) == (ax.get_xlim()[0], "white")
    assert legend_of(ax)[0].startswith("strict: FAR 0 (<")
    plots.save_figure(ax, tmp_path / "det")
    assert pd.read_csv(tmp_path / "det.csv")[["x", "y"]].values.tolist() == [
        pytest.approx([0, point.frr])
    ]


@pytest.mark.parametrize(
    ("shown", "labels", "message"),
    [
        ([], None, "nothing to draw"),
        ([None], None, "no setting meets"),
        (["reference"], None, "rule.sweep"),
        ([fusion.Curve([(0.1, 0.1)])], ["a", "b"], "2 labels for 1"),
        ([fusion.Curve([(0.1, 0.1)])], {"pionts": "b"}, "points"),
    ],
)
def test_what_cannot_be_drawn_is_explained(shown, labels, message):
    with pytest.raises(fusion.InputError, match=message):
        fusion.plot_det(*shown, labels=labels)


def test_each_step_against_spoofs_is_the_lowest_frr_within_both_limits(paired):
    curve = paired["fingerprint AND ecg_svm"].curve
    ax = plots.plot_frr_against_spoof(curve, far=0.05, attack="fingerprint")
    for spoof, frr in lines_of(ax)[curve.label].get_xydata():
        point = curve.at(far=0.05, spoof={"fingerprint": min(1, spoof + 1e-9)})
        assert point.frr == pytest.approx(frr)


def test_a_flow_gives_each_paths_share_and_distances_as_distances():
    iris = {"iris": fusion.MatcherInfo("iris", seconds=2, distance=True)}
    trials = {
        "genuine": [True] * 4 + [False] * 2,
        "iris": [-0.1, -0.2, -0.25, -0.4, -0.4, -0.6],
        "face": [9, 9, 9, 9, 1, 1],
    }
    table = fusion.ScoreTable(trials, info=iris)
    thresholds = {"iris.low": -0.5, "iris.high": -0.3, "face": 5}
    ax = plots.plot_flow(fusion.Cascade("iris", "face").measure(table, thresholds))
    texts = {text.get_text() for text in ax.texts}
    assert {"distance ≤ 0.3", "distance > 0.5", "score ≥ 5", "face\nafter 3 s"} <= texts
    assert {"75.0% of genuine users", "25.0% of genuine users", "50.0% of impostors"} <= texts

    edges = plots.plot_distributions(table, "iris").patches[0].get_data().edges
    assert (edges.min(), edges.max()) == pytest.approx((0.1, 0.6))
    far = lines_of(plots.plot_error_rates(table, "iris"))["FAR"]
    assert dict(far.get_xydata())[0.4] == 0.5


def test_scores_are_drawn_from_whatever_stands_for_a_table(paired, tmp_path):
    table = crossed(matchers=["ecg_svm"], seed=1)
    fusion.write_scores(table, tmp_path / "scores.csv")
    for scores in (table.trials, tmp_path / "scores.csv", paired.counted):
        assert "48 genuine" in legend_of(plots.plot_distributions(scores, "ecg_svm"))
        assert legend_of(plots.plot_error_rates(scores, "ecg_svm")) == ["FAR", "FRR"]
