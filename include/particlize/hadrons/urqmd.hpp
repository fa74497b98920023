#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "particlize/hadrons/hadron_list.hpp"

namespace particlize::hadrons {

/// The 326 hadrons of UrQMD 3.3, which the paper uses, with the codes and masses that iS3D2 gives them.
inline HadronList urqmd() {
  // clang-format off
  return detail::list_of({
      // name, mass and width in GeV, codes by falling charge
      // mesons without strangeness
      {"pi",            0.138,  0,        {211, 111}},
      {"eta",           0.547,  0,        {221}},
      {"rho",           0.769,  0.151,    {213, 113}},
      {"omega",         0.782,  0.00843,  {223}},
      {"eta'",          0.958,  0.0002,   {331}},
      {"f0(980)",       0.99,   0.1,      {9010221}},
      {"a0(980)",       0.99,   0.1,      {9000211, 9000111}},
      {"phi",           1.019,  0.00443,  {333}},
      {"h1(1170)",      1.17,   0.36,     {10223}},
      {"a1(1260)",      1.23,   0.4,      {20213, 20113}},
      {"b1(1235)",      1.235,  0.142,    {10213, 10113}},
      {"f2(1270)",      1.275,  0.185,    {225}},
      {"f1(1285)",      1.282,  0.024,    {20223}},
      {"a2(1320)",      1.318,  0.107,    {215, 115}},
      {"f0(1370)",      1.37,   0.2,      {10221}},
      {"h1'(1380)",     1.386,  0.09,     {10333}},
      {"omega(1420)",   1.419,  0.174,    {100223}},
      {"f1(1420)",      1.426,  0.055,    {20333}},
      {"rho(1450)",     1.465,  0.31,     {100213, 100113}},
      {"a0(1450)",      1.474,  0.265,    {10211, 10111}},
      {"f2'(1525)",     1.525,  0.076,    {335}},
      {"omega(1650)",   1.649,  0.22,     {30223}},
      {"phi(1680)",     1.681,  0.15,     {100333}},
      {"rho(1700)",     1.72,   0.24,     {30213, 30113}},
      {"phi3(1850)",    1.854,  0.087,    {337}},
      {"phi(1900)",     1.91,   0.09,     {200333}},
      // kaons
      {"K",             0.494,  0,        {321, 311}},
      {"K*(892)",       0.893,  0.05,     {323, 313}},
      {"K1(1270)",      1.273,  0.09,     {10323, 10313}},
      {"K1(1400)",      1.4,    0.174,    {20323, 20313}},
      {"K*(1410)",      1.41,   0.227,    {100323, 100313}},
      {"K*0(1430)",     1.429,  0.287,    {10321, 10311}},
      {"K*2(1430)",     1.43,   0.1,      {325, 315}},
      {"K*(1680)",      1.68,   0.323,    {30323, 30313}},
      // nucleons and Deltas
      {"N",             0.938,  0,        {2212, 2112}},
      {"N(1440)",       1.44,   0.35,     {12212, 12112}},
      {"N(1520)",       1.515,  0.12,     {2124, 1214}},
      {"N(1535)",       1.55,   0.14,     {22212, 22112}},
      {"N(1650)",       1.645,  0.16,     {32212, 32112}},
      {"N(1675)",       1.675,  0.14,     {2216, 2116}},
      {"N(1680)",       1.68,   0.12,     {12216, 12116}},
      {"N(1710)",       1.71,   0.14,     {42212, 42112}},
      {"N(1720)",       1.72,   0.15,     {32124, 31214}},
      {"N(1700)",       1.73,   0.12,     {22124, 21214}},
      {"N(1900)",       1.85,   0.5,      {42124, 41214}},
      {"N(1990)",       1.95,   0.55,     {12128, 11218}},
      {"N(2080)",       2,      0.35,     {52124, 51214}},
      {"N(2190)",       2.15,   0.5,      {22128, 21218}},
      {"N(2220)",       2.22,   0.55,     {2210, 2110}},
      {"N(2250)",       2.25,   0.47,     {12210, 12110}},
      {"Delta",         1.232,  0.115,    {2224, 2214, 2114, 1114}},
      {"Delta(1620)",   1.675,  0.16,     {2222, 2122, 1212, 1112}},
      {"Delta(1600)",   1.7,    0.35,     {32224, 32214, 32114, 31114}},
      {"Delta(1700)",   1.75,   0.35,     {12224, 12214, 12114, 11114}},
      {"Delta(1900)",   1.84,   0.26,     {12222, 12122, 11212, 11112}},
      {"Delta(1905)",   1.88,   0.35,     {2226, 2126, 1216, 1116}},
      {"Delta(1910)",   1.9,    0.25,     {22222, 22122, 21212, 21112}},
      {"Delta(1920)",   1.92,   0.2,      {22224, 22214, 22114, 21114}},
      {"Delta(1930)",   1.97,   0.35,     {12226, 12126, 11216, 11116}},
      {"Delta(1950)",   1.99,   0.35,     {2228, 2218, 2118, 1118}},
      // hyperons
      {"Lambda",        1.116,  0,        {3122}},
      {"Lambda(1405)",  1.407,  0.05,     {13122}},
      {"Lambda(1520)",  1.52,   0.016,    {3124}},
      {"Lambda(1600)",  1.6,    0.15,     {23122}},
      {"Lambda(1670)",  1.67,   0.035,    {33122}},
      {"Lambda(1690)",  1.69,   0.06,     {13124}},
      {"Lambda(1800)",  1.8,    0.3,      {43122}},
      {"Lambda(1810)",  1.81,   0.15,     {53122}},
      {"Lambda(1820)",  1.82,   0.08,     {3126}},
      {"Lambda(1830)",  1.83,   0.095,    {13126}},
      {"Lambda(1890)",  1.89,   0.1,      {23124}},
      {"Lambda(2100)",  2.1,    0.2,      {3128}},
      {"Lambda(2110)",  2.11,   0.2,      {23126}},
      {"Sigma",         1.192,  0,        {3222, 3212, 3112}},
      {"Sigma(1385)",   1.384,  0.036,    {3224, 3214, 3114}},
      {"Sigma(1660)",   1.66,   0.06,     {13222, 13212, 13112}},
      {"Sigma(1670)",   1.67,   0.06,     {13224, 13214, 13114}},
      {"Sigma(1750)",   1.75,   0.09,     {23222, 23212, 23112}},
      {"Sigma(1775)",   1.775,  0.12,     {3226, 3216, 3116}},
      {"Sigma(1915)",   1.915,  0.12,     {13226, 13216, 13116}},
      {"Sigma(1940)",   1.94,   0.22,     {23224, 23214, 23114}},
      {"Sigma(2030)",   2.03,   0.18,     {3228, 3218, 3118}},
      {"Xi",            1.315,  0,        {3322, 3312}},
      {"Xi(1530)",      1.532,  0.009,    {3324, 3314}},
      {"Xi(1690)",      1.7,    0.05,     {13322, 13312}},
      {"Xi(1820)",      1.823,  0.024,    {13324, 13314}},
      {"Xi(1950)",      1.95,   0.06,     {23324, 23314}},
      {"Xi(2030)",      2.025,  0.02,     {3326, 3316}},
      {"Omega",         1.672,  0,        {3334}},
  }, "urqmd");
  // clang-format on
}

/// The 284 hadrons of urqmd() whose codes the osc2u program of urqmd-afterburner can translate.
inline HadronList urqmd_afterburner() {
  const HadronList known = urqmd().where([](const Hadron& hadron) {
    const auto untranslated = {"h1'(1380)", "f1(1420)", "a0(1450)", "Xi(1690)", "N(1900)",
                               "phi(1900)", "N(1990)",  "Xi(1950)", "N(2080)",  "Xi(2030)",
                               "N(2190)",   "N(2220)",  "N(2250)"};
    return std::count(untranslated.begin(), untranslated.end(), hadron.multiplet) == 0;
  });
  return HadronList({known.begin(), known.end()}, "urqmd-afterburner");
}

/// The 321 hadrons of urqmd() that the osc2u of iEBE, which reads OSCAR1997A, can translate, under its older
/// codes. It is the list of iSS.
inline HadronList urqmd_iebe() {
  const std::map<int, int> older_codes{{9010221, 10221}, {9000211, 10211}, {9000111, 10111}, {10221, 20221},
                                       {100223, 50223},  {30223, 60223},   {100213, 40213},  {100113, 40113},
                                       {100323, 30323},  {100313, 30313},  {30323, 40323},   {30313, 40313}};
  std::vector<Hadron> known;
  for (Hadron hadron : urqmd()) {
    if (hadron.multiplet == "f1(1420)" || hadron.multiplet == "a0(1450)" || hadron.multiplet == "phi(1900)")
      continue;
    if (const auto older = older_codes.find(std::abs(hadron.pdg)); older != older_codes.end())
      hadron.pdg = hadron.pdg > 0 ? older->second : -older->second;
    known.push_back(hadron);
  }
  return HadronList(known, "urqmd-iebe");
}

/// The 276 of these that the original osc2u can translate. It has the phi(1680) under the code of the
/// h1'(1380), and one code for the K1(1270) and the K*0(1430), so neither is here.
inline HadronList urqmd_osc2u() {
  std::set<std::string> multiplets;
  for (const Hadron& hadron : urqmd_afterburner()) multiplets.insert(hadron.multiplet);
  std::vector<Hadron> known;
  for (Hadron hadron : urqmd_iebe()) {
    if (multiplets.count(hadron.multiplet) == 0 || hadron.multiplet == "K1(1270)" ||
        hadron.multiplet == "K*0(1430)")
      continue;
    if (hadron.multiplet == "phi(1680)") hadron.pdg = 10333;
    known.push_back(hadron);
  }
  return HadronList(known, "urqmd-osc2u");
}

}  // namespace particlize::hadrons
