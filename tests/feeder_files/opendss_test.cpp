// The electrical models are checked against OpenDSS itself, in tests/system/test_flow.py.
#include "feeder_files/reading.hpp"
#include "support/scratch_folder.hpp"

namespace sunflock::internal {
namespace {

const std::string kCircuit = "New Circuit.c basekv=0.4 bus1=Head\n";

TEST(OpenDss, EverySpellingGivesTheSameLine) {
  const std::string code = "New LineCode.k 3 0.2 0.1 0.8 0.4 units=km\n";
  for (const char* line :
       {"New Line.a Bus1=Head Bus2=b LineCode=k Length=500 Units=m",
        "new object=LINE.a head, b, K, 0.5  ! positional",
        "n line.a bus1 = \"HEAD.1.2.3\" bus2={b} linec=k len=(1 2 /) // short",
        "New Line.a head b\n/* Edit Line.a r1=9\n*/\n~linecode=k\nmore length=0.5",
        "New Line.z x y k 0.5 enabled=no\nNew Line.a like=z bus1=head bus2=b",
        "New Line.a head b k 7\nLine.A.length=0.5",
        "New Line.a head b k 7\nBatchEdit line.^A$ length=0.5",
        "var @half=0.25 @far=b\nNew Line.a head @far.1.2.3 k (@half 2 *)",
        "New Line.a head b rmatrix=[.2|.1 .2|.1 .1 .2] xmatrix=[.1|.05 .1|.05 .05 .1]"}) {
    const Feeder feeder = read_text(kCircuit + code + line).feeder;
    ASSERT_EQ(feeder.buses.size(), 2) << line;
    EXPECT_TRUE(is_near(feeder.branches.at(0).series_ohm.balanced, {0.1, 0.05})) << line;
    EXPECT_TRUE(is_near(feeder.branches[0].series_ohm.phases[2][0], {0.1, 0.05})) << line;
  }
}

TEST(OpenDss, OnlyAStatedRatingCounts) {
  const Feeder feeder =
      read_text(kCircuit + "New Line.a head b\nNew Line.b b c normamps=90").feeder;
  EXPECT_EQ(feeder.branches.at(0).rating_a, kNoLimit);
  EXPECT_EQ(feeder.branches.at(1).rating_a, 90);
}

TEST(OpenDss, ReadsShapesFromFilesInKwOrAsMultipliers) {
  const Feeder feeder =
      read_text(
          kCircuit + R"(New LoadShape.s npts=2 interval=0.0833 mult=(file=s.csv col=2 header=y)
New LoadShape.kw minterval=30 mult=[1 4] useactual=yes
New Load.a bus1=head kw=3 daily=s
New Load.b bus1=head pf=1 yearly=kw)",
          {}, {{"s.csv", "t,p\r\n1,0.5\r\n2,2\r\n3,9\r\n"}})
          .feeder;
  EXPECT_EQ(feeder.loads.at(0).shape, (Series{0.5, 2}));
  EXPECT_EQ(feeder.loads[0].shape_minutes, 5);
  EXPECT_EQ(feeder.loads.at(1).kva, 4.0);
  EXPECT_EQ(feeder.loads[1].shape, (Series{0.25, 1}));
}

TEST(OpenDss, FindsFilesAsWindowsWould) {
  const testing::ScratchFolder folder;
  std::filesystem::create_directory(folder.path() / "Parts");
  folder.write("Parts/Lines.DSS", "New Line.a head b\r\nRedirect loads\r\n");
  folder.write("Parts/Loads.dss", "New Load.a bus1=b kw=2");
  folder.write("xy.csv", "B, 3, 4\n");
  const auto master =
      folder.write("master.dss", kCircuit + R"(Redirect "C:\My Models\parts\lines.dss")"
                                            "\nBusCoords .\\XY.csv");
  const Feeder feeder = read_feeder({}, master).feeder;
  EXPECT_EQ(feeder.loads.at(0).kva.real(), 2);
  EXPECT_EQ(feeder.buses.at(1).position, (std::array{3.0, 4.0}));
}

TEST(OpenDss, RefusesIncludesWithoutEnd) {
  EXPECT_THAT(refusal("Redirect a.dss", {}, {{"a.dss", "Compile ./feeder"}}),
              HasSubstr("a.dss:1: \"./feeder\" includes itself"));
  for (const auto& [files, message] :
       {std::pair{30, "more than 100 times"}, {40, "at most 32 deep"}}) {
    FileSystem::MemoryFiles doubling{{std::to_string(files) + ".dss", "! the end"}};
    for (int file = 0; file < files; ++file) {
      const std::string next = "Redirect " + std::to_string(file + 1) + ".dss\n";
      doubling[std::to_string(file) + ".dss"] = next + next;
    }
    EXPECT_THAT(refusal("Redirect 0.dss", {}, doubling), HasSubstr(message));
  }
}

TEST(OpenDss, NamesWhatItCannotRead) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"New RegControl.r", "feeder:2: \"regcontrol.r\": a voltage regulator needs"},
      {"New InvControl.i", "\"invcontrol.i\": this kind of control is not modelled"},
      {"New Generator.g bus1=head model=3", "\"generator.g\": a voltage-controlled"},
      {"New Storage.s bus1=head", "\"storage.s\": this kind of element is not modelled"},
      {"New Transformer.t windings=3", "3 windings"},
      {"New Line.a head.1 b.4 phases=1", "node 1 to node 4"},
      {"New Line.a head b phases=4", "neutral wire"},
      {"New Line.a head", "buses is not given"},
      {"New Line.a head b lenght=2", "the nearest is length"},
      {"New Line.a head b length=two", "length is \"two\""},
      {"New Line.a head b rmatrix=[1|2]", "matrix of order 3"},
      {"New Line.a head b k", "no linecode called \"k\""},
      {"New SwtControl.s state=open", "holds a line open"},
      {"New Lien.a", "not a class"},
      {"Reduce", "reduce changes the circuit"},
      {"Redirect gone.dss", "\"gone.dss\" is missing"},
      {"Clear", "leaves no circuit"}};
  for (const auto& [statement, message] : cases) {
    EXPECT_THAT(refusal(kCircuit + statement), HasSubstr(message));
  }
}

