#include "io/output/atomic_folder.hpp"

#include <gtest/gtest.h>

#include <map>

#include "io/output/output_file.hpp"
#include "sunflock/errors.hpp"
#include "support/scratch_folder.hpp"

namespace sunflock::internal {
namespace {

namespace fs = std::filesystem;
using Files = std::map<std::string, std::string>;

// The parameter is whether the target is the current folder, which is refilled and not swapped.
class EarlierFolder : public ::testing::TestWithParam<bool> {
 protected:
  EarlierFolder() {
    publish({{"a", "1"}, {"stale", "1"}, {"sub/b", "1"}, {"gone/c", "1"}});
    if (GetParam()) fs::current_path(target);
  }
  ~EarlierFolder() override {
    std::error_code ignored;
    fs::current_path(start, ignored);
  }

  void publish(const Files& files, std::string_view kind = "plan") const {
    AtomicFolder folder(target, kind);
    for (const auto& [name, text] : files) {
      fs::create_directories((folder.path() / name).parent_path());
      write_file(folder.path() / name, text);
    }
    folder.commit();
  }

  // Every file and empty folder in the scratch folder, so that leftovers show.
  Files everything() const {
    Files files;
    for (const auto& entry : fs::recursive_directory_iterator(scratch.path())) {
      const std::string name = entry.path().lexically_relative(scratch.path());
      if (entry.is_directory() && fs::is_empty(entry)) files[name] = "an empty folder";
      if (!entry.is_directory() && name != "out/.sunflock") files[name] = scratch.read(name);
    }
    return files;
  }

  testing::ScratchFolder scratch;
  fs::path target = scratch.path() / "out";
  fs::path start = fs::current_path();
};

INSTANTIATE_TEST_SUITE_P(SwappedOrCurrent, EarlierFolder, ::testing::Bool());

TEST_P(EarlierFolder, IsReplacedWithItsStaleFiles) {
  publish({{"a", "2"}, {"sub/new", "2"}});
  EXPECT_EQ(everything(), (Files{{"out/a", "2"}, {"out/sub/new", "2"}}));
  EXPECT_EQ(fs::current_path(), GetParam() ? fs::canonical(target) : start);
}

TEST_P(EarlierFolder, StaysAsItWasWithoutACommit) {
  const Files before = everything();
  {
    const AtomicFolder folder(target, "plan");
    write_file(folder.path() / "a", "2");
  }
  EXPECT_EQ(everything(), before);
}

TEST_P(EarlierFolder, KeepsTheUsersFilesAtAnyDepth) {
  Files expected{{"out/notes", "mine"}, {"out/own/x", "mine"}, {"out/gone/y", "mine"}};
  for (const auto& [name, text] : expected) scratch.write(name, text);
  for (const std::string run : {"2", "3"}) {
    publish({{"a", run}});
    expected["out/a"] = run;
    EXPECT_EQ(everything(), expected);
  }
}

TEST_P(EarlierFolder, IsRefusedWhereAUsersFileWouldBeOverwritten) {
  scratch.write("out/notes", "mine");
  const Files before = everything();
  EXPECT_THROW(publish({{"a", "2"}, {"notes", "2"}}), InputError);
  EXPECT_EQ(everything(), before);
}

TEST_P(EarlierFolder, IsRefusedIfItIsOfAnotherKindOrNotOurs) {
  const Files before = everything();
  EXPECT_THROW(publish({{"a", "2"}}, "sweep"), InputError);
  EXPECT_THROW(publish({{"a", "2"}}, kUsersFolder), InputError);
  fs::remove(target / ".sunflock");
  EXPECT_THROW(publish({{"a", "2"}}), InputError);
  EXPECT_EQ(everything(), before);
}

TEST(AtomicFolder, AppearsOnlyAtTheCommit) {
  const testing::ScratchFolder scratch;
  AtomicFolder folder(scratch.path() / "new/parent/out/", "plan");
  write_file(folder.path() / "a", "1");
  EXPECT_FALSE(fs::exists(scratch.path() / "new/parent/out"));
  folder.commit();
  EXPECT_EQ(scratch.read("new/parent/out/a"), "1");
}

TEST(AtomicFolder, FollowsALinkToItsTarget) {
  const testing::ScratchFolder scratch;
  fs::create_directory(scratch.path() / "real");
  fs::create_directory_symlink("real", scratch.path() / "link");
  AtomicFolder folder(scratch.path() / "link", "plan");
  write_file(folder.path() / "a", "1");
  folder.commit();
  EXPECT_TRUE(fs::is_symlink(scratch.path() / "link"));
  EXPECT_EQ(scratch.read("real/a"), "1");
}

TEST(AtomicFolder, RefusesAFileInTheWay) {
  const testing::ScratchFolder scratch;
  const fs::path file = scratch.write("file", "mine");
  EXPECT_THROW(check_output_folder(file, "plan"), InputError);
  EXPECT_THROW(check_output_folder(file / "out", "plan"), InputError);
}

}  // namespace
}  // namespace sunflock::internal
