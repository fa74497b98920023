#pragma once

#include <array>
#include <sstream>
#include <string>
#include <vector>

#include "particlize/io/analysis_tables.hpp"
#include "particlize/io/detail/text/titled_table.hpp"

// The windows of an analysis as rows of a table: read_windows(), and the same rows in the comments of a file
// of event rows. See "Your own windows" in docs/analysis.md.
namespace particlize {
namespace detail {

inline NamedWindow window_from(const TitledRow& row, const SpeciesNames& names) {
  const auto is = [&](const char* title, const char* word) {
    return TitledRow::equal_in_any_case(row.field(title), word);
  };
  if (!is("cut", "y") && !is("cut", "eta"))
    throw InputError("cut is " + quoted_token(row.field("cut")) + ", expected y or eta");
  NamedWindow result{
      std::string(row.field("window")),
      parse_species(std::string(row.field("species")), names),
      {is("cut", "y") ? Longitudinal::rapidity : Longitudinal::pseudorapidity, row.number("from"),
       row.number("to"), row.number("pT_from"), is("pT_to", "inf") ? infinity : row.number("pT_to")}};
  check(std::vector{result});
  return result;
}

}  // namespace detail

PARTICLIZE_INLINE SpeciesGroup parse_species(const std::string& words, const SpeciesNames& names) {
  SpeciesGroup group;
  std::istringstream in(words);
  for (std::string word; in >> word;) {
    if (word == "all" || word == "charged") {
      (word == "all" ? group.all : group.charged) = true;
      continue;
    }
    const std::optional<int> code = parse_integer(word);
    if (!code && !names)
      throw InputError("the species " + quoted_token(word) + " is none of a PDG code, all and charged");
    for (const int pdg : code ? std::vector{*code} : names(word)) {
      if (std::count(group.codes.begin(), group.codes.end(), pdg) == 0) group.codes.push_back(pdg);
    }
  }
  return group;
}

PARTICLIZE_INLINE std::vector<NamedWindow> read_windows(const Input& input, const SpeciesNames& names) {
  return with_context(
      [&] { return input.name(); },
      [&] {
        std::vector<NamedWindow> windows;
        detail::TitledRow::read(
            input, [](std::string_view) {},
            [&](const detail::TitledRow& row) { windows.push_back(detail::window_from(row, names)); });
        check(windows);
        return windows;
      });
}

}  // namespace particlize
