#include "io/plan/result_folder.hpp"

#include "io/output/atomic_folder.hpp"
#include "io/output/output_file.hpp"
#include "io/plan/tables.hpp"
#include "model/parallel.hpp"

namespace sunflock::internal {

void write_result_folder(const std::filesystem::path& target, std::string_view kind,
                         std::span<const ResultFile> files, std::span<const ResultTable> tables) {
  AtomicFolder folder(target, kind);
  parallel_for(count(files) + count(tables), [&](int index) {
    if (index >= count(files)) return write_table(folder.path(), tables[index - count(files)]);
    const ResultFile& file = files[index];
    if (file.write) return file.write(folder.path() / file.name);
    write_file(folder.path() / file.name, file.make_text());
  });
  folder.commit();
}

}  // namespace sunflock::internal
