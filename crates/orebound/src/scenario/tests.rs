//! The typed keys against those that the engine reads.

use super::*;

/// The keys that the engine expects in the table at `path`, as it lists them when it meets an unknown one.
fn read_by_the_engine(path: &str) -> Vec<String> {
    let text = match path.strip_suffix("[]") {
        Some(list) => format!("{list} = [{{ unknown = 1 }}]"),
        None => format!("{path}.unknown = 1").trim_start_matches('.').to_owned(),
    };
    let error = toml::from_str::<orebound_mine::Scenario>(&text).unwrap_err();
    let listed = error.message().split('`').skip(3).step_by(2).filter(|&key| key != "realizations");
    listed.map(String::from).collect()
}

#[test]
fn every_key_is_typed() {
    for (path, keys) in [
        ("blocks", Blocks::KEYS),
        ("slopes", Slopes::KEYS),
        ("slopes.zones.a", Wall::KEYS),
        ("metals.a", Metal::KEYS),
        ("metals.a.process", PriceProcess::KEYS),
        ("exclusions.a", Exclusion::KEYS),
        ("mining", Mining::KEYS),
        ("destinations.a", Destination::KEYS),
        ("destinations.a.lifts[]", Lift::KEYS),
        ("stockpiles.a", Stockpile::KEYS),
        ("stockpiles.a.opening", OpeningStock::KEYS),
        ("limits.a", Limit::KEYS),
        ("haulage", Haulage::KEYS),
        ("haulage.speed", Speeds::KEYS),
        ("phases", Phases::KEYS),
        ("pits.a", Pit::KEYS),
        ("schedule", Horizon::KEYS),
        ("finance", Finance::KEYS),
        ("expansions.a", Expansion::KEYS),
        ("box", Deviations::KEYS),
        ("info_gap", InfoGap::KEYS),
        ("chance", Chance::KEYS),
        ("scenarios", PricePaths::KEYS),
        ("simulations", Simulations::KEYS),
        ("scenarios.penalties.a", Penalties::KEYS),
        ("", Scenario::KEYS),
    ] {
        let mut typed: Vec<&str> = keys.iter().map(|key| key.trim_start_matches("r#")).collect();
        let mut read = read_by_the_engine(path);
        typed.sort_unstable();
        read.sort_unstable();
        assert_eq!(typed, read, "[{path}]");
    }
}

#[test]
fn every_form_of_a_value_is_one_that_the_engine_reads() {
    let layer = Drawing::Layer { file: "a.dxf".into(), layer: "top".into() };
    let by_kind =
        Deviation::ByKind { ore: Deviation::ByBench { by_bench: vec![0.1] }.into(), waste: Deviation::All(0.2).into() };
    let simulated =
        |columns: Realisations| Metal::new(GradeUnit::GramsPerTonne).price_per(Mass::Ounce).realisations(columns);
    let mill = Destination::new()
        .cost(Named::from([("oxide", [1.0, 2.0])]))
        .recovery("a", "rec")
        .only("class", [1, 2])
        .max_tonnes(f64::INFINITY);
    let scenario = Scenario::new()
        .blocks(
            Blocks::new()
                .missing([Code::from(-1e30), "".into()])
                .topography([layer.clone(), "b.csv".into()])
                .ore_share_unit(ShareUnit::Percent),
        )
        .columns("curve", vec![[0.0, 1.0], [1.0, 2.0]])
        .metals("a", simulated(Realisations::Numbered { prefix: "a".into(), count: 2 }))
        .metals("b", simulated(Realisations::Columns(["b1", "b2"].into())))
        .destinations("waste", Destination::new().lifts([Lift::new(5.0).z(1.0)]))
        .destinations("mill", mill)
        .stockpiles(
            "low",
            Stockpile::new("mill").recovery_loss(Named::from([("a", 0.1)])).opening(OpeningStock::new(1.0).rock(3)),
        )
        .limits("hours", Limit::new().per_tonne(Named::from([("mill", "hours")])).r#where("rock", ["fresh"]))
        .exclusions("lease", Exclusion::new().polygon(layer))
        .pits(
            "north",
            Pit::new().polygon(vec![[0.0, 0.0]]).phases(Phases::new().advance([0.0, 90.0]).repair(Repair::Later)),
        )
        .haulage(Haulage::new(1.0, Speeds::new(1.0, 2.0, 3.0), 0.1).lengths(Length::Feet))
        .schedule(Horizon::new(3, 0.1).routing(Routing::BestValue).discounting(Discounting::Middle))
        .r#box(Deviations::new().value(by_kind).mining_capacity(Deviation::ByPeriod { by_period: vec![0.1] }))
        .scenarios(PricePaths::new().routing(PathRouting::Charges))
        .simulations(Simulations::new().penalties([("mill", Penalties::new().grade("a", 1.0))]));
    let read: orebound_mine::Scenario = toml::from_str(&scenario.to_toml().unwrap()).unwrap();
    assert_eq!(Vec::from_iter(read.destinations.keys()), ["waste", "mill"]);
    assert_eq!(read.destinations["mill"].cost.as_ref().unwrap().figures["oxide"].0, [1.0, 2.0]);
    assert_eq!(read.metals["a"].realisations.as_ref().unwrap().0, ["a1", "a2"]);
    assert_eq!(read.r#box.unwrap().value.fractions(), [0.2, 0.1]);
}

#[test]
fn an_error_carries_its_key() {
    let sound = Scenario::new()
        .blocks(Blocks::new().indices(["x", "z"]).size([1.0; 3]).tonnes(1.0))
        .slopes(Slopes::new().angle(45.0).benches(1))
        .mining(Mining::new().cost(1.0))
        .destinations("waste", Destination::new());
    let columns = ["x", "z"].map(|name| (name.to_owned(), Column::Numbers(vec![0.0])));
    sound.on_table(&columns).unwrap();
    for (scenario, key) in [
        (sound.clone().destinations("mill", Destination::new().cost(-1.0)), "destinations.mill.cost"),
        (sound.clone().mining(Mining::new().cost("2.5")), "mining.cost"),
        (sound.clone().stockpiles("low", Stockpile::new("mil")), "stockpiles.low.feeds"),
    ] {
        let error = scenario.on_table(&columns).unwrap_err();
        assert!(error.key() == Some(key) && error.to_string().matches(key).count() == 1, "{error:?}");
    }
    assert_eq!(sound.read().unwrap_err().key(), Some("blocks"));
}