TEST(OpenDss, SaysNothingOfWhatIsKnownToBeHarmless) {
  EXPECT_THAT(read_text(kCircuit + R"(New Line.a head b faultrate=1 emergamps=9
New Load.a bus1=b kv=0.4 vminpu=0.8 numcust=3 rneut=-1
New PVSystem.p bus1=b wattpriority=yes %cutin=5
PVSystem.p.wattpriority=no
Set maxiterations=99 marktransformers=yes AllowDuplicates=no
Solve mode=snap
Show voltages)")
                  .warnings,
              ::testing::IsEmpty());
}

TEST(OpenDss, WarnsOfWhatItLeavesOut) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"New RegControl.r\nSet ControlMode=OFF", "do not act: regcontrol.r"},
      {"New Monitor.m Line.a 2", "do not act: monitor.m"},
      {"New Load.z bus1=head model=2", "constant power: z"},
      {"New Load.q bus1=head kvar=1 kw=2", "kvar that comes before kW"},
      {"New Line.a head b basefreq=50", "DefaultBaseFrequency=50"},
      {"New PVSystem.p bus1=head kvarmax=3",
       "kvarmax is not modelled, and is left out of these: pvs"},
      {"New Line.a head b heightoffset=3", "heightoffset is not modelled"},
      {"Set AllowDuplicates=yes", "options are not modelled, and are left out: \"allowduplicates"},
      {"Set Unheard=3", "\"Unheard\""},
      {"Capacity", "capacity is not carried out"},
      {"DOScmd del *.*", "doscmd is not carried out"}};
  for (const auto& [statement, message] : cases) {
    EXPECT_THAT(read_text(kCircuit + statement).warnings, Contains(HasSubstr(message)));
  }
}

}  // namespace
}  // namespace sunflock::internal
