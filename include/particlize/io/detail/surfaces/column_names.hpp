#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "particlize/io/detail/text/delimited_rows.hpp"

// Reads the header of a surface table with named columns, for named_table.hpp: which delimiter it has, which
// column holds which quantity, whether the units are GeV and fm, and whether the columns suffice for a cell.
//   - A *title* is a field of the header as it is written, perhaps with a unit: "u^x" or "T [GeV]".
//   - A *quantity* is a value of column::Column, and its *place* is the index of its column in the file.
// See "Any other code" in docs/formats.md.
namespace particlize::detail {

namespace column {
// clang-format off
enum Column {
  tau, x, y, eta, t, z, T,
  dsigma_tau, dsigma_x, dsigma_y, dsigma_eta, dsigma_t, dsigma_z,
  ux, uy, ueta, uz,
  pi_xx, pi_xy, pi_yy, pi_xeta, pi_yeta, pi_xz, pi_yz, bulk,
  muB, muS, muQ, e, P, nB,
  diffusion_x, diffusion_y, diffusion_eta, diffusion_z,
  VS_x, VS_y, VS_eta, VS_z, VQ_x, VQ_y, VQ_eta, VQ_z,
  derivatives, count = derivatives + 20
};
inline constexpr std::array<const char*, derivatives> names{
  "tau", "x", "y", "eta", "t", "z", "T",
  "dsigma_tau", "dsigma_x", "dsigma_y", "dsigma_eta", "dsigma_t", "dsigma_z",
  "ux", "uy", "ueta", "uz",
  "pi_xx", "pi_xy", "pi_yy", "pi_xeta", "pi_yeta", "pi_xz", "pi_yz", "bulk",
  "muB", "muS", "muQ", "e", "P", "nB",
  "diffusion_x", "diffusion_y", "diffusion_eta", "diffusion_z",
  "VS_x", "VS_y", "VS_eta", "VS_z", "VQ_x", "VQ_y", "VQ_eta", "VQ_z"};
// clang-format on

/// The fields that have four derivatives each.
enum Field { of_ux, of_uy, of_uz, of_T, of_alpha };
constexpr int derivative(Field field, int by) { return derivatives + 4 * field + by; }

/// Such as "ux", or "dT_dtau".
inline std::string name(int quantity, bool is_cartesian) {
  if (quantity < derivatives) return names.at(quantity);
  const std::array fields{"ux", "uy", is_cartesian ? "uz" : "ueta", "T", "alpha"};
  const std::array coordinates{is_cartesian ? "t" : "tau", "x", "y", is_cartesian ? "z" : "eta"};
  return text("d", fields.at((quantity - derivatives) / 4), "_d",
              coordinates.at((quantity - derivatives) % 4));
}
}  // namespace column

/// In lower case, and without what only decorates a name.
inline std::string plain_name(std::string name) {
  name.erase(
      std::remove_if(name.begin(), name.end(), [](char c) { return std::strchr("_^{} ", c) != nullptr; }),
      name.end());
  for (char& c : name) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return name;
}

/// Where the unit starts in a title. R writes "T [GeV]" as "T..GeV.".
inline std::size_t start_of_unit(const std::string& title) {
  return std::min({title.find_first_of("[("), title.find(".."), title.size()});
}

/// The plain name of a title, without its unit.
inline std::string bare_name(const std::string& title) {
  return plain_name(title.substr(0, start_of_unit(title)));
}

class ColumnNames {
 public:
  /// Splits a header line at each possible delimiter, and keeps the split in which most titles are known.
  explicit ColumnNames(std::string_view line) {
    line.remove_prefix(std::min(line.find_first_not_of("#% "), line.size()));
    for (const char delimiter : {';', '\t', ',', '|', ' '}) {
      if (const auto fields = split_record(line, delimiter)) {
        const ColumnNames reading(*fields, delimiter);
        if (reading.known() > known()) *this = reading;
      }
    }
  }

  [[nodiscard]] char delimiter() const { return delimiter_; }
  [[nodiscard]] const std::vector<std::string>& titles() const { return titles_; }
  [[nodiscard]] std::optional<std::size_t> place(int quantity) const { return places_.at(quantity); }
  [[nodiscard]] bool has(int quantity) const { return places_.at(quantity).has_value(); }
  [[nodiscard]] long known() const {
    return std::count_if(places_.begin(), places_.end(), [](const auto& place) { return place.has_value(); });
  }

  /// The titles that are not read, but for an index and for components that follow from others.
  [[nodiscard]] const std::vector<std::string>& ignored() const { return ignored_; }

  /// The titles of components along eta whose unit is that of orthonormal ones.
  [[nodiscard]] const std::set<std::string>& orthonormal() const { return orthonormal_; }

