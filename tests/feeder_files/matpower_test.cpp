#include "feeder_files/reading.hpp"

namespace sunflock::internal {
namespace {

// The base impedance at 10 kV is 10 ohms.
const std::string kThreeBusCase = R"(function net = three
net.version = '2';
net.baseMVA = 10;
net.bus = [ %% a comment
  7 3 0 0 0 0 1 1 0 20 1 1 1
  8 1 2 1 0.1 0.3 1 1 0 10 1 1.1 0.9;
% 6 1 9 9 0 0 1 1 0 10 1 1.1 0.9;
  9, 1, 1, 0, 0, 0, 1, 1, 0, 10, 1, 1.05, 0.8;
];
net.gen = [7 0 0 9 -9 1.02 10 1; 9 0.5 0.1 9 -9 1 10 1];
net.branch = [
  7 8 0.01 0.02 0 5 0 0 1.025 30 1;
  9 8 0.1 0.2 0.03 0 0 0 0 0 1;
  7 9 1 1 0 0 0 0 0 0 0;
];
net.bus_name = {'it''s 50% }'; 'b'; 'c'};
)";

TEST(Matpower, ConvertsFromPerUnit) {
  const FeederFile file = read_text(kThreeBusCase);
  const Feeder& feeder = file.feeder;
  ASSERT_EQ(feeder.branches.size(), 2);
  EXPECT_TRUE(feeder.branches[0].is_transformer);
  EXPECT_EQ(feeder.branches[0].tap, 1.025);
  EXPECT_EQ(feeder.branches[0].shift_degrees, -30);
  EXPECT_NEAR(feeder.branches[0].rating_a, 288.675, 1e-3);
  EXPECT_EQ(feeder.branches[1].origin, "feeder:13");
  EXPECT_TRUE(is_near(feeder.branches[1].series_ohm.balanced, {1, 2}));
  EXPECT_TRUE(is_near(feeder.branches[1].shunt_siemens.balanced, {0, 0.003}));
  EXPECT_TRUE(is_near(feeder.shunts.at(0).kva, {100, -300}));
  EXPECT_TRUE(is_near(feeder.loads.at(2).kva, {-500, -100}));
  EXPECT_EQ(feeder.sources.at(0).voltage_pu, 1.02);
  EXPECT_EQ(file.voltage_min_pu, 0.9);
  EXPECT_EQ(file.voltage_max_pu, 1.05);
}

TEST(Matpower, EvaluatesExpressionsAsMatlabDoes) {
  const std::vector<std::pair<std::string, double>> cases{
      {"x = -2^2 + 2^-1", -3.5},
      {"x = 2^3^2 / 4 * 2", 32},
      {"a = [1 -2, 3 - 1]; x = a(2) * a(end)", -4},
      {"b = 4; a = [b (2)]; x = a(2)", 2},
      {"a = [1 2; 3 4]'; x = a(1, end) + a(2)", 5},
      {"a = 1:2:7; x = numel(a) + a(end - 1)", 9},
      {"a = [1 2 3]; a(a > 1) = 7; x = a(3) + ...  more\n a(1)", 8},
      {"a = [1 2; 3 4; 5 6]; a(1, :) = []; x = a(1, 1) * size(a, 1)", 6},
      {"a = [1 2]; a(end + 1, :) = [3 4]; x = a(2, 2)", 4},
      {"a = 6./[2 3].^2; x = a(1)", 1.5},
      {"x = 1;\n%{\nx = 2;\n%}", 1},
      {"x = sin(acos(0.6)) * sqrt(25)", 4},
      {"define_constants; x = BR_STATUS + ANGMIN", 23},
      {"x = net.bus(find(net.bus(:, 2) == 3), 1)", 7}};
  for (const auto& [statements, value] : cases) {
    const Feeder feeder = read_text(kThreeBusCase + statements + "\nnet.bus(2, 3) = x;").feeder;
    EXPECT_NEAR(feeder.loads.at(0).kva.real(), 1e3 * value, 1e-9) << statements;
  }
}

TEST(Matpower, NamesWhatItCannotRead) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"net.bus(3, 2) = 2;", "feeder:10: the voltage-controlled generator at bus 9"},
      {"net.dcline = [7 8 1];", "mpc.dcline"},
      {"net = scale_load(2);", "feeder:17: \"scale_load\" is not read"},
      {"if (1)\nend", "\"if\" is not read"},
      {"net.branch(1, 2) = 5;", "bus 5 is not in mpc.bus"},
      {"net.bus(2, 1) = 7;", "bus 7 is listed twice"},
      {"net.bus(2, 3) = NaN;", "not a number"},
      {"net.bus(1, 2) = 1;", "no source"},
      {"x = [1 2\n3];", "the row on line 18 has 1 values"},
      {"x = [1.2.3];", "a space or a comma"},
      {"x = net.bus(4, 1);", "from 1 to 3"},
      {"x = zeros(1e6, 1e6);", "at most"},
      {"x = " + std::string(100000, '('), "nested too deeply"}};
  for (const auto& [statements, message] : cases) {
    EXPECT_THAT(refusal(kThreeBusCase + statements), HasSubstr(message));
  }
}

}  // namespace
}  // namespace sunflock::internal
