#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>

namespace sunflock::internal {

// Keeps what was parsed. Threads that ask for the same thing at once wait for one parse.
class FileCache {
 public:
  // A key must always come with the same type.
  template <class Value, class Parse>
  std::shared_ptr<const Value> get(const std::string& key, const Parse& parse) {
    Entry& entry = entry_of(key);
    const std::lock_guard lock(entry.mutex);
    if (!entry.value) entry.value = std::make_shared<const Value>(parse());
    return std::static_pointer_cast<const Value>(entry.value);
  }

 private:
  struct Entry {
    std::mutex mutex;
    std::shared_ptr<const void> value;
  };

  Entry& entry_of(const std::string& key) {
    const std::lock_guard lock(mutex_);
    return entries_[key];
  }

  std::mutex mutex_;
  std::map<std::string, Entry> entries_;
};

}  // namespace sunflock::internal