  /// A warning if a column that is not used could have been meant as the temperature; empty otherwise.
  [[nodiscard]] std::string doubt() const {
    using namespace column;
    if (!has(tau) || !has(t) || !has(T)) return "";
    const std::string& title = titles_[*place(t)];
    const std::string& temperature = titles_[*place(T)];
    const bool is_clear =
        bare_name(title) == "time" || (title[0] == 't' && (has(z) || temperature[0] == 'T'));
    if (is_clear) return "";
    return text(
        "the columns ", quoted_token(title), " and ", quoted_token(temperature),
        " could both be the temperature; the second is used, so remove or rename the one that is not meant");
  }

  /// Why cells cannot be made from these columns; empty if they can.
  [[nodiscard]] std::string objection() const {
    using namespace column;
    if (!flaw_.empty()) return flaw_;
    const bool is_cartesian = has(dsigma_t);
    constexpr std::array of_cartesian{uz, dsigma_z, pi_xz, pi_yz, diffusion_z, VS_z, VQ_z};
    constexpr std::array of_milne{ueta, dsigma_eta, pi_xeta, pi_yeta, diffusion_eta, VS_eta, VQ_eta};
    const auto along_z = is_cartesian ? of_cartesian : of_milne;
    for (const Column other : is_cartesian ? of_milne : of_cartesian) {
      if (has(other) && (has(dsigma_tau) || is_cartesian))
        return text("the column ", names.at(other), " does not go with ",
                    is_cartesian ? "dsigma_t" : "dsigma_tau",
                    "; give only Milne or only Cartesian components");
    }
    if (is_cartesian && has(dsigma_tau)) return "the columns dsigma_t and dsigma_tau exclude each other";
    const bool is_3d = is_cartesian || !has(tau) || has(eta) ||
                       std::any_of(along_z.begin(), along_z.end(), [&](Column c) { return has(c); });
    const bool has_position = has(tau) || !has(t);
    std::vector<Column> needed{
        has_position ? tau : t, x, y, T, ux, uy, is_cartesian ? dsigma_t : dsigma_tau, dsigma_x, dsigma_y};
    if (is_3d) needed.insert(needed.end(), {has_position ? eta : z, along_z[0], along_z[1]});
    const auto all_or_none = [&](std::vector<Column> group, const std::vector<Column>& longitudinal) {
      const auto is_there = [&](Column c) { return has(c); };
      if (is_3d) group.insert(group.end(), longitudinal.begin(), longitudinal.end());
      if (std::any_of(group.begin(), group.end(), is_there))
        needed.insert(needed.end(), group.begin(), group.end());
    };
    all_or_none({pi_xx, pi_xy, pi_yy}, {along_z[2], along_z[3]});
    all_or_none({diffusion_x, diffusion_y}, {along_z[4]});
    all_or_none({VS_x, VS_y}, {along_z[5]});
    all_or_none({VQ_x, VQ_y}, {along_z[6]});
    std::string missing;
    for (const Column c : needed) missing += has(c) ? "" : text(missing.empty() ? "" : ", ", names.at(c));
    return missing.empty() ? missing : "the header lacks the columns " + missing;
  }

  /// The names of the columns that the gradients need and the header lacks; empty if there are none. In
  /// (2+1)d, u^eta and the derivatives by eta may be left out.
  [[nodiscard]] std::string missing_derivatives() const {
    using namespace column;
    const auto is_there = [&](int c) { return has(c) && is_spelled_[has(dsigma_t) ? 1 : 0].at(c); };
    const bool has_alpha = std::any_of(places_.begin() + derivative(of_alpha, 0), places_.end(),
                                       [](const auto& place) { return place.has_value(); });
    std::string missing;
    for (const Field field : {of_ux, of_uy, of_uz, of_T, of_alpha}) {
      for (int by = 0; by < 4; ++by) {
        const int c = derivative(field, by);
        const bool is_needed =
            (field != of_alpha || has_alpha) && (has(ueta) || has(uz) || (field != of_uz && by != 3));
        if ((is_needed || has(c)) && !is_there(c))
          missing += (missing.empty() ? "" : ", ") + name(c, has(dsigma_t));
      }
    }
    return missing;
  }

  /// Checks the unit of a column, from its title or a row of units, and notes that of an orthonormal
  /// component. Throws InputError if it does not fit the library's GeV and fm.
  void take_unit(int quantity, const std::string& unit) {
    const std::string plain = plain_name(unit);
    if (is_orthonormal(quantity, plain)) orthonormal_.insert(titles_[*place(quantity)]);
    const auto has = [&](const char* part) { return plain.find(part) != std::string::npos; };
    const bool is_energy = quantity == column::T || (quantity >= column::muB && quantity <= column::muQ);
    const bool is_pressure = !is_energy && quantity >= column::pi_xx && quantity <= column::P;
    if (plain.find_first_of("abcdefghijklmnopqrstuvwxyz") == std::string::npos) return;
    const bool is_slope_of_T =
        quantity >= column::derivative(column::of_T, 0) && quantity < column::derivative(column::of_alpha, 0);
    if (is_slope_of_T              ? !has("gev")
        : is_energy || is_pressure ? !has("gev") || has("fm") != is_pressure
                                   : has("ev"))
      throw InputError(text("the column ", column::name(quantity, false), " is in ", quoted_token(unit),
                            ", expected GeV and fm"));
  }

