#pragma once

#include "particlize/hadrons/detail/channel_rows.hpp"
#include "particlize/hadrons/smash.hpp"

namespace particlize::hadrons {

/// Decay channels for smash(), with the branching ratios of SMASH 3.3 to 0.1 %. The eta and the Sigma0 are
/// stable.
inline DecayTable smash_decays(const HadronList& list = smash()) {
  // clang-format off
  return detail::table_of(list, {
      // multiplet, and its channels in percent
      {"rho",          "100 pi pi"},
      {"omega",        "90 rho pi, 8.5 pi gamma, 1.5 pi+ pi-"},
      {"sigma",        "100 pi pi"},
      {"eta'",         "66 sigma eta, 29.2 rho gamma, 2.6 omega gamma, 2.2 gamma gamma"},
      {"a0(980)",      "86 eta pi, 14 K anti-K"},
      {"f0(980)",      "70 pi pi, 30 K anti-K"},
      {"phi",          "49.3 K+ K-, 34.1 K0 anti-K0, 15.2 rho pi, 1.3 eta gamma, 0.1 pi gamma"},
      {"h1(1170)",     "100 rho pi"},
      {"b1(1235)",     "90 omega pi, 10 rho eta"},
      {"a1(1260)",     "100 rho pi"},
      {"f2",           "50 pi pi, 45 rho rho, 5 K anti-K"},
      {"f1(1285)",     "55 sigma eta, 35.4 rho rho, 9.6 a0(980) pi"},
      {"eta(1295)",    "100 a0(980) pi"},
      {"pi(1300)",     "100 rho pi"},
      {"a2(1320)",     "70 rho pi, 14.5 eta pi, 10.6 omega rho, 4.9 K anti-K"},
      {"f0(1370)",     "70 rho rho, 20 K anti-K, 10 pi pi"},
      {"pi1(1400)",    "100 eta pi"},
      {"eta(1405)",    "50 a0(980) pi, 30 rho rho, 10 f0(980) eta, 5 K*(892) anti-K, 5 anti-K*(892) K"},
      {"omega(1420)",  "100 rho pi"},
      {"f1(1420)",     "100 a0(980) pi"},
      {"rho(1450)",    "70 rho rho, 10 pi pi, 10 rho eta, 10 K anti-K"},
      {"a0(1450)",     "82.8 omega rho, 7.7 eta pi, 6.8 K anti-K, 2.7 eta' pi"},
      {"eta(1475)",    "100 a0(980) pi"},
      {"f0(1500)",     "49.5 rho rho, 34.9 pi pi, 8.6 K anti-K, 5.1 eta eta, 1.9 eta' eta"},
      {"f2'(1525)",    "88.8 K anti-K, 10.4 eta eta, 0.8 pi pi"},
      {"eta2(1645)",   "25 a2(1320) pi, 25 a0(980) pi, 25 sigma eta, 12.5 K*(892) anti-K, "
                       "12.5 anti-K*(892) K"},
      {"pi1(1600)",    "33.3 b1(1235) pi, 33.3 eta' pi, 33.3 f1(1285) pi"},
      {"omega3(1670)", "50 rho pi, 50 sigma omega"},
      {"omega(1650)",  "50 rho pi, 50 sigma omega"},
      {"pi2(1670)",    "37.1 f2 pi, 23.3 rho pi, 13.9 anti-K*(892) K, 13.9 K*(892) anti-K, 10.1 sigma pi, "
                       "1.8 omega rho"},
      {"phi(1680)",    "40 anti-K*(892) K, 40 K*(892) anti-K, 10 K anti-K, 5 sigma omega, 5 phi eta"},
      {"rho3(1690)",   "55 rho rho, 23.6 pi pi, 16 omega rho, 1.9 K*(892) anti-K, 1.9 anti-K*(892) K, "
                       "1.6 K anti-K"},
      {"rho(1700)",    "80 rho rho, 20 pi pi"},
      {"f0(1710)",     "25 K anti-K, 25 eta eta, 25 pi pi, 25 omega omega"},
      {"pi(1800)",     "17.2 f0(980) pi, 17.2 f0(1370) pi, 17.2 a0(980) eta, 17.2 f0(1500) pi, "
                       "14.2 sigma pi, 8.6 anti-K*0(1430) K, 8.6 K*0(1430) anti-K"},
      {"phi3(1850)",   "50 K anti-K, 25 anti-K*(892) K, 25 K*(892) anti-K"},
      {"f2(1950)",     "25 K*(892) anti-K*(892), 25 rho rho, 25 eta eta, 25 K anti-K"},
      {"a4(2040)",     "16.7 K anti-K, 16.7 rho pi, 16.7 f2 pi, 16.7 omega rho, 16.7 eta pi, 16.7 eta' pi"},
      {"f2(2010)",     "50 phi phi, 50 K anti-K"},
      {"f4(2050)",     "40.3 omega omega, 40.3 a2(1320) pi, 17.1 pi pi, 1 K anti-K, 1 rho rho, 0.2 eta eta"},
      {"f2(2300)",     "50 phi phi, 50 K anti-K"},
      {"f2(2340)",     "50 phi phi, 50 eta eta"},
      {"K*(892)",      "100 K pi"},
      {"K1(1270)",     "42 rho K, 28 K*0(1430) pi, 16 K*(892) pi, 11 omega K, 3 f0(1370) K"},
      {"K1(1400)",     "94 K*(892) pi, 3 rho K, 2 f0(1370) K, 1 omega K"},
      {"K*(1410)",     "86.4 K*(892) pi, 7 rho K, 6.6 K pi"},
      {"K*2(1430)",    "49.7 K pi, 24.6 K*(892) pi, 14.2 K*(892) rho, 8.7 rho K, 2.9 omega K"},
      {"K*0(1430)",    "92 K pi, 7 eta K, 1 eta' K"},
      {"K*(1680)",     "38.7 K pi, 31.4 rho K, 29.9 K*(892) pi"},
      {"K2(1770)",     "100 K*2(1430) pi"},
      {"K*3(1780)",    "26.8 rho K, 25.9 eta K, 17.3 K*(892) pi, 16.2 K pi, 13.8 K*2(1430) pi"},
      {"K2(1820)",     "25 K*2(1430) pi, 25 K*(892) pi, 25 f2 K, 25 omega K"},
      {"K*4(2045)",    "36 K*(892) rho, 29.4 K*(892) omega, 24.3 K pi, 10.3 phi K*(892)"},
      {"N(1440)",      "60 N pi, 24 Delta pi, 16 N sigma"},
      {"N(1535)",      "52 N eta, 36 N pi, 5 N(1440) pi, 3.2 N rho, 2 N sigma, 1.8 Delta pi"},
      {"N(1520)",      "65 N pi, 22 Delta pi, 11 N rho, 2 N sigma"},
      {"N(1650)",      "48.7 N pi, 19.1 N eta, 10.5 N(1440) pi, 9.6 Delta pi, 8.3 Lambda K, 3.8 N sigma"},
      {"N(1675)",      "48.5 Delta pi, 42.4 N pi, 8.1 N sigma, 1 N eta"},
      {"N(1680)",      "60 N pi, 20 Delta pi, 19 N sigma, 1 N eta"},
      {"N(1700)",      "79.6 Delta pi, 9.7 N pi, 6.8 N(1440) pi, 3.9 N(1520) pi"},
      {"N(1710)",      "34.9 N eta, 27.3 N pi, 17.5 Delta pi, 13.1 N(1535) pi, 5.1 Lambda K, 1.1 N omega, "
                       "1 Sigma K"},
      {"N(1720)",      "53 Delta pi, 15 N pi, 12 N omega, 8 N sigma, 5 Lambda K, 3 N eta, 2 N(1520) pi, "
                       "1 N rho, 1 N(1440) pi"},
      {"N(1880)",      "23.8 Sigma K, 19.2 Delta pi, 17.6 N eta, 15.9 N sigma, 10 N omega, "
                       "5.9 N(1535) pi, 3.3 N a0(980), 2.5 N pi, 1 Lambda K, 0.8 Lambda K*(892)"},
      {"N(1875)",      "35.2 N sigma, 25.4 Delta pi, 16.5 N omega, 5.5 Sigma K*(892), 4.4 N(1440) pi, "
                       "3.3 N pi, 3.3 N rho, 2.2 Lambda K*(892), 1.1 N eta, 1.1 N(1520) pi, 1 Lambda K, "
                       "1 Sigma K"},
      {"N(1895)",      "21.5 N eta, 19.9 Sigma K, 17.2 N eta', 17.2 N omega, 4.3 N rho, 4.3 N(1440) pi, "
                       "4.3 Lambda K*(892), 3.7 Lambda K, 3.2 N pi, 3.2 Delta pi, 1.1 N sigma"},
      {"N(1900)",      "33 Delta pi, 15.5 N(1520) pi, 11.7 N eta, 9.7 N omega, 7.8 N(1535) pi, "
                       "5.7 Sigma K, 4.9 N sigma, 3.9 N pi, 3.9 N eta', 2 Lambda K, 1 Lambda K*(892), "
                       "1 Sigma K*(892)"},
      {"N(2080)",      "35.7 N pi, 22.3 N rho, 11.2 N(1535) rho, 11.2 Delta pi, 7.8 N omega, 5.6 N sigma, "
                       "4.5 N eta, 1.1 N phi, 0.6 Lambda K, 0.1 N f0(980)"},
      {"N(1990)",      "35.7 N sigma, 19.9 N rho, 14.9 Delta pi, 11.9 N pi, 5.9 Lambda K, 5 N(1440) pi, "
                       "3 Lambda K*(892), 3 Sigma K*(892), 0.8 Sigma K"},
      {"N(2190)",      "33.4 Delta pi, 23.9 N rho, 11.6 N pi, 10 N(1535) rho, 9 N sigma, 5 N omega, "
                       "5 N(1440) pi, 1 N phi, 0.8 Lambda K*(892), 0.3 N f0(980)"},
      {"N(2100)",      "23 N(1520) pi, 15 N sigma, 13 N omega, 11 Lambda K*(892), 10 N rho, 9 Delta pi, "
                       "8 N pi, 5 N eta, 5 N eta', 0.5 Lambda K, 0.4 N phi"},
      {"N(2120)",      "54.7 Delta pi, 14.9 N(1535) pi, 11.9 N omega, 9 N sigma, 5 N pi, 4 N eta', "
                       "0.3 N phi, 0.2 Lambda K*(892)"},
      {"N(2060)",      "19.7 N(1680) pi, 17.9 N(1520) pi, 12.5 N(1440) pi, 10 Lambda K, 9 Delta pi, "
                       "8.1 N sigma, 6.3 N pi, 5.4 N omega, 5 Sigma K, 4.5 N eta, 0.9 N rho, "
                       "0.9 Lambda K*(892)"},
      {"N(2220)",      "24.8 N rho, 22.5 Delta pi, 19.1 N sigma, 16.9 N pi, 15.8 N(1535) rho, "
                       "0.5 N f0(980), 0.3 N phi"},
      {"N(2250)",      "28 N rho, 24.6 Delta pi, 22.4 N sigma, 11.2 N(1535) rho, 5.6 N pi, "
                       "5.6 N(1440) pi, 1.1 Lambda K, 0.9 N phi, 0.3 Lambda K*(892), 0.1 N f0(980)"},
      {"Delta",        "100 N pi"},
      {"Delta(1620)",  "53 Delta pi, 30 N pi, 12 N rho, 5 N(1440) pi"},
      {"Delta(1700)",  "40 Delta pi, 30 N rho, 20 N pi, 5 Delta eta, 4 N(1520) pi, 1 N(1535) pi"},
      {"Delta(1905)",  "76 Delta pi, 10 N pi, 6 N rho, 5 N(1680) pi, 2 Delta eta, 1 N(1535) pi"},
      {"Delta(1900)",  "35.1 Delta pi, 29.2 N rho, 17.1 N(1440) pi, 11 N pi, 5 N(1520) pi, "
                       "1 Sigma K*(892), 1 Delta eta, 0.6 Sigma K"},
      {"Delta(1930)",  "43.6 Delta pi, 38.4 N(1440) pi, 15.6 N pi, 2.1 Sigma K*(892), 0.3 Sigma K"},
      {"Delta(1950)",  "55 N(1440) pi, 25 N pi, 9 Delta pi, 9 N(1680) pi, 1 Delta eta, 0.5 Sigma K*(892), "
                       "0.4 Sigma K"},
      {"Delta(1910)",  "38.4 Delta pi, 29.6 N pi, 11.8 Delta eta, 8.9 N(1440) pi, 5.9 Sigma K*(892), "
                       "5.4 Sigma K"},
      {"Delta(1920)",  "57.9 Delta pi, 14.7 N pi, 9.8 Delta eta, 5.8 Sigma K, 3.9 Sigma K*(892), "
                       "3.9 N(1520) pi, 2.9 N(1440) pi, 1 N(1535) pi"},
      {"Lambda(1405)", "100 Sigma pi"},
      {"Lambda(1520)", "46.2 N anti-K, 42 Sigma pi, 10 Lambda sigma, 0.9 Sigma rho, 0.9 Lambda gamma"},
      {"Lambda(1600)", "35 N anti-K*(892), 30 Sigma(1385) pi, 20 Sigma pi, 15 N anti-K"},
      {"Lambda(1670)", "44.2 Sigma pi, 29.2 N anti-K, 21.6 Lambda eta, 5 N anti-K*(892)"},
      {"Lambda(1690)", "30 Sigma pi, 25 N anti-K, 25 Lambda sigma, 20 Sigma rho"},
      {"Lambda(1800)", "44.4 N anti-K, 18.9 Sigma(1385) pi, 17.8 N anti-K*(892), 12.2 Lambda eta, "
                       "6.7 Sigma pi"},
      {"Lambda(1810)", "44 N anti-K*(892), 34 N anti-K, 12 Sigma(1385) pi, 10 Sigma pi"},
      {"Lambda(1820)", "79.3 N anti-K, 9.8 Sigma(1385) pi, 7.3 Sigma pi, 3.7 N anti-K*(892)"},
      {"Lambda(1830)", "68.6 Sigma(1385) pi, 28.6 Sigma pi, 2.9 N anti-K"},
      {"Lambda(1890)", "42.1 N anti-K, 26.3 Sigma(1385) pi, 21.1 N anti-K*(892), 10.5 Sigma pi"},
      {"Lambda(2100)", "53.6 N anti-K, 23.8 N anti-K*(892), 9.5 Lambda omega, 6 Sigma pi, 3.6 Lambda eta, "
                       "3.6 Xi K"},
      {"Lambda(2110)", "35 N anti-K*(892), 30 N anti-K, 25 Sigma pi, 5 Lambda omega, 5 Sigma(1385) pi"},
      {"Lambda(2350)", "50 N anti-K, 50 Sigma pi"},
      {"Sigma(1385)",  "86.4 Lambda pi, 11.6 Sigma pi, 1.2 Lambda gamma, 0.7 Sigma+ gamma"},
      {"Sigma(1660)",  "35 N anti-K, 20 Lambda(1520) pi, 15 Lambda pi, 15 Sigma pi, 15 Sigma(1385) pi"},
      {"Sigma(1670)",  "42.9 Sigma pi, 17.1 Lambda pi, 14.3 N anti-K, 13.3 Lambda(1520) pi, "
                       "12.4 Sigma(1385) pi"},
      {"Sigma(1750)",  "40 N anti-K, 28 Sigma eta, 14 Lambda pi, 10 N anti-K*(892), 8 Sigma pi"},
      {"Sigma(1775)",  "39.6 N anti-K, 25.7 Lambda(1520) pi, 15.8 Lambda pi, 13.9 Sigma(1385) pi, "
                       "5 Sigma pi"},
      {"Sigma(1915)",  "59 Lambda(1520) pi, 20 N anti-K, 9 Sigma pi, 7 Lambda pi, 5 Sigma(1385) pi"},
      {"Sigma(1940)",  "20.4 N anti-K, 17.3 Lambda(1520) pi, 16.3 Sigma(1385) pi, 16.3 Delta anti-K, "
                       "16.3 N anti-K*(892), 7.1 Lambda pi, 6.1 Sigma pi"},
      {"Sigma(2030)",  "23.9 N anti-K, 18.7 Lambda(1520) pi, 16.3 Lambda pi, 15.3 Delta anti-K, "
                       "14.4 Sigma(1385) pi, 4.8 Sigma pi, 4.8 N anti-K*(892), 1.9 Xi K"},
      {"Sigma(2250)",  "65 Sigma pi, 20 N anti-K, 15 Lambda pi"},
      {"Xi(1530)",     "100 Xi pi"},
      {"Xi(1690)",     "33.3 Lambda anti-K, 33.3 Sigma anti-K, 33.3 Xi pi"},
      {"Xi(1820)",     "70 Lambda anti-K, 10 Sigma anti-K, 10 Xi pi, 10 Xi(1530) pi"},
      {"Xi(1950)",     "44.4 Lambda anti-K, 44.4 Xi pi, 11.1 Sigma anti-K"},
      {"Xi(2030)",     "80 Sigma anti-K, 20 Lambda anti-K"},
      {"Omega(2250)",  "100 Xi(1530) anti-K"},
  });
  // clang-format on
}

}  // namespace particlize::hadrons
