import matplotlib
import matplotlib.pyplot as plt
import pytest

import orec_core as orec
from orec_core.lab import plots, sliders

matplotlib.use("agg")
pytestmark = pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
X = [-1, -0.5, 0.5, 1]


def rule(n):
    return orec.optimal_rule(orec.Approximable(orec.Polynomials(n), 0.1), X, orec.Point(0))


def test_plots_go_to_the_given_axes_with_labels():
    figure, (left, right, other) = plt.subplots(3)
    assert plots.weights(X, rule(4).weights, ax=left) is left
    assert plots.witness(rule(4), X, at=0, ax=right) is right
    assert left.lines[-1].get_ydata() == pytest.approx([-1 / 6, 2 / 3, 2 / 3, -1 / 6])
    assert all(ax.get_xlabel() and ax.get_ylabel() for ax in (left, right))
    assert not other.lines
    plt.close(figure)


def test_figures_are_saved_only_on_request_and_byte_for_byte(tmp_path, monkeypatch):
    def draw():
        plots.curves([1, 2], {r"$\alpha$": [3, 4]}, xlabel="$n$", ylabel="error")
        plots.show("figure")
        plt.close()

    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("OREC_FIGURES", raising=False)
    draw()
    assert not list(tmp_path.iterdir())
    for folder, clock in (("first", "1000"), ("second", "2000000000")):
        monkeypatch.setenv("OREC_FIGURES", folder)
        monkeypatch.setenv("SOURCE_DATE_EPOCH", clock)
        draw()
    for name in ("figure.png", "figure.pdf"):
        assert (tmp_path / "first" / name).read_bytes() == (tmp_path / "second" / name).read_bytes()


def test_a_slider_redraws_and_reports_a_refusal():
    def draw(figure, n):
        plots.weights(X, rule(n).weights, ax=figure.subplots())

    slider, message, box = sliders._panel(draw, {"n": [2, 4, 5]}).children
    image = box.children[0]
    first = image.value
    slider.value = 2
    assert image.value != first
    slider.value = 5
    assert "No finite guarantee" in message.value
    slider.value = 4
    assert (image.value, message.value) == (first, "")