 private:
  ColumnNames(const std::vector<std::string>& fields, char delimiter) : delimiter_(delimiter) {
    for (const std::string& field : fields) {
      const bool is_unit = delimiter == ' ' && !titles_.empty() && (field[0] == '[' || field[0] == '(');
      is_unit ? void(titles_.back() += field) : titles_.push_back(field);
    }
    const auto is_t = [](const std::string& title) { return bare_name(title) == "t"; };
    const auto is_temperature = [](const std::string& title) {
      return bare_name(title) == "temp" || bare_name(title) == "temperature";
    };
    const bool tells_t_apart = std::count_if(titles_.begin(), titles_.end(), is_t) > 1;
    const bool spells_temperature = std::any_of(titles_.begin(), titles_.end(), is_temperature);
    for (std::size_t i = 0; i < titles_.size(); ++i) {
      const std::string unit = titles_[i].substr(start_of_unit(titles_[i]));
      std::string name = bare_name(titles_[i]);
      const bool may_be_time = plain_name(unit).find("ev") == std::string::npos;
      if (name == "t")
        name = may_be_time && (spells_temperature || (tells_t_apart && titles_[i][0] == 't')) ? "time"
                                                                                              : "temperature";
      adopt(i, name, unit);
    }
  }

  static const std::map<std::string, int>& plain_names(bool is_cartesian) {
    static const auto both = [] {
      std::array<std::map<std::string, int>, 2> maps;
      for (int c = 0; c < column::count; ++c) {
        for (int k = 0; k < 2; ++k) maps.at(k)[plain_name(column::name(c, k == 1))] = c;
      }
      return maps;
    }();
    return both[is_cartesian ? 1 : 0];
  }

  /// A coordinate component along eta has one more or one less fm than the others.
  static bool is_orthonormal(int quantity, const std::string& unit) {
    using namespace column;
    const auto has = [&](const char* part) { return unit.find(part) != std::string::npos; };
    if (quantity == ueta) return !unit.empty() && !has("fm");
    return (quantity == dsigma_eta || quantity == pi_xeta || quantity == pi_yeta ||
            quantity == diffusion_eta || quantity == VS_eta || quantity == VQ_eta) &&
           (has("3") || has("³"));
  }

  void adopt(std::size_t place, const std::string& name, const std::string& unit) {
    using namespace column;
    constexpr std::array<std::pair<const char*, Column>, 8> other_names{{{"time", t},
                                                                         {"temperature", T},
                                                                         {"temp", T},
                                                                         {"etas", eta},
                                                                         {"pi", bulk},
                                                                         {"bulkpressure", bulk},
                                                                         {"energydensity", e},
                                                                         {"pressure", P}}};
    constexpr std::array unneeded{"",       "index",  "unnamed:0", "utau",         "ut",         "pitautau",
                                  "pitaux", "pitauy", "pitaueta",  "pietaeta",     "pitt",       "pitx",
                                  "pity",   "pitz",   "pizz",      "diffusiontau", "diffusiont", "vstau",
                                  "vst",    "vqtau",  "vqt"};
    std::optional<int> quantity;
    for (const bool is_cartesian : {false, true}) {
      if (const auto found = plain_names(is_cartesian).find(name); found != plain_names(is_cartesian).end()) {
        quantity = found->second;
        is_spelled_[is_cartesian ? 1 : 0].at(*quantity) = true;
      }
    }
    for (const auto& [other, c] : other_names) quantity = name == other ? c : quantity;
    if (!quantity) {
      if (std::find(unneeded.begin(), unneeded.end(), name) == unneeded.end())
        ignored_.push_back(titles_[place]);
      return;
    }
    try {
      if (has(*quantity))
        throw InputError(text("the header has the column ", column::name(*quantity, false), " twice, as ",
                              quoted_token(titles_[*places_.at(*quantity)]), " and ",
                              quoted_token(titles_[place])));
      places_.at(*quantity) = place;
      take_unit(*quantity, unit);
      if (*quantity >= dsigma_tau && *quantity <= dsigma_z &&
          titles_[place].find('^') < titles_[place].size() - unit.size())
        throw InputError("the column " + quoted_token(titles_[place]) +
                         " has an upper index, expected a lower one");
    } catch (const InputError& error) {
      flaw_ = error.what();
    }
  }

  char delimiter_ = ' ';
  std::vector<std::string> titles_, ignored_;
  std::set<std::string> orthonormal_;
  std::array<std::optional<std::size_t>, column::count> places_{};
  std::array<std::array<bool, column::count>, 2> is_spelled_{};  // as a Milne, and as a Cartesian name
  std::string flaw_;
};

}  // namespace particlize::detail
