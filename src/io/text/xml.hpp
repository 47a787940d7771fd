// XML, without document types and so without entities. Every failure is an InputError.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "io/text/source.hpp"

namespace sunflock::internal {

// A start tag. Names lack their prefixes, and the views last only as long as the call.
struct XmlTag {
  std::string_view name;
  std::string_view space;  // The namespace's URI.
  int line = 0;
  const char* const* attributes = nullptr;  // Names and values in turn, then null.

  std::string_view attribute(std::string_view wanted) const;  // Empty if it is absent.
};

// For documents too large to hold as a tree.
class XmlVisitor {
 public:
  virtual ~XmlVisitor() = default;
  virtual void open(const XmlTag& tag) = 0;
  virtual void close(std::string_view name, std::string_view text) = 0;  // Since the last tag.
};

void visit_xml(const Text& text, XmlVisitor& visitor);

struct XmlElement {
  std::string_view name;
  std::string_view space;
  int line = 0;
  std::string text;  // Trimmed.
  std::vector<std::pair<std::string_view, std::string>> attributes;
  std::vector<XmlElement> children;

  std::string_view attribute(std::string_view wanted) const;  // Empty if it is absent.
  const XmlElement* find(std::string_view path) const;        // "interval/start"; or null.
  std::string_view text_at(std::string_view path) const;      // Empty if it is absent.

  // Those of this name at any depth, this one included, but none inside another.
  std::vector<const XmlElement*> all(std::string_view wanted) const;
};

class XmlTree {
 public:
  explicit XmlTree(const Text& text);
  XmlTree(const XmlTree&) = delete;
  XmlTree& operator=(const XmlTree&) = delete;
  ~XmlTree();

  const std::string& name() const { return name_; }
  const XmlElement& root() const { return top_.children.front(); }

  // Throws `prices.xml:12: <problem>`.
  [[noreturn]] void fail(const XmlElement& element, std::string_view problem) const;

  // The value at a path below an element, which must be there.
  double number(const XmlElement& parent, std::string_view path) const;
  std::int64_t whole_number(const XmlElement& parent, std::string_view path, std::int64_t least,
                            std::int64_t most) const;

 private:
  class Builder;

  std::string name_;
  XmlElement top_;
  std::unique_ptr<Builder> builder_;  // It holds the names.
};

}  // namespace sunflock::internal
