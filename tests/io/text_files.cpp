// Files as people save them.

#include <clocale>
#include <iostream>
#include <locale>

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/saved_text.hpp"

using support::in_utf16;
using support::replaced;

namespace {

const std::string clean_text =
    "0.5 1.25 -2.5 0 1.5e-03 -2.5e-04 1e-100 0 0.25 -0.125 0 1.22 0.76 0.208 0.07 -7.5e-06 0 0.078 0 -0.02\n"
    "3.5 -1.5 0.75 0 2.5e-02 1.5e-02 -0.003 0 -0.5 0.375 0 1.21 0.761 0.207 0.02 1.5e-03 0 0.025 0 -0.06\n";

std::vector<double> fingerprint(const std::string& text) {
  std::vector<double> values;
  for (const pz::Cell& c : pz::read_surface(pz::Input::from_memory(text, "file"))) {
    values.insert(values.end(), {c.position.tau, c.position.y, c.frame.ux, c.dsigma[0], c.dsigma[2],
                                 c.state.shear(0, 1), c.state.bulk});
  }
  return values;
}

struct DecimalComma : std::numpunct<char> {
  [[nodiscard]] char do_decimal_point() const override { return ','; }
  [[nodiscard]] char do_thousands_sep() const override { return '.'; }
  [[nodiscard]] std::string do_grouping() const override { return "\3"; }
};

}  // namespace

TEST_CASE("any way of saving the text gives the clean file's cells", "[io]") {
  const std::string& t = clean_text;
  const std::vector<std::string> variants{replaced(t, "\n", "\r\n"),
                                          replaced(t, "\n", "\r"),
                                          "\xEF\xBB\xBF" + t,
                                          in_utf16(t, false, true),
                                          in_utf16(t, true, true),
                                          in_utf16(t, false, false),
                                          replaced(t, " ", "\t"),
                                          replaced(t, " ", ","),
                                          replaced(t, " ", ", "),
                                          replaced(t, " ", ";"),
                                          replaced(replaced(t, " ", ","), "\n", ",\n,,,\n"),
                                          "# tau x y\n% more\n" + replaced(t, "\n", " # cell\n"),
                                          "Freeze-out surface of run 12, 2026\ntau x y eta\n" + t,
                                          "\n\n" + replaced(t, "\n", "\n \n"),
                                          t.substr(0, t.size() - 1),
                                          replaced(t, " 0.", " +0."),
                                          replaced(t, " 0.", " ."),
                                          replaced(t, "e", "D"),
                                          replaced(t, "e-0", "E-00"),
                                          replaced(t, "1e-100", "0.1-099"),
                                          "   " + replaced(t, " ", "    "),
                                          "#### 2 cells\n#3 4 5\n#N cells\n" + t,
                                          t + "\x1A"};
  for (const std::string& text : variants) {
    INFO(text);
    CHECK(fingerprint(text) == fingerprint(t));
  }
}

TEST_CASE("the host's locale changes neither what is read nor what is written", "[io]") {
  const std::vector<double> expected = fingerprint(clean_text);
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new DecimalComma));
  const bool has_c_locale =
      std::setlocale(LC_ALL, "de_DE.UTF-8") != nullptr;  // NOLINT(concurrency-mt-unsafe)
  std::ostringstream out;
  pz::Oscar2013Writer(out).write(12345, {{2212, 1, 0.938, {1.5, 0, 0, 0}, {0.938, 0, 0, 0}}});
  const std::vector<double> found = fingerprint(clean_text);
  std::locale::global(before);
  if (!has_c_locale)
    std::cout << "skipped, since there is no de_DE.UTF-8: the C locale; the C++ one was tested\n";
  CHECK(found == expected);
  CHECK_SAYS(out.str(), "# event 12345 ensemble 0 out 1\n1.5 0 0 0 0.938 0.938 0 0 0 2212 0 1\n");
}

