// The only file that includes Expat.
#include "io/text/xml.hpp"

#include <expat.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <set>

#include "io/text/number.hpp"
#include "io/text/words.hpp"
#include "sunflock/errors.hpp"

namespace sunflock::internal {
namespace {

constexpr char kAfterNamespace = '\n';

std::string_view without_namespace(std::string_view name) {
  return name.substr(name.rfind(kAfterNamespace) + 1);
}

class XmlParser {
 public:
  // The text is UTF-8 by now, whatever its declaration says.
  XmlParser(const Text& text, XmlVisitor& visitor)
      : text_(text),
        visitor_(visitor),
        parser_(XML_ParserCreateNS("UTF-8", kAfterNamespace), XML_ParserFree) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), on_open, on_close);
    XML_SetCharacterDataHandler(parser_.get(), on_text);
    XML_SetStartDoctypeDeclHandler(parser_.get(), on_document_type);
  }

  void run() {
    constexpr std::size_t kChunkBytes = 16 << 20;
    std::string_view rest = trimmed(text_.utf8);
    lines_above_ = static_cast<int>(std::count(
        text_.utf8.begin(), text_.utf8.begin() + (rest.data() - text_.utf8.data()), '\n'));
    do {
      const std::string_view chunk = rest.substr(0, kChunkBytes);
      rest.remove_prefix(chunk.size());
      const XML_Status status =
          XML_Parse(parser_.get(), chunk.data(), static_cast<int>(chunk.size()), rest.empty());
      if (fault_) std::rethrow_exception(fault_);
      if (status != XML_STATUS_OK) {
        refuse(fmt::format("this is not well-formed XML, or it is cut short: {}",
                           XML_ErrorString(XML_GetErrorCode(parser_.get()))));
      }
    } while (!rest.empty());
  }

 private:
  int line() const {
    return lines_above_ + static_cast<int>(XML_GetCurrentLineNumber(parser_.get()));
  }

  [[noreturn]] void refuse(std::string_view problem) const {
    throw InputError(fmt::format("{}:{}: {}", text_.name, line(), problem));
  }

  // An exception must not pass through C.
  static void guarded(void* data, const auto& step) {
    XmlParser& self = *static_cast<XmlParser*>(data);
    if (self.fault_) return;
    try {
      step(self);
    } catch (...) {
      self.fault_ = std::current_exception();
      XML_StopParser(self.parser_.get(), XML_FALSE);
    }
  }

  static void on_open(void* data, const char* full_name, const char** attributes) {
    guarded(data, [&](XmlParser& self) {
      if (++self.depth_ > limits::kXmlDepth)
        self.refuse(fmt::format("elements are nested beyond the limit of {}", limits::kXmlDepth));
      const std::string_view full = full_name;
      const std::string_view name = without_namespace(full);
      const std::size_t space_size = full.size() - std::min(name.size() + 1, full.size());
      self.characters_.clear();
      self.visitor_.open({name, full.substr(0, space_size), self.line(), attributes});
    });
  }

  static void on_close(void* data, const char* full_name) {
    guarded(data, [&](XmlParser& self) {
      --self.depth_;
      self.visitor_.close(without_namespace(full_name), self.characters_);
      self.characters_.clear();
    });
  }

  static void on_text(void* data, const char* text, int size) {
    guarded(data, [&](XmlParser& self) { self.characters_.append(text, size); });
  }

  static void on_document_type(void* data, const char* /*name*/, const char* /*system_id*/,
                               const char* /*public_id*/, int /*has_subset*/) {
    guarded(data, [](XmlParser& self) {
      self.refuse("XML with a DOCTYPE is not read, since its entities could name other files");
    });
  }

  const Text& text_;
  XmlVisitor& visitor_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_;
  std::string characters_;
  int depth_ = 0;
  int lines_above_ = 0;
  std::exception_ptr fault_;
};

