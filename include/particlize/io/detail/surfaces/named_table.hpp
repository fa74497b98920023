#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "particlize/io/detail/surfaces/column_names.hpp"
#include "particlize/io/detail/surfaces/surface_layout.hpp"

// Reads a surface of any code from a table whose header names its columns, for SurfaceFile. The quantities
// are those of a MilneCell or a CartesianCell, and column_names.hpp knows their *titles*, the fields of the
// header. NamedTable copes with what spreadsheets, R and pandas write, such as quotes, an index column and a
// row of units, and hands out rows in the fixed order of column::Column. named_cell() makes a cell of one. A
// *record* is the text of one row, which may span lines inside quotes.
// See "Any other code" in docs/formats.md.
namespace particlize::detail {

/// A row has every column, with 0 for those that the table lacks.
inline RawCell named_cell(const ColumnNames& names, const double* row) {
  using namespace column;
  const auto optional = [&](Column c) { return names.has(c) ? std::optional(row[c]) : std::nullopt; };
  RawCell cell;
  cell.position = {row[tau], row[x], row[y], row[eta]};
  if (!names.has(tau)) place_cartesian(cell, {row[t], row[x], row[y], row[z]});
  check_position(cell.position);
  cell.temperature = row[T];
  cell.mu = {row[muB], row[muS], row[muQ]};
  cell.bulk = row[bulk];
  cell.energy_density = optional(e);
  cell.pressure = optional(P);
  cell.baryon_density = optional(nB);
  // Of each Milne and Cartesian pair, one is 0.
  cell.dsigma = FourVector(row[dsigma_tau] + row[dsigma_t], row[dsigma_x], row[dsigma_y],
                           row[dsigma_eta] + row[dsigma_z]);
  cell.flow = {row[ux], row[uy], row[ueta] + row[uz]};
  cell.diffusion = FourVector(0, row[diffusion_x], row[diffusion_y], row[diffusion_eta] + row[diffusion_z]);
  cell.strangeness_diffusion = FourVector(0, row[VS_x], row[VS_y], row[VS_eta] + row[VS_z]);
  cell.charge_diffusion = FourVector(0, row[VQ_x], row[VQ_y], row[VQ_eta] + row[VQ_z]);
  set_independent_shear(
      cell, {row[pi_xx], row[pi_xy], row[pi_xeta] + row[pi_xz], row[pi_yy], row[pi_yeta] + row[pi_yz]});
  if (names.has(dsigma_tau)) {
    cell.observer = cell.position.eta;
    scale_eta(cell, cell.position.tau);
  }
  complete_orthonormal(cell);
  return cell;
}

/// The one layout that stands for all tables with named columns. Their rows are converted by named_cell().
inline const SurfaceLayout& named_layout() {
  static const SurfaceLayout layout = [] {
    SurfaceLayout named{"named_columns",
                        "table",
                        {0, 0},
                        "",
                        [](const double* row) { return unless_temperature(row[column::T]); },
                        {},
                        {}};
    named.starts_with_tau = false;
    return named;
  }();
  return layout;
}

class NamedTable {
 public:
  /// A header among the first lines of a text, with the number of its line. It need not be complete.
  static std::optional<std::pair<ColumnNames, std::size_t>> find_header(std::string_view lines) {
    constexpr std::size_t most_lines = 100;
    std::optional<std::pair<ColumnNames, std::size_t>> best;
    for (std::size_t number = 1; !lines.empty() && number <= most_lines; ++number) {
      const std::string_view line = lines.substr(0, lines.find('\n'));
      lines.remove_prefix(line.size() + 1);
      if (line.find_first_of("xX") == std::string_view::npos || line.size() > longest_line) continue;
      if (ColumnNames names(line); names.known() >= (best ? best->first.known() + 1 : fewest_names))
        best.emplace(std::move(names), number);
    }
    return best;
  }

  NamedTable(Content content, ColumnNames names, std::size_t header_line)
      : content_(std::move(content)), names_(std::move(names)), header_line_(header_line) {}

  [[nodiscard]] const ColumnNames& names() const { return names_; }