TEST_CASE("bad text is refused with the file, the line and the quantity", "[io]") {
  const auto refusal = [](const std::string& from, const std::string& to) {
    return message_of([&] { return fingerprint(clean_text + clean_text + replaced(clean_text, from, to)); });
  };
  CHECK_SAYS(refusal(" -0.06", ""), "file: line 6: found 19 columns, expected 20");
  CHECK_SAYS(refusal("0.761", "NaN"), "file: line 6: column 13 (T) is 'NaN', expected a finite number");
  CHECK_SAYS(refusal("0.375", "0.3x5"), "line 6: column 10 (u^y) is '0.3x5'");
  for (const char* code : {"#N/A", "#DIV/0!", "#NAME?", "#NV", "#\xC2\xA1VALOR!", "#####,"})
    CHECK_SAYS(refusal("3.5 -1.5", code + std::string(" -1.5")), "line 6: column 1 (tau) is '#");
  CHECK_SAYS(refusal("0.375", "1e999"), "line 6: column 10 (u^y) is inf");
  CHECK_SAYS(refusal("0.375", "********"), "line 6: column 10");
  CHECK_SAYS(refusal("0.375", "0.3-5"), "line 6: column 10");
  CHECK_SAYS(refusal("3.5 -1.5", "0 -1.5"), "line 6: tau is 0 fm");
  CHECK_SAYS(refusal("0.761", "7.61"), "line 6: the temperature");
  CHECK_SAYS(refusal("0.375", std::string(70000, '1')), "line 6: the line is longer than the limit of 65536");
  CHECK_SAYS(message_of([] { return fingerprint(replaced(replaced(clean_text, " ", ","), "0.375", "")); }),
             "line 2: column 10 (u^y) is ''");
  CHECK_SAYS(message_of([] { return fingerprint(replaced(clean_text, ".", ",")); }), "decimal commas");
  CHECK_SAYS(message_of([] { return fingerprint(",23 and no byte before the comma\n"); }), "line 1");
  CHECK_SAYS(message_of([] { return fingerprint("hello world\n"); }),
             "file: line 1: 'hello world' is not a row of numbers");
  CHECK_SAYS(message_of([] { return fingerprint(replaced(clean_text, "0.5 1.25 ", "") + clean_text); }),
             "line 1: found 18 columns");
  CHECK_SAYS(message_of([] {
               return fingerprint(support::joined({20, "-nan"}, " ") + "\n" + clean_text);
             }),
             "line 1: column 1 (tau) is '-nan'");
  CHECK_SAYS(message_of([] { return fingerprint("# T = 0.15\n1 0 0 1 0 0 0.8 0.7 0 0 0 0 0 0 0 0\n"); }),
             "line 2: the flow velocity is 1.06");
}

TEST_CASE("a file that ends inside its last number is refused", "[io]") {
  std::string fixed_format;
  for (const double value : {1., 0., 0., 0., 1., 0., 0., 0., 0., 0., 0., 1.2, 0.76, 0.2, 0., 0., 0., 0., 0.})
    fixed_format += pz::text(value, "e+00 ");
  CHECK(fingerprint(fixed_format + "-2.6e-02") == fingerprint(fixed_format + "-2.6e-02\n"));
  CHECK(fingerprint(fixed_format + "-0.026\n") == fingerprint(fixed_format + "-2.6e-02\n"));
  for (const char* rest : {"-2.6e-0", "-2.6", "-2."})
    CHECK_SAYS(message_of([&] { return fingerprint(fixed_format + rest); }),
               "line 1: the file seems to be cut off");

  const std::string row = "1 0 0 0 1 0 0 0 0 0 0 1.2 0.76 0.2 0 0 0 0 0 ";
  const std::string rows = support::joined({12, row + "-0.02"}, "\n") + "\n";
  CHECK(fingerprint(rows + row + "-0.03") == fingerprint(rows + row + "-0.03\n"));
  CHECK_SAYS(message_of([&] { return fingerprint(rows + row + "-7.5"); }),
             "cut off in its last number, '-7.5'");
}

TEST_CASE("numbers are rounded as the C library rounds them", "[io]") {
  support::Dice dice(9);
  int wrong = 0;
  for (int i = 0; i < 50000; ++i) {
    std::array<char, 64> text{};
    static_cast<void>(std::snprintf(text.data(), text.size(), i % 2 == 0 ? "%.*g" : "%.*e", i % 23,
                                    dice.uniform(-1, 1) * dice.log_uniform(1e-40, 1e40)));
    wrong += pz::parse_number(text.data()) == std::strtod(text.data(), nullptr) ? 0 : 1;
  }
  CHECK(wrong == 0);
  CHECK(pz::parse_number("1e-999") == 0.0);
  for (const char* token : {"", ".", "-", "1e", "1e+", "0x10", "1 2", "nan"})
    CHECK_FALSE(pz::parse_number(token));
}

