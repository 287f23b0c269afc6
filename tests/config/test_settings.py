import pytest

import aedmodel
from aedmodel.config.arguments import for_hydra
from aedmodel.config.compose import CONF, check_not_hidden, compose


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["plan.m=3"], "plan.m is not a setting.*Allowed there: name, n"),
        (["solver.time_limt=3"], "Did you mean time_limit"),
        (["risk.bandwidth=200"], "belongs to risk=kde"),
        (["+plan.extra=1"], "plan.extra is not a setting"),
        (["+solver.speed=1"], "speed"),
        (["solver=graps"], "no option 'graps'.*grasp"),
        (["experiment=paper"], r"\+experiment"),
        (["plan.n=ten"], "plan.n is 'ten'; it should be a whole number"),
        (["plan.n=2.5"], "plan.n is 2.5"),
        (["plan.n=true"], "plan.n is True"),
        (["plan.n=-1", "seed=x"], r"(?s)2 faults.*plan.n is -1.*seed is 'x'"),
        (["plan=target", "plan.coverage=50"], "plan.coverage is 50.*equal to 1"),
        (["coverage=sigmoid", "coverage.steepness=nan"], "coverage.steepness"),
        (["risk=kde", "risk.bandwidth=-3"], "risk.bandwidth is -3"),
        (["transport.car.speed=0"], "transport.car.speed is 0"),
        (["municipality.read.arrests.wieght=n"], "Did you mean weight"),
        (["plan.n"], "key=value"),
        (["municipality.arrests=a.csv"], "synthetic.*municipality=custom"),
        (["municipality=custom"], "needs municipality.arrests"),
        (["risk=population"], "municipality.population"),
        (["distance=streets"], "distance.network"),
        (["plugins=[no_such_module]"], "no_such_module"),
    ],
)
def test_mistakes_are_refused_by_name(overrides, message):
    with pytest.raises(aedmodel.InputError, match=message):
        aedmodel.run(*overrides)


def test_the_papers_experiment_selects_its_settings():
    settings = compose(["+experiment=paper"])
    assert (settings.risk.name, settings.demand.size, settings.solver.name) == (
        "kde",
        50_000,
        "grasp",
    )


@pytest.mark.parametrize(
    "name",
    ["Zürich, a (1) [x].csv", "a=b.csv", "~/a.csv", "2024", "it's.csv", "${x}.csv", r"C:\a\b.csv"],
)
def test_file_names_arrive_as_typed(name):
    assert compose([f"municipality.arrests={name}"]).municipality.arrests == name


def test_a_sweep_splits_at_commas_but_not_inside_a_files_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a, b.csv").touch()
    rewritten = for_hydra(["municipality.arrests=a, b.csv,é.csv"], sweep=True)
    assert rewritten == ["municipality.arrests='a, b.csv','é.csv'"]


def test_a_hidden_config_is_an_error(tmp_path):
    (tmp_path / "solver").mkdir()
    (tmp_path / "solver/mine.yaml").touch()
    check_not_hidden(tmp_path)
    (tmp_path / "solver/grasp.yaml").touch()
    with pytest.raises(aedmodel.InputError, match="grasp.yaml"):
        check_not_hidden(tmp_path)


def test_every_shipped_option_composes_and_bears_its_name():
    for group in ("coverage", "transport", "distance", "risk", "demand", "plan", "solver"):
        for path in (CONF / group).glob("*.yaml"):
            assert getattr(compose([f"{group}={path.stem}"]), group).name == path.stem