  /// Fills `parts` with the next rows. Returns false at the end.
  bool next(std::vector<Rows>& parts) {
    const std::string_view lines = content_.peek_lines(1 << 18);
    parts.assign(1, Rows{column::count, {}, {}, {}});
    for_each_line(lines, line_, [&](std::string_view line, std::size_t number) {
      line_ = number + 1;
      if (is_first_ && record_.empty() && number != header_line_) take_commented_units(line, number);
      number > header_line_ ? add_line(line, number, parts[0]) : refuse_row_above(line, number);
    });
    if (lines.empty() && !record_.empty())
      throw InputError(text("line ", first_line_, ": a quote is not closed"));
    content_.drop(lines.size());
    return !lines.empty();
  }

 private:
  static constexpr long fewest_names = 5;  // of a header

  void refuse_row_above(std::string_view line, std::size_t number) const {
    const std::vector<std::string> fields =
        split_record(line, names_.delimiter()).value_or(std::vector<std::string>());
    const auto numbers = std::count_if(fields.begin(), fields.end(), [](const std::string& field) {
      return LocalNumbers()(field).has_value();
    });
    if (number < header_line_ && numbers >= names_.known() && line[0] != '#')
      throw InputError("a row of numbers stands above the header");
  }

  void add_line(std::string_view line, std::size_t number, Rows& rows) {
    if (record_.empty()) {
      first_line_ = number;
      if (is_comment(line)) return;
    }
    if ((record_ += line).size() > longest_line)
      throw InputError(text("the quote from line ", first_line_, " is not closed"));
    std::optional<std::vector<std::string>> fields = split_record(record_, names_.delimiter());
    if (!fields) return void(record_ += '\n');
    const bool repeats_header =
        record_.find_first_of("xX") != std::string::npos && *fields == names_.titles();
    record_.clear();
    if (repeats_header || std::all_of(fields->begin(), fields->end(), std::mem_fn(&std::string::empty)))
      return;
    align(*fields);
    if (std::exchange(is_first_, false) && take_row_of_units(*fields)) return;
    for (int c = 0; c < column::count; ++c)
      rows.values.push_back(names_.has(c) ? number_in(*fields, *names_.place(c)) : 0);
    rows.places.push_back(first_line_);
  }

  /// Whether a line is to be skipped as a comment. If the first column is not read, a '#' may be part of its
  /// text; a line that could be either is an error, as is a header that differs from the first.
  [[nodiscard]] bool is_comment(std::string_view line) const {
    if (line.substr(0, 3) == "```") return true;
    const std::size_t first = line.find_first_not_of(" \t");
    if (first == std::string_view::npos || line[first] != '#' || error_code_length(&line[first]) > 0)
      return false;
    if (const ColumnNames other(line); other.known() >= fewest_names) {
      if (other.titles() != names_.titles())
        throw InputError("this header differs from the first; give the tables as separate files");
      return true;
    }
    const bool reads_first =
        std::count(names_.ignored().begin(), names_.ignored().end(), names_.titles()[0]) == 0;
    if (!reads_first && names_.delimiter() != ' ' &&
        std::count(line.begin(), line.end(), names_.delimiter()) + 1 >= names_.known())
      throw InputError("the row starts with '#', and could be a comment or a cell; remove it, or the '#'");
    return true;
  }

  /// R and pandas may start each row with a running number that has no title.
  void align(std::vector<std::string>& fields) {
    const std::size_t titles = names_.titles().size();
    if (names_.delimiter() == ' ') {
      const auto starts_comment = [](const std::string& field) {
        return field[0] == '#' && error_code_length((field + '\n').c_str()) == 0;
      };
      if (fields.size() > titles)
        fields.erase(std::find_if(fields.begin() + static_cast<long>(titles), fields.end(), starts_comment),
                     fields.end());
    }
    if (is_first_)
      has_index_ =
          fields.size() == titles + 1 && !fields.back().empty() && (fields[0] == "0" || fields[0] == "1");
    if (has_index_) {
      if (!parse_integer(fields[0]) || fields.size() != titles + 1)
        throw InputError(text("expected a running number and ", titles, " fields, as in the first row"));
      fields.erase(fields.begin());
    }
    while (fields.size() > titles && fields.back().empty()) fields.pop_back();
    std::size_t least = titles;
    while (least > 0 && names_.titles()[least - 1].empty()) --least;
    const bool may_be_short = names_.delimiter() != ' ' && !names_.ignored().empty() &&
                              fields.size() + 1 == least &&
                              names_.ignored().back() == names_.titles()[least - 1] && !has_seen_last_;
    if (fields.size() > titles || (fields.size() < least && !may_be_short))
      throw InputError(text("found ", fields.size(), " fields, expected the ", titles, " of the header"));
    has_seen_last_ =
        has_seen_last_ || (fields.size() >= least && LocalNumbers()(fields[least - 1]).has_value());
  }

