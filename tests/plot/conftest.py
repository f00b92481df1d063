import pytest
from matplotlib.figure import Figure

from crkfr_plot._command import main


@pytest.fixture
def panels(monkeypatch):
    """Runs the command and gives the panels of the figure that it would save."""

    def run(*arguments):
        figures = []
        monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
        assert main([str(argument) for argument in arguments]) == 0
        return figures[0].axes

    return run