TEST_CASE("a table with named columns reads as a spreadsheet or pandas saves it", "[io]") {
  const std::string t =
      "tau,x,y,T,ux,uy,dsigma_tau,dsigma_x,dsigma_y,Pi,note\n5,1,-2.5,0.15,0.5,0,1500.5,0,2,-0.01,a\n6,1,2,0."
      "15,0.25,0,500,0,3,-0.02,b\n";
  const std::string german = replaced(replaced(t, ",", ";"), ".", ",");
  for (const std::string& text :
       {german, replaced(german, "1500,5", "1.500,5"), replaced(german, "1500,5", "1 500,5"),
        replaced(t, "note\n", "note\nfm,fm,fm,GeV,1,-,fm^3,fm^3,fm^3,GeV/fm^3,\n"), replaced(t, ",", "\t"),
        replaced(t, ",", "  "), in_utf16(german, false, true), "sep=;\n" + german,
        replaced(t, "Pi", "Pi..GeV.fm.3."), "my run\n\n" + t + ",,,\n",
        replaced(t, "tau,x,y,T,", "TAU,X [fm],Y,t (GeV),"), replaced(t, ",a", ",\"a, \"\"b\"\"\nc\""),
        replaced(replaced("," + t, "\n5", "\n0,5"), "\n6", "\n1,6"),
        replaced(replaced(t, "\n5", "\n\"1\",5"), "\n6", "\n\"2\",6"), replaced(t, "0.15", "\"0.15\""),
        replaced(t, "\n6", "\n#5,1,1,0.15,0,0,1,0,0,0,c\n" + t.substr(0, t.find('\n')) + "\n6"),
        replaced(t, "-", "\xE2\x88\x92")}) {
    INFO(text);
    CHECK(fingerprint(text) == fingerprint(t));
  }
  CHECK_SAYS(pz::read_surface(pz::Input::from_memory(t)).warnings().at(0), "not used: 'note'");
  const auto refusal = [&](const std::string& from, const std::string& to) {
    return message_of([&] { return fingerprint(replaced(t, from, to)); });
  };
  CHECK_SAYS(refusal(",uy,", ",vy,"), "line 1: the header lacks the columns uy");
  CHECK_SAYS(refusal("note", "pi_xx"), "lacks the columns pi_xy, pi_yy");
  CHECK_SAYS(refusal("note", "eta"), "lacks the columns ueta, dsigma_eta");
  CHECK_SAYS(refusal("note", "uz"), "uz does not go with dsigma_tau");
  CHECK_SAYS(refusal("note", "UX"), "the column ux twice");
  CHECK_SAYS(refusal("Pi", "Pi [1/fm^4]"), "expected GeV and fm");
  CHECK_SAYS(refusal("Pi", "Pi [GeV^4]"), "expected GeV and fm");
  CHECK_SAYS(refusal("dsigma_x", "dsigma^x"), "has an upper index");
  CHECK_SAYS(refusal("\n6", "\n# tau,x,y,T,uy,ux,dsigma_tau,dsigma_x,dsigma_y,Pi,note\n6"),
             "line 3: this header differs");
  CHECK_SAYS(refusal("0.15", "0.76"), "expected GeV");
  CHECK_SAYS(refusal("\n6", "\n#N/A"), "line 3: column 1 (tau) is '#N/A'");
  CHECK_SAYS(refusal("0.25", ""), "line 3: column 5 (ux) is ''");
  CHECK_SAYS(refusal("0.25", "0,25"), "line 3: found 12 fields");
  CHECK_SAYS(refusal(",b", ",\"b"), "a quote is not closed");
  CHECK_SAYS(message_of([&] { return fingerprint(replaced(german, ";500;", ";1.500;")); }),
             "earlier numbers have a ','");
}

TEST_CASE("seventeen digits read back as the same double, in the layout of printf", "[io]") {
  support::Dice dice(3);
  std::vector<double> values{0, 1, 10, 1e-9, 1e15, 1e-300, 0.001, 1000};
  for (int k = -12; k < 18; ++k)
    values.insert(values.end(), {std::nextafter(std::pow(10, k), 0), std::ldexp(1, 3 * k)});
  for (int i = 0; i < 20000; ++i) values.push_back((i % 2 == 0 ? 1 : -1) * dice.log_uniform(1e-12, 1e18));
  int faults = 0;
  for (const double value : values) {
    const pz::detail::SeventeenDigits digits(value);
    std::string exact;
    pz::append_number(exact, value, std::chars_format::scientific, 16);
    faults += pz::parse_number(digits.text()) == value && digits.text().size() == exact.size() ? 0 : 1;
  }
  CHECK(faults == 0);
}
