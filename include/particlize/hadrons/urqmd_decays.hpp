#pragma once

#include "particlize/hadrons/detail/channel_rows.hpp"
#include "particlize/hadrons/urqmd.hpp"

namespace particlize::hadrons {

/// Decay channels for urqmd() or a list that is made from it, with UrQMD's branching ratios as iS3D2 has
/// them. The eta and the Sigma0 decay.
inline DecayTable urqmd_decays(const HadronList& list = urqmd()) {
  // clang-format off
  DecayTable table = detail::table_of(list, {
      // multiplet, and its channels in percent
      {"rho",          "100 pi pi"},
      {"omega",        "89 pi pi pi, 9 pi gamma, 2 pi+ pi-"},
      {"eta'",         "65 eta pi pi, 30 rho gamma, 3 omega gamma, 2 gamma gamma"},
      {"f0(980)",      "70 pi pi, 30 K anti-K"},
      {"a0(980)",      "90 eta pi, 10 K anti-K"},
      {"phi",          "84 K anti-K, 13 rho pi, 2 pi pi pi, 1 eta gamma"},
      {"h1(1170)",     "90 rho pi, 10 pi pi pi"},
      {"a1(1260)",     "90 rho pi, 10 pi gamma"},
      {"b1(1235)",     "90 omega pi, 10 rho eta"},
      {"f2(1270)",     "50 pi pi, 30 pi pi pi pi, 20 K anti-K"},
      {"f1(1285)",     "53 eta pi pi, 33 pi pi pi pi, 9 K anti-K pi, 5 rho gamma"},
      {"a2(1320)",     "70 rho pi, 14 eta pi, 11 omega pi pi, 5 K anti-K"},
      {"f0(1370)",     "70 pi pi pi pi, 20 K anti-K, 10 pi pi"},
      {"h1'(1380)",    "50 K*(892) anti-K, 50 anti-K*(892) K"},
      {"omega(1420)",  "100 rho pi"},
      {"f1(1420)",     "48 K*(892) anti-K, 48 anti-K*(892) K, 4 pi pi pi"},
      {"rho(1450)",    "50 pi pi, 50 pi pi pi pi"},
      {"a0(1450)",     "82.8 omega pi pi, 7.7 eta pi, 6.8 K anti-K, 2.7 eta' pi"},
      {"f2'(1525)",    "89 K anti-K, 10 eta eta, 1 pi pi"},
      {"omega(1650)",  "50 rho pi, 50 omega pi pi"},
      {"phi(1680)",    "40 K*(892) anti-K, 40 anti-K*(892) K, 10 K anti-K, 10 K anti-K pi"},
      {"rho(1700)",    "70 rho pi pi, 20 pi pi, 10 pi pi pi pi"},
      {"phi3(1850)",   "64.4 K anti-K, 17.8 K*(892) anti-K, 17.8 anti-K*(892) K"},
      {"phi(1900)",    "70 K anti-K, 20 pi pi, 10 eta eta"},
      {"K*(892)",      "100 K pi"},
      {"K1(1270)",     "47 K*(892) pi, 42 rho K, 11 omega K"},
      {"K1(1400)",     "96 K*(892) pi, 3 rho K, 1 omega K"},
      {"K*(1410)",     "65 K*(892) pi, 30 K pi, 5 rho K"},
      {"K*0(1430)",    "100 K pi"},
      {"K*2(1430)",    "50 K pi, 25 K*(892) pi, 13 K*(892) pi pi, 9 rho K, 3 omega K"},
      {"K*(1680)",     "40 K pi, 30 K*(892) pi, 30 rho K"},
      {"N(1440)",      "65 N pi, 25 Delta pi, 10 N pi pi"},
      {"N(1520)",      "60 N pi, 20 Delta pi, 15 N rho, 5 N pi pi"},
      {"N(1535)",      "60 N pi, 30 N eta, 5 N pi pi, 5 N(1440) pi"},
      {"N(1650)",      "60 N pi, 10 Delta pi, 7 Lambda K, 6 N eta, 6 N rho, 5 N(1440) pi, 4 N pi pi, "
                       "2 Sigma K"},
      {"N(1675)",      "55 Delta pi, 40 N pi, 5 N(1440) pi"},
      {"N(1680)",      "60 N pi, 15 Delta pi, 10 N rho, 10 N pi pi, 5 N(1440) pi"},
      {"N(1710)",      "21 N pi pi, 20 Delta pi, 16 N pi, 15 N eta, 10 N(1440) pi, 10 Lambda K, 5 N rho, "
                       "3 Sigma K"},
      {"N(1720)",      "73 N rho, 10 N pi, 10 Lambda K, 5 N pi pi, 2 Sigma K"},
      {"N(1700)",      "40 Delta pi, 30 N pi pi, 20 N rho, 5 N pi, 5 N(1440) pi"},
      {"N(1900)",      "39 N omega, 30 N pi, 15 N rho, 14 N eta, 2 Lambda K"},
      {"N(1990)",      "43 N rho, 19 N pi pi, 14 Delta pi, 12 N pi, 5 N(1440) pi, 4 N f0(980), 3 Lambda K"},
      {"N(2080)",      "42 N pi, 15 N omega, 12 N rho, 12 Lambda K, 10 Delta pi, 5 N pi pi, 4 N eta"},
      {"N(2190)",      "29 N pi, 24 N rho, 15 Delta pi, 12 Lambda K, 10 N pi pi, 5 N omega, 5 N(1440) pi"},
      {"N(2220)",      "29 N pi, 22 N rho, 20 Delta pi, 17 N pi pi, 12 Lambda K"},
      {"N(2250)",      "25 N rho, 20 N pi pi, 20 Delta pi, 18 N pi, 12 Lambda K, 5 N(1440) pi"},
      {"Delta",        "99.4 N pi, 0.6 N gamma"},
      {"Delta(1620)",  "65 Delta pi, 15 N pi, 15 N(1440) pi, 5 N rho"},
      {"Delta(1600)",  "65 Delta pi, 25 N(1440) pi, 10 N pi"},
      {"Delta(1700)",  "55 Delta pi, 25 N rho, 20 N pi"},
      {"Delta(1900)",  "25 N pi, 25 N rho, 25 Delta pi, 25 N(1440) pi"},
      {"Delta(1905)",  "80 N rho, 18 N pi, 2 Delta pi"},
      {"Delta(1910)",  "35 Delta pi, 30 N pi, 25 N(1440) pi, 10 N rho"},
      {"Delta(1920)",  "40 Delta pi, 30 N(1440) pi, 27 N pi, 3 Sigma K"},
      {"Delta(1930)",  "28 N(1440) pi, 22 N rho, 20 Delta pi, 15 N pi, 15 Sigma K"},
      {"Delta(1950)",  "38 N pi, 20 Delta pi, 18 N(1440) pi, 12 Sigma K, 8 N rho, 4 N a0(980)"},
      {"Lambda(1405)", "100 Sigma pi"},
      {"Lambda(1520)", "45 N anti-K, 43 Sigma pi, 11 Sigma(1385) pi, 1 Lambda gamma"},
      {"Lambda(1600)", "65 Sigma pi, 35 N anti-K"},
      {"Lambda(1670)", "50 Sigma pi, 30 Lambda eta, 20 N anti-K"},
      {"Lambda(1690)", "45 Sigma pi, 30 Sigma(1385) pi, 25 N anti-K"},
      {"Lambda(1800)", "40 N anti-K, 20 N anti-K*(892), 20 Sigma pi, 20 Sigma(1385) pi"},
      {"Lambda(1810)", "45 N anti-K*(892), 35 N anti-K, 20 Sigma pi"},
      {"Lambda(1820)", "65 N anti-K, 14 Sigma pi, 11 Lambda eta, 10 Sigma(1385) pi"},
      {"Lambda(1830)", "70 Sigma pi, 20 Sigma(1385) pi, 10 N anti-K"},
      {"Lambda(1890)", "35 N anti-K, 30 Sigma(1385) pi, 20 N anti-K*(892), 10 Sigma pi, 5 Lambda omega"},
      {"Lambda(2100)", "35 N anti-K, 30 Sigma(1385) pi, 20 N anti-K*(892), 8 Lambda omega, 5 Sigma pi, "
                       "2 Lambda eta"},
      {"Lambda(2110)", "45 N anti-K*(892), 30 Sigma pi, 25 N anti-K"},
      {"Sigma(1385)",  "88 Lambda pi, 12 Sigma pi"},
      {"Sigma(1660)",  "35 Sigma pi, 35 Lambda pi, 30 N anti-K"},
      {"Sigma(1670)",  "70 Sigma pi, 15 N anti-K, 15 Lambda pi"},
      {"Sigma(1750)",  "55 Sigma eta, 40 N anti-K, 5 Sigma(1385) pi"},
      {"Sigma(1775)",  "40 N anti-K, 23 Lambda pi, 23 Lambda(1520) pi, 10 Sigma(1385) pi, 4 Sigma pi"},
      {"Sigma(1915)",  "40 Sigma pi, 40 Lambda pi, 15 N anti-K, 5 Sigma(1385) pi"},
      {"Sigma(1940)",  "15 N anti-K*(892), 15 Sigma pi, 15 Sigma(1385) pi, 15 Lambda pi, "
                       "15 Lambda(1520) pi, 15 Delta anti-K, 10 N anti-K"},
      {"Sigma(2030)",  "20 N anti-K, 20 Lambda pi, 18 Lambda(1520) pi, 18 Delta anti-K, 10 Sigma pi, "
                       "10 Sigma(1385) pi, 4 N anti-K*(892)"},
      {"Xi(1530)",     "98 Xi pi, 2 Xi gamma"},
      {"Xi(1690)",     "70 Lambda anti-K, 20 Sigma anti-K, 10 Xi pi"},
      {"Xi(1820)",     "70 Lambda anti-K, 15 Xi pi, 15 Sigma anti-K"},
      {"Xi(1950)",     "50 Lambda anti-K, 25 Xi pi, 25 Sigma anti-K"},
      {"Xi(2030)",     "70 Sigma anti-K, 20 Lambda anti-K, 10 Xi pi"},
  });
  // clang-format on
  for (const int pdg : {221, 3212, -3212}) table.stable.erase(pdg);
  return table;
}

}  // namespace particlize::hadrons
