import pytest
from support import ROOT

from hpga_mpi import InputError
from hpga_mpi.cli.solve import make_job
from hpga_mpi.common.schema import all_keys
from hpga_mpi.experiments.experiment import Study
from hpga_mpi.run.settings import Settings, definition
from hpga_mpi.search.paper.genetic import GeneticSettings


@pytest.fixture
def load(tmp_path):
    def load(text, *arguments, encoding="utf-8"):
        (tmp_path / "run.yaml").write_bytes(text.encode(encoding))
        return make_job([str(tmp_path / "run.yaml"), *arguments]).settings

    return load


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("90", 90), ("0.5", 0.5), ("1e-3", 0.001), ("10m", 600), ("2h", 7200), ("01:30:00", 5400), ("1:30", 90),
     ("1-00:00:10", 86410), ("1h 30min", 5400), ("250ms", 0.25), ("none", None)],
)  # fmt: skip
def test_durations(load, text, seconds):
    assert load(f"time_limit: {text}").time_limit == load("", "--time-limit", text).time_limit == seconds


def test_values_are_read_by_their_keys_type(load, tmp_path):
    settings = load("graph: 007\nseed: 010\nheader: No\ngenetic:\n  mutation_rate: 1e-3\n  crossover: One-Point\n")
    assert (settings.graph, settings.seed, settings.header) == (str(tmp_path / "007"), 10, False)
    assert settings.genetic == GeneticSettings(mutation_rate=0.001, crossover="one_point")


def test_options_override_the_file_key_by_key(load, tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = "graph: a.col\nseed: 1\ngenetic: {parent_share: 0.5, mutation_rate: 0.1}"
    settings = load(text, "--graph", "b.col", "--set", "genetic.mutation_rate=0.3", "--seed", "2")
    assert (settings.graph, settings.seed) == (str(ROOT / "b.col"), 2)
    assert settings.genetic == GeneticSettings(parent_share=0.5, mutation_rate=0.3)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_config_as_people_save_it(load, tmp_path, encoding):
    settings = load("Graph:\tcafé.col \r\n\r\nTIME-LIMIT: '5'\r\ngenetic:\r\n\tparent_share: .5\r\n", encoding=encoding)
    assert settings == Settings(
        graph=str(tmp_path / "café.col"), time_limit=5, genetic=GeneticSettings(parent_share=0.5)
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 1\ntime_limt: 5", "line 2: unknown key 'time_limt'. Did you mean 'time_limit'"),
        ("genetic:\n  mutaton_rate: 1", "line 2: .* Did you mean 'genetic.mutation_rate'"),
        ("mutation_rate: 1", "Did you mean 'genetic.mutation_rate'"),
        ("genetic:\n  mutation_rate: 2", "line 2: genetic.mutation_rate must be a number from 0 to 1"),
        ("genetic: 3", "line 1: genetic is a section"),
        ("method: anneal", "line 1: method must be one of memetic, "),
        ("time_limit: nan", "time_limit must be"),
        ("time_limit: -1", "time_limit must be"),
        ("colors: 2.5", "colors must be a whole number"),
        ("seed: [1]", "seed must be"),
        ("graph: {a: b}", "graph must be a path"),
        ("seed: 1\nseed: 2", "line 2: 'seed' is set twice"),
        ("seed: 1\n  x: [", "line 2: this is not valid YAML"),
        ("- a", "line 1: expected `key: value`"),
        ("seed: &a [*a, *a]", "over the limit"),
    ],
)
def test_refusals(load, text, message):
    with pytest.raises(InputError, match=rf"run\.yaml.*{message}"):
        load(text)


def test_paper_yaml_states_the_defaults():
    assert make_job([str(ROOT / "configs/paper.yaml")]).settings.genetic == GeneticSettings()


@pytest.mark.parametrize(("keys", "page"), [(definition(Settings), "configuration.md"), (Study, "experiments.md")])
def test_every_key_is_documented(keys, page):
    text = (ROOT / "docs" / page).read_text()
    assert [key for key in all_keys(keys) if f"`{key}`" not in text] == []