void collect_elements(const XmlElement& element, std::string_view name,
                      std::vector<const XmlElement*>& found) {
  if (element.name == name) return found.push_back(&element);
  for (const XmlElement& child : element.children) collect_elements(child, name, found);
}

}  // namespace

std::string_view XmlTag::attribute(std::string_view wanted) const {
  for (const char* const* pair = attributes; *pair != nullptr; pair += 2) {
    if (without_namespace(pair[0]) == wanted) return pair[1];
  }
  return {};
}

void visit_xml(const Text& text, XmlVisitor& visitor) { XmlParser(text, visitor).run(); }

std::string_view XmlElement::attribute(std::string_view wanted) const {
  for (const auto& [key, value] : attributes) {
    if (key == wanted) return value;
  }
  return {};
}

const XmlElement* XmlElement::find(std::string_view path) const {
  const std::size_t slash = path.find('/');
  const auto child = std::ranges::find(children, path.substr(0, slash), &XmlElement::name);
  if (child == children.end()) return nullptr;
  return slash == std::string_view::npos ? &*child : child->find(path.substr(slash + 1));
}

std::string_view XmlElement::text_at(std::string_view path) const {
  const XmlElement* element = find(path);
  return element ? std::string_view(element->text) : std::string_view();
}

std::vector<const XmlElement*> XmlElement::all(std::string_view wanted) const {
  std::vector<const XmlElement*> found;
  collect_elements(*this, wanted, found);
  return found;
}

class XmlTree::Builder : public XmlVisitor {
 public:
  explicit Builder(XmlTree& tree) : tree_(tree), open_{&tree.top_} {}

  void open(const XmlTag& tag) override {
    open_.back()->children.push_back({kept(tag.name), kept(tag.space), tag.line});
    XmlElement& element = *open_.emplace_back(&open_.back()->children.back());
    for (const char* const* pair = tag.attributes; *pair != nullptr; pair += 2)
      element.attributes.emplace_back(kept(without_namespace(pair[0])), pair[1]);
    parts_ += 1 + element.attributes.size();
    if (parts_ > limits::kXmlElements) {
      tree_.fail(element, fmt::format("there are more than the limit of {} elements and attributes",
                                      limits::kXmlElements));
    }
  }

  void close(std::string_view /*name*/, std::string_view text) override {
    open_.back()->text = trimmed(text);
    open_.pop_back();
  }

 private:
  std::string_view kept(std::string_view name) {
    const auto found = names_.find(name);
    return found != names_.end() ? *found : *names_.emplace(name).first;
  }

  const XmlTree& tree_;
  std::vector<XmlElement*> open_;
  std::set<std::string, std::less<>> names_;
  std::size_t parts_ = 0;
};

XmlTree::XmlTree(const Text& text) : name_(text.name), builder_(std::make_unique<Builder>(*this)) {
  visit_xml(text, *builder_);
}

XmlTree::~XmlTree() = default;

void XmlTree::fail(const XmlElement& element, std::string_view problem) const {
  throw InputError(fmt::format("{}:{}: {}", name_, element.line, problem));
}

double XmlTree::number(const XmlElement& parent, std::string_view path) const {
  const XmlElement* element = parent.find(path);
  if (element == nullptr) fail(parent, fmt::format("{} has no {}", parent.name, path));
  if (const auto value = parse_plain_number(element->text)) return *value;
  fail(*element, fmt::format("{} is {}: it must be a number", path, in_quotes(element->text)));
}

std::int64_t XmlTree::whole_number(const XmlElement& parent, std::string_view path,
                                   std::int64_t least, std::int64_t most) const {
  const double value = number(parent, path);
  if (value >= static_cast<double>(least) && value <= static_cast<double>(most) &&
      value == std::floor(value))
    return static_cast<std::int64_t>(value);
  fail(*parent.find(path), fmt::format("{} is {}: it must be a whole number from {} to {}", path,
                                       in_quotes(parent.text_at(path)), least, most));
}

}  // namespace sunflock::internal
