#pragma once

#include <algorithm>
#include <filesystem>
#include <string>
#include <vector>

#include "particlize/io/detail/text/word_lines.hpp"
#include "particlize/io/potentials_reader.hpp"

// Defines read_potentials() of io/potentials_reader.hpp, for the four layouts in which hydro codes keep the
// potentials of partial chemical equilibrium. See "A hydro code's own table" in docs/chemistry.md.
namespace particlize {
namespace detail {

/// The species of the columns in the s95p-PCE tables: 28 for a chemical freeze-out at 165 MeV, and 35 for the
/// colder ones.
inline std::vector<int> codes_of_s95p(std::size_t columns) {
  if (columns != 28 && columns != 35)
    throw InputError(text("there are ", columns, " potentials in a row, expected 28 or 35"));
  const bool has_more = columns == 35;
  std::vector<int> codes{211, 111, -211, 321, -321, 311, -311, 221};
  if (has_more) codes.push_back(223);
  codes.insert(codes.end(), {2212, -2212, 2112, -2112, 331, 333});
  for (const int baryon : {3122, 3222, 3212, 3112, 3322, 3312, 3124, 3324, 3314, 3334}) {
    const bool is_resonance = baryon % 10 == 4 && baryon != 3334;
    if (has_more || !is_resonance) codes.insert(codes.end(), {baryon, -baryon});
  }
  return codes;
}

inline void require_words(const WordLine& line, std::size_t count) {
  if (line.words.size() != count)
    throw InputError(text("found ", line.words.size(), " numbers, expected ", count));
}

/// CLVisc: lines of a code and its mu.
inline PotentialTable potentials_by_code(const std::vector<WordLine>& lines) {
  PotentialTable table{{}, {{}}};
  for_each_word_line(lines, [&](const WordLine& line) {
    require_words(line, 2);
    table.codes.push_back(line.integer(0, "code"));
    table.rows[0].push_back(line.real(1, "potential"));
  });
  return table;
}

/// VISH2+1 and iSS: lines of e and the potentials.
inline PotentialTable potentials_by_line(const std::vector<WordLine>& lines, bool is_by_cell) {
  PotentialTable table;
  for_each_word_line(lines, [&](const WordLine& line) {
    if (table.codes.empty()) table.codes = codes_of_s95p(line.words.size() - 1);
    require_words(line, table.codes.size() + 1);
    const double e = line.real(0, "energy density");
    if (!is_by_cell) table.energy_densities.push_back(e);
    std::vector<double>& row = table.rows.emplace_back();
    for (std::size_t j = 1; j < line.words.size(); ++j) row.push_back(line.real(j, "potential"));
  });
  return table;
}

/// *pichem1.dat: the least e, the step in e, the numbers of rows and of columns, and then the rows from the
/// highest e down. A row may span lines.
inline PotentialTable potentials_on_grid(const std::vector<WordLine>& lines) {
  constexpr std::size_t header = 4;
  std::vector<double> numbers;
  for_each_word_line(lines, [&](const WordLine& line) {
    for (std::size_t j = 0; j < line.words.size(); ++j) numbers.push_back(line.real(j, "value"));
  });
  const auto is_count = [](double x) { return x >= 1 && x < 1e9 && x == std::round(x); };
  if (numbers.size() < header || !(numbers[1] > 0) || !is_count(numbers[2]) || !is_count(numbers[3]))
    throw InputError("expected the least e, a positive step in e, and the numbers of rows and of columns");
  const auto rows = static_cast<std::size_t>(numbers[2]);
  PotentialTable table{codes_of_s95p(static_cast<std::size_t>(numbers[3])), {}};
  const std::size_t columns = table.codes.size();
  if (numbers.size() - header != rows * columns)
    throw InputError(
        text("found ", numbers.size() - header, " potentials, expected ", rows, " rows of ", columns));
  for (std::size_t r = 0; r < rows; ++r) {
    const double* row = &numbers[header + (rows - 1 - r) * columns];
    table.rows.emplace_back(row, row + columns);
    table.energy_densities.push_back(numbers[0] + static_cast<double>(r) * numbers[1]);
  }
  return table;
}

}  // namespace detail

PARTICLIZE_INLINE PotentialTable read_potentials(const Input& input) {
  const auto read = [&] {
    const std::vector<detail::WordLine> lines = detail::read_word_lines(input);
    if (lines.empty()) throw InputError("the file is empty, expected a table of potentials");
    const bool is_by_cell =
        std::filesystem::path(input.name()).filename().string().rfind("decdat_mu.dat", 0) == 0;
    if (is_by_cell || lines[0].words.size() > 2) return detail::potentials_by_line(lines, is_by_cell);
    return lines[0].words.size() == 2 ? detail::potentials_by_code(lines) : detail::potentials_on_grid(lines);
  };
  PotentialTable table = with_context([&] { return input.name(); }, read);
  table.name = input.name();
  return table;
}

}  // namespace particlize
