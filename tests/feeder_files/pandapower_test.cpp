#include <numbers>

#include "feeder_files/reading.hpp"

namespace sunflock::internal {
namespace {

std::string frame(const std::string& name, const std::string& columns, const std::string& row) {
  return ", \"" + name + R"(": {"columns": [)" + columns + R"(], "index": [0], "data": [[)" + row +
         "]]}";
}

// A source at 20 kV, then buses 1 and 2 at 0.4 kV with two cables of 500 m between them.
std::string network(const std::string& more) {
  return R"({"f_hz": 50, "std_types": {"a": NaN},
    "bus": {"columns": ["name", "vn_kv", "geo"], "index": [2, 0, 1],
            "data": [["x", 0.4, "{\"coordinates\": [3, 4]}"],
                     [null, 20, null], ["x", 0.4, null]]})" +
         frame("ext_grid", R"("bus", "vm_pu")", "0, 1.03") +
         frame("line",
               R"("from_bus", "to_bus", "length_km", "r_ohm_per_km", "x_ohm_per_km", )"
               R"("r0_ohm_per_km", "x0_ohm_per_km", "c_nf_per_km", "max_i_ka", "df", "parallel")",
               "1, 2, 0.5, 0.4, 0.08, 1.6, 0.32, 200, 0.2, 0.9, 2") +
         more + "}";
}

// The same with a transformer, so that the source reaches what is on buses 1 and 2.
std::string fed_network(const std::string& more) {
  return network(frame("trafo",
                       R"("hv_bus", "lv_bus", "vn_hv_kv", "vn_lv_kv", "sn_mva", "vk_percent", )"
                       R"("vkr_percent")",
                       "0, 1, 20, 0.4, 0.5, 5, 3") +
                 more);
}

TEST(Pandapower, ReadsParallelLinesWithTheirZeroSequence) {
  const Feeder feeder = read_text(network("")).feeder;
  EXPECT_EQ(feeder.buses.at(2).name, "2");
  EXPECT_EQ(feeder.buses[2].position, (std::array{3.0, 4.0}));
  const Branch& line = feeder.branches.at(0);
  EXPECT_TRUE(is_near(line.series_ohm.balanced, {0.1, 0.02}));
  EXPECT_TRUE(is_near(line.series_ohm.phases[0][0], {0.2, 0.04}));
  EXPECT_TRUE(is_near(line.shunt_siemens.balanced, {0, 100 * std::numbers::pi * 200e-9}));
  EXPECT_NEAR(line.rating_a, 360, 1e-9);
}

TEST(Pandapower, ALineThatIsOpenAtOneEndStaysCharged) {
  const Feeder feeder = read_text(network(frame("switch", R"("bus", "element", "et", "closed")",
                                                R"(2, 0, "l", false)")))
                            .feeder;
  EXPECT_TRUE(feeder.branches.empty());
  EXPECT_EQ(feeder.shunts.at(0).bus, 1);
  EXPECT_NEAR(feeder.shunts[0].kva.imag(), -400 * 400 * 100 * std::numbers::pi * 200e-12, 1e-7);
}

TEST(Pandapower, ATapOnTheLowSideChangesTheRatioAndTheImpedance) {
  const std::string columns = R"("hv_bus", "lv_bus", "vn_hv_kv", "vn_lv_kv", "shift_degree", )";
  const std::string present =
      frame("trafo",
            columns + R"("sn_mva", "vk_percent", "vkr_percent", "tap_side", )"
                      R"("tap_pos", "tap_neutral", "tap_step_percent")",
            R"(0, 1, 20, 0.4, 150, 0.5, 5, 3, "lv", 3, 1, 2.5)");
  const std::string old = frame("trafo",
                                columns + R"("sn_kva", "vsc_percent", "vscr_percent", "tp_side", )"
                                          R"("tp_pos", "tp_mid", "tp_st_percent")",
                                R"(0, 1, 20, 0.4, 150, 500, 5, 3, "lv", 3, 1, 2.5)");
  for (const std::string& table : {present, old}) {
    const Branch transformer = read_text(network(table)).feeder.branches.at(1);
    EXPECT_NEAR(transformer.tap, 1 / 1.05, 1e-12);
    EXPECT_TRUE(is_near(transformer.series_ohm.balanced, Complex(0.03, 0.04) * 0.42 * 0.42 / 0.5));
    EXPECT_TRUE(transformer.delta_wye);
    EXPECT_EQ(transformer.shift_degrees, -150);
  }
}

TEST(Pandapower, GenerationIsANegativeLoadInEveryVersion) {
  for (const std::string& table :
       {frame("sgen", R"("bus", "p_mw", "q_mvar", "scaling")", "2, 0.01, 0.002, 0.5"),
        std::string(R"(, "sgen": {"bus": {"4": 2}, "p_kw": {"4": "-5"}, "q_kvar": {"4": -1}})")}) {
    EXPECT_TRUE(is_near(read_text(fed_network(table)).feeder.loads.at(0).kva, {-5, -1}));
  }
}

TEST(Pandapower, ReadsShuntsAndLoadsBetweenPhases) {
  const Feeder feeder =
      read_text(
          fed_network(
              frame("shunt", R"("bus", "p_mw", "q_mvar", "vn_kv", "step")", "1, 0, -0.01, 0.8, 2") +
              frame("asymmetric_load", R"("bus", "p_a_mw", "p_b_mw", "p_c_mw", "type")",
                    R"(2, 0, 0, 0.003, "delta")")))
          .feeder;
  EXPECT_TRUE(is_near(feeder.shunts.at(0).kva, {0, -5}));
  EXPECT_EQ(feeder.loads.at(0).phases, Phases::ac);
  EXPECT_TRUE(feeder.loads[0].between_phases);
}

TEST(Pandapower, NamesAColumnThatItNeitherReadsNorKnowsToBeHarmless) {
  const std::string columns = R"("bus", "p_mw", "max_p_mw", "zone", "unset", "droop")";
  EXPECT_THAT(read_text(network(frame("sgen", columns, R"(1, 0.1, 2, "z", null, 4)"))).warnings,
              Contains(::testing::EndsWith(R"(not modelled, and are left out: sgen."droop")")));
}

TEST(Pandapower, NamesWhatItCannotRead) {
  EXPECT_THAT(refusal(network(frame("gen", R"("bus", "name")", R"(2, "mill")"))),
              HasSubstr("gen 0 (\"mill\"): a voltage-controlled"));
  EXPECT_THAT(refusal(network(frame("trafo3w", R"("hv_bus")", "0"))), HasSubstr("trafo3w 0"));
  EXPECT_THAT(
      refusal(network(frame("controller", R"("object")", R"({"_class": "DiscreteTapControl"})"))),
      HasSubstr("controller 0"));
  EXPECT_THAT(refusal(network(frame("load", R"("bus", "p_mw")", "5, 1"))),
              HasSubstr("bus is \"5\""));
  EXPECT_THAT(refusal(network(frame("load", R"("bus", "p_mw")", "1, NaN"))),
              HasSubstr("p_mw is missing"));
  EXPECT_EQ(refusal(network(frame("svc", R"("bus", "in_service")", "1, false"))), "it was read");
  EXPECT_THAT(refusal("{\"bus\": "), HasSubstr("not valid JSON"));
  EXPECT_THAT(refusal("{}"), HasSubstr("not a pandapower network"));
  EXPECT_THAT(refusal("{\"a\":" + std::string(100000, '[')), HasSubstr("nested"));
}

}  // namespace
}  // namespace sunflock::internal
