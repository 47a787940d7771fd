#include "io/output/csv_writer.hpp"

#include <algorithm>

#include "model/matrix.hpp"
#include "model/parallel.hpp"

namespace sunflock::internal {
namespace {

// Chunks stay in the processor's cache between being made and being written.
constexpr std::size_t kFlushBytes = std::size_t{1} << 16;
constexpr int kRowsPerChunk = 1024;
constexpr int kChunksPerWorker = 2;

struct alignas(64) Chunk {  // Apart, because each cell updates the size.
  CsvRows rows;
};

}  // namespace

CsvWriter::CsvWriter(const std::filesystem::path& path, const std::vector<std::string>& columns)
    : file_(path) {
  for (const std::string& column : columns) pending_.text(column);
  pending_.end_row();
}

CsvRows& CsvWriter::row() {
  if (pending_.bytes().size() >= kFlushBytes) flush(pending_);
  return pending_;
}

void CsvWriter::add_in_parallel(int items, int rows_per_item,
                                const std::function<void(int, CsvRows&)>& format) {
  const int items_per_chunk = std::max(kRowsPerChunk / std::max(rows_per_item, 1), 1);
  if (items <= 2 * items_per_chunk) {
    for (int item = 0; item < items; ++item) format(item, row());
    return;
  }

  flush(pending_);
  std::vector<Chunk> filling(kChunksPerWorker * worker_count());
  std::vector<Chunk> full(filling.size());
  const auto write_full = [&] {
    for (Chunk& chunk : full) flush(chunk.rows);
  };
  // A file takes one writer at a time, so one task writes the last batch as the rest make the next.
  for (int batch = 0; batch < items; batch += count(filling) * items_per_chunk) {
    parallel_for(count(filling) + 1, [&](int task) {
      if (task == 0) return write_full();
      const int first = batch + (task - 1) * items_per_chunk;
      const int end = std::min(first + items_per_chunk, items);
      for (int item = first; item < end; ++item) format(item, filling[task - 1].rows);
    });
    std::swap(filling, full);
  }
  write_full();
}

void CsvWriter::close() {
  flush(pending_);
  file_.close();
}

void CsvWriter::flush(CsvRows& rows) {
  file_.write(rows.bytes());
  rows.clear();
}

}  // namespace sunflock::internal