  /// A row of units counts also as a comment, such as "# fm,,GeV" or "# units: [fm] [fm] [GeV]", and also
  /// above the header. It has a field for each title, and more of them name a unit than hold other words.
  void take_commented_units(std::string_view line, std::size_t number) {
    const std::size_t start = line.find_first_not_of("#% \t");
    const bool is_marked = line.substr(0, start).find_first_of("#%") != std::string_view::npos;
    if (start == std::string_view::npos || (!is_marked && number > header_line_)) return;
    line.remove_prefix(std::max(start, line.find(':') + 1));
    for (const char delimiter : {names_.delimiter(), ',', ' '}) {
      std::vector<std::string> fields = split_record(line, delimiter).value_or(std::vector<std::string>());
      if (!fields.empty() && plain_name(fields[0]).rfind("unit", 0) == 0 &&
          fields.size() > names_.titles().size())
        fields.erase(fields.begin());
      if (fields.size() != names_.titles().size() || !are_mostly_units(fields)) continue;
      for (int c = 0; c < column::count; ++c) {
        if (names_.has(c) && names_unit(fields[*names_.place(c)]))
          names_.take_unit(c, fields[*names_.place(c)]);
      }
      return;
    }
  }

  static bool has_letters(const std::string& field) {
    return plain_name(field).find_first_of("abcdefghijklmnopqrstuvwxyz") != std::string::npos;
  }

  /// Whether a field has units of energy or length, and no other word.
  static bool names_unit(const std::string& field) {
    std::string rest = plain_name(field);
    for (const char* unit : {"fm", "gev", "mev", "kev", "/c"}) rest = replace_all(rest, unit, "");
    return has_letters(field) && !has_letters(rest);
  }

  static bool are_mostly_units(const std::vector<std::string>& fields) {
    return 2 * std::count_if(fields.begin(), fields.end(), names_unit) >
           std::count_if(fields.begin(), fields.end(), has_letters);
  }

  /// False if the row is not one of units.
  bool take_row_of_units(const std::vector<std::string>& fields) {
    const auto field = [&](int c) { return fields[*names_.place(c)]; };
    for (int c = 0; c < column::count; ++c) {
      const std::string unit = names_.has(c) ? plain_name(field(c)) : "-";
      const bool is_lost_number =
          unit.find("nan") != std::string::npos || unit == "na" || unit == "n/a" || unit[0] == '#';
      if (is_lost_number || (unit != "1" && LocalNumbers()(unit)) || (c == column::T && unit.empty()))
        return false;
    }
    for (int c = 0; c < column::count; ++c) {
      if (names_.has(c)) names_.take_unit(c, field(c));
    }
    return true;
  }

  double number_in(const std::vector<std::string>& fields, std::size_t place) {
    if (const std::optional<double> value = numbers_(fields[place])) return *value;
    throw InputError(text("column ", place + 1, " (", printable(names_.titles()[place]), ") is ",
                          quoted_token(fields[place]), ", expected a finite number"));
  }

  Content content_;
  ColumnNames names_;
  std::size_t header_line_;
  LocalNumbers numbers_;
  std::string record_;  // a quoted field may span lines
  std::size_t line_ = 1, first_line_ = 0;
  bool is_first_ = true;
  bool has_index_ = false;
  bool has_seen_last_ = false;  // a last column of notes may be left off, but not one of numbers
};

}  // namespace particlize::detail
