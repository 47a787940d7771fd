#include "io/series/home_formats/power_unit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "io/text/words.hpp"

namespace sunflock::internal {

std::optional<PowerUnit> PowerUnit::parse(std::string_view text) {
  static constexpr std::array kUnits = {PowerUnit{1e-3, false, "W"}, PowerUnit{1, false, "kW"},
                                        PowerUnit{1e3, false, "MW"}, PowerUnit{1e-3, true, "Wh"},
                                        PowerUnit{1, true, "kWh"},   PowerUnit{1e3, true, "MWh"}};
  const std::string key = name_key(text);
  for (const PowerUnit& unit : kUnits) {
    if (key == lower_case(unit.name)) return unit;
  }
  return std::nullopt;
}

TitleParts split_unit(std::string_view title) {
  std::size_t mark = title.find_last_of("([_ ");
  // A program that splits names at their capitals makes k_wh of kWh.
  if (mark != std::string_view::npos && mark >= 2 && (title[mark] == '_' || title[mark] == ' ') &&
      title.find_last_of("([_ ", mark - 1) == mark - 2 &&
      lower_case(title.substr(mark - 1, 1)) == "k")
    mark -= 2;
  if (const auto unit = PowerUnit::parse(title.substr(mark + 1))) {
    return {mark == std::string_view::npos ? std::string_view() : trimmed(title.substr(0, mark)),
            unit};
  }
  return {title, std::nullopt};
}

std::optional<PowerUnit> unit_mentioned_in(std::string_view text) {
  std::string words = ' ' + lower_case(text) + ' ';
  std::ranges::replace(words, '[', '(');
  std::ranges::replace_if(
      words,
      [](char letter) {
        return std::string_view(")]/_,.;").find(letter) != std::string_view::npos;
      },
      ' ');
  for (const std::string_view unit : {"kwh", "mwh", "wh", "kw", "mw", "w"}) {
    for (const std::string_view lead : {"(", " in ", " unit: ", " units: "}) {
      if (contains_any(words, {fmt::format("{}{} ", lead, unit)})) return PowerUnit::parse(unit);
    }
  }
  if (contains_any(words, {"kwh"})) return PowerUnit::parse("kwh");
  const std::string key = name_key(text);
  const char* const hours = contains_any(key, {"watthour", "wattstunde"}) ? "h" : "";
  if (contains_any(key, {"kilowatt", "kwatt"})) return PowerUnit::parse(fmt::format("kw{}", hours));
  if (contains_any(key, {"megawatt"})) return PowerUnit::parse(fmt::format("mw{}", hours));
  if (*hours != '\0' || contains_any(words, {" watts ", "(watts ", "(watt ", " in watt "}))
    return PowerUnit::parse(fmt::format("w{}", hours));
  return std::nullopt;
}

std::optional<PowerUnit> unit_among_words(std::string_view title) {
  const std::vector<std::string> words = words_of(title);
  const std::string key = name_key(title);
  for (const std::string_view unit : {"mwh", "wh", "kw", "mw", "w"}) {
    // The capital of kW splits it into two words.
    const bool is_split = unit.size() > 1 && unit != "wh" && contains_any(key, {unit}) &&
                          std::ranges::count(words, unit.substr(1)) > 0;
    if (!is_split && std::ranges::count(words, unit) == 0) continue;
    if (unit == "wh" && contains_any(key, {"mwh"})) continue;
    const std::size_t at = key.rfind(unit);
    if (at == 0 || !is_digit(key[at - 1]) ||
        has_word(title, {"l", "t", "phase"}))  // Not "5 kW roof".
      return PowerUnit::parse(unit);
  }
  return has_word(title, {"watt", "watts"}) ? PowerUnit::parse("w") : std::nullopt;
}

bool names_irradiance(std::string_view title) {
  return contains_any(name_key(title), {"wm2", "wm²", "whm2", "whm²", "jm2", "jm²", "wsqm"}) ||
         has_word(title, {"irradiance", "irradiation", "radiation", "insolation", "ghi", "dni",
                          "dhi", "gti", "poa", "globalstrahlung", "einstrahlung"});
}

std::string_view foreign_unit_in(std::string_view text) {
  const std::size_t mark = text.find_last_of("([_ ");
  const std::string_view last = text.substr(mark + 1, text.find_last_not_of(")]") - mark);
  const bool is_set_apart =
      mark == std::string_view::npos || text[mark] == '(' || text[mark] == '[';
  const std::string key = lower_case(last);
  if (is_set_apart && is_one_of(key, {"v", "hz", "%", "°c", "°f", "eur", "€", "$", "£", "amps"}))
    return last;
  if (key == "a" && has_word(text, {"current", "strom"})) return last;
  return is_one_of(key, {"var", "kvar", "varh", "kvarh", "therm", "therms", "ccf", "mj", "gj", "m3",
                         "m³"})
             ? last
             : std::string_view();
}

}  // namespace sunflock::internal
