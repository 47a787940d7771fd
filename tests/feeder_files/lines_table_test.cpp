#include "feeder_files/reading.hpp"

namespace sunflock::internal {
namespace {

const FeederOptions kLowVoltage{.base_kv = 0.4};

TEST(LinesTable, HasUncoupledPhasesWithoutAZeroSequence) {
  const Feeder feeder = read_text("from,to,r_ohm,x_ohm\nb,c,1,2\na,b,3,4\n", kLowVoltage).feeder;
  EXPECT_EQ(feeder.buses[feeder.sources.at(0).bus].name, "a");
  EXPECT_EQ(feeder.branches.at(1).origin, "feeder:3");
  EXPECT_EQ(feeder.branches[1].series_ohm.phases[2][2], Complex(3, 4));
  EXPECT_EQ(feeder.branches[1].series_ohm.phases[0][1], 0.0);
}

TEST(LinesTable, ReadsItsOptionalColumnsAsASpreadsheetSavesThem) {
  const Feeder feeder = read_text(
                            "New estate\r\n\r\nFrom;To;R (ohm);X "
                            "(ohm);r0_ohm;x0_ohm;Phases;rating_kva;Status;load_kw\r\n"
                            "1;2;0,5;0,1;2;0,4;CA;80;closed;3,5\r\n2;1;1;1;;;;;Open;\r\n",
                            kLowVoltage)
                            .feeder;
  ASSERT_EQ(feeder.branches.size(), 1);
  const Branch& line = feeder.branches[0];
  EXPECT_EQ(line.phases, Phases::ac);
  EXPECT_TRUE(is_near(line.series_ohm.phases[0][0], {1, 0.2}));    // (2 Z1 + Z0) / 3
  EXPECT_TRUE(is_near(line.series_ohm.phases[0][2], {0.5, 0.1}));  // (Z0 - Z1) / 3
  EXPECT_EQ(line.series_ohm.phases[1][1], 0.0);
  EXPECT_NEAR(line.rating_a, 40e3 / 230.94, 1e-3);
  EXPECT_EQ(feeder.loads.at(0).kva, 3.5);
}

TEST(LinesTable, NamesWhatIsWrong) {
  const std::string head = "from,to,r_ohm,x_ohm\n";
  EXPECT_THAT(refusal(head + "1,2,1,1\n"), HasSubstr("give base_kv"));
  EXPECT_THAT(refusal(head, kLowVoltage), HasSubstr("no lines"));
  EXPECT_THAT(refusal(head + "1,2,-1,1\n", kLowVoltage), HasSubstr("feeder:2: r_ohm is \"-1\""));
  EXPECT_THAT(refusal(head + "1,2,,1\n", kLowVoltage), HasSubstr("feeder:2: r_ohm"));
  EXPECT_THAT(refusal(head + "2,1,1,1\n3,1,1,1\n", kLowVoltage), HasSubstr("source_bus"));
  EXPECT_THAT(refusal(head + "1,2,1,1\n", {0.4, "9"}), HasSubstr("source_bus is \"9\""));
  EXPECT_THAT(refusal(head + "1,2,1,1\n", {0.4, "1", 230}), HasSubstr("source_pu is 230"));
  EXPECT_THAT(refusal("from,to,r_ohm,x_ohm,ratin_a\n1,2,1,1,5\n", kLowVoltage),
              HasSubstr("rating_a"));
  EXPECT_THAT(refusal("from,to,r_ohm,x_ohm,phases\n1,2,1,1,3\n", kLowVoltage),
              HasSubstr("by letter"));
}

constexpr const char* kSubstation = R"(new circuit.c basekv=11 pu=1.05
new transformer.t buses=[sourcebus LV] conns=[delta wye] kvs=[11 0.416]
new line.l bus1=lv bus2=end
new load.home bus1=end kw=1)";

TEST(FeederOptions, ASourceBusLeavesOutTheHigherVoltage) {
  const FeederFile file = read_text(kSubstation, {.source_bus = "lv", .source_pu = 1.02});
  ASSERT_EQ(file.feeder.buses.size(), 2);
  EXPECT_EQ(file.feeder.buses[file.feeder.sources.at(0).bus].name, "LV");
  EXPECT_EQ(file.feeder.sources[0].voltage_pu, 1.02);
  EXPECT_EQ(file.feeder.buses[file.feeder.loads.at(0).bus].name, "end");
  EXPECT_THAT(file.warnings, Contains(HasSubstr("2 of 3 buses")));
}

TEST(FeederOptions, ABaseVoltageKeepsTheTransformersWindings) {
  const Feeder feeder = read_text(kSubstation, {.base_kv = 0.4}).feeder;
  EXPECT_EQ(feeder.buses.at(0).base_kv, 11);
  EXPECT_EQ(feeder.buses.at(2).base_kv, 0.4);
  EXPECT_NEAR(0.4 / feeder.branches.at(0).tap, 0.416, 1e-12);
}

}  // namespace
}  // namespace sunflock::internal
