"""`check` prints what changed and what is wrong, and the rest on request."""


def test_one_edit_takes_a_few_lines(cli):
    outcome = cli("check", "nbr8800", "--set=statistics.W_50.cov=0.42", "--set=target_beta=3.6")
    assert outcome.out.splitlines()[1:] == [
        "Statistics that differ from costa2023:",
        "  Greatest wind load in 50 years (W_50): c.o.v. 0.34 → 0.42",
        "Changed by --set: target_beta = 3.6",
        "To see all that was read, add --all.",
    ]


def test_the_rest_comes_on_request(cli, joist):
    brief, full = (cli("check", joist, *flag).out for flag in ([], ["--all"]))
    for title in ("Families", "Random variables", "Settings"):
        assert title in full and title not in brief


def test_init_with_no_study_names_the_codes_in_force_and_writes_what_it_always_did(cli, tmp_path):
    assert cli("init", "a").out.startswith("For the codes in force, use --from nbr8681-2025")
    assert cli("init", "b", "--from", "nbr8681").out.startswith("Wrote")
    assert (tmp_path / "a/study.toml").read_text("utf-8") == (tmp_path / "b/study.toml").read_text(
        "utf-8"
    )


def test_a_bad_scenario_is_named(cli, joist):
    good, bad = (f"--set=scenarios.gusty.statistics.{name}.cov=0.4" for name in ("W_50", "W_5"))
    assert "Its scenarios are valid too: gusty." in cli("check", joist, good).out
    outcome = cli("check", joist, bad)
    assert outcome.status == 2 and "scenarios.gusty" in outcome.err
