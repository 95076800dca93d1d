#include "study/config/study_file.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <set>
#include <tuple>

namespace phstudy {
namespace {

using testing::AllOf;
using testing::HasSubstr;

std::string complaint_about(const std::string& text) {
  try {
    parse_study(text, "s.yaml");
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  return "accepted";
}

const std::string whole_study = R"(name: filters
inputs:
  - data/*.h5
  - {files: more.h5, devices: [a*, b]}
input_options: {z0: [50, 75], parameter_table: lots.csv}
bands:
  - {name: full}
  - {name: pass, from: 10 MHz, to: 2GHz, devices: a*, fit: {order: 9, target_error: 0.5 dB}}
  - {name: low, to: 5 rad/s}
fit:
  method: [exact, robust]
  order: [auto, 10, 20]
  max_order: 300
  rank_tolerance: 1.0e-6
  target_error: 1e-3
  form: y
  weighting: relative
  weights: [{from: 1 kHz, weight: 3}]
  exact_dc: yes
  dc_value: [[0, 0.5], [1, 0]]
  realization: robust
  interpolation: tangential
  svd: sampled
  seed: 7
parametric: {over: [width, "t, C"], group_by: part, degree: 3, target_error: 1e-2}
parallel: {ranks_per_case: 3, memory_per_rank: 4 GB}
case_time_limit: 2 min
save_every: 500 ms
output: out/f.h5
report: true
)";

TEST(StudyFile, ReadsEveryKey) {
  const Study study = parse_study(whole_study, "/studies/s.yaml");
  EXPECT_EQ(study.name, "filters");
  EXPECT_THAT(study.inputs.at(1).devices, testing::ElementsAre("a*", "b"));
  EXPECT_THAT(study.input_options.z0, testing::ElementsAre(50.0, 75.0));
  EXPECT_EQ(study.input_options.parameter_table, "/studies/lots.csv");
  EXPECT_EQ(study.bands.at(1).band.from_hz, 1e7);
  EXPECT_EQ(study.bands.at(1).band.to_hz, 2e9);
  EXPECT_DOUBLE_EQ(study.bands.at(2).band.to_hz, 5.0 / two_pi);
  EXPECT_EQ(study.ranks_per_case, 3);
  EXPECT_EQ(study.memory_per_rank, 4e9);
  EXPECT_EQ(study.case_time_limit, 120.0);
  EXPECT_EQ(study.save_every, 0.5);
  EXPECT_EQ(study.output, "/studies/out/f.h5");
  EXPECT_TRUE(study.report);
  ASSERT_TRUE(study.parametric);
  EXPECT_THAT(study.parametric->over, testing::ElementsAre("width", "t, C"));
  EXPECT_THAT(study.parametric->group_by, testing::ElementsAre("part"));
  EXPECT_FALSE(study.parametric->order);
  EXPECT_EQ(study.parametric->degree, 3);
  EXPECT_EQ(study.parametric->target_error, 1e-2);

  const Variant variant = study.bands[0].fit.at(4);
  EXPECT_EQ(variant.label, ",method=robust,order=10");
  const FitSettings& fit = variant.settings;
  EXPECT_EQ(fit.method, Method::robust);
  EXPECT_EQ(fit.order, 10);
  EXPECT_EQ(fit.max_order, 300);
  EXPECT_EQ(fit.rank_tolerance, 1e-6);
  EXPECT_EQ(fit.target_error, 1e-3);
  EXPECT_EQ(fit.form, Form::Y);
  EXPECT_EQ(fit.weighting, Weighting::relative);
  EXPECT_EQ(fit.weights.at(0).from_hz, 1e3);
  EXPECT_EQ(fit.weights.at(0).weight, 3.0);
  EXPECT_TRUE(fit.exact_dc);
  EXPECT_THAT(fit.dc_value, testing::ElementsAre(0.0, 0.5, 1.0, 0.0));
  EXPECT_EQ(fit.realization, Realization::robust);
  EXPECT_EQ(fit.interpolation, Interpolation::tangential);
  EXPECT_EQ(fit.svd, LoewnerSvd::sampled);
  EXPECT_EQ(fit.seed, 7U);
}

TEST(StudyFile, ABandsOwnSettingReplacesTheSweep) {
  const Study study = parse_study(whole_study, "s.yaml");
  EXPECT_EQ(study.bands[0].fit.size(), 6);
  EXPECT_EQ(study.bands[1].fit.size(), 2);
  EXPECT_EQ(study.bands[1].fit.at(1).settings.order, 9);
  EXPECT_EQ(study.bands[1].fit.at(1).label, ",method=robust");
}

Sweep settings_of(const std::string& entries) {
  return parse_study("inputs: a\nfit: {" + entries + "}", "s.yaml").bands.at(0).fit;
}

/// The values of the one swept setting, as case ids show them.
std::string swept_texts(const std::string& entry) {
  const Sweep sweep = settings_of(entry);
  std::vector<std::string> texts;
  for (std::size_t k = 0; k < static_cast<std::size_t>(sweep.size()); ++k) {
    const std::string label = sweep.at(k).label;
    texts.push_back(label.substr(label.find('=') + 1));
  }
  return fmt::format("{}", fmt::join(texts, " "));
}

TEST(StudyFile, ATargetWithAUnitIsRelative) {
  for (const auto& [text, share] :
       std::map<std::string, double>{{"2%", 0.02}, {"2 %", 0.02}, {"0.5 dB", 0.0592537}, {"-40db", 0.01}}) {
    const FitSettings settings = settings_of("target_error: " + text).at(0).settings;
    EXPECT_NEAR(settings.target_relative_error.value_or(0.0), share, 1e-7) << text;
    EXPECT_FALSE(settings.target_error) << text;
  }
  EXPECT_EQ(swept_texts("target_error: [auto, 0.02, 2 %, 0.50 db]"), "auto 0.02 2% 0.5dB");
  const Study study = parse_study(
      "inputs: a\nfit: {target_error: 1%, dc_value: 5}\nbands: {name: b, fit: {target_error: 0.1, dc_value: "
      "none}}",
      "s.yaml");
  const FitSettings own = study.bands.at(0).fit.at(0).settings;
  EXPECT_EQ(own.target_error, 0.1);
  EXPECT_FALSE(own.target_relative_error);
  EXPECT_TRUE(own.dc_value.empty());
}

TEST(StudyFile, SpellsOutRanges) {
  EXPECT_EQ(swept_texts("order: {from: 10, to: 60, step: 10}"), "10 20 30 40 50 60");
  EXPECT_EQ(swept_texts("order: [auto, {from: 9, to: 2, step: 3}, 50]"), "auto 9 6 3 50");
  EXPECT_EQ(swept_texts("order: {from: 1, to: 4, count: 7, spacing: log}"), "1 2 3 4");
  EXPECT_EQ(swept_texts("target_error: {from: 0.1, to: 0.7, step: 0.2}"), "0.1 0.3 0.5 0.7");
  EXPECT_EQ(swept_texts("rank_tolerance: {from: 1e-8, to: 1e-4, count: 3, spacing: log}"),
            "1e-08 1e-06 0.0001");
  EXPECT_EQ(swept_texts("target_error: {from: -20 dB, to: -60 dB, step: 20 dB}"), "-20dB -40dB -60dB");
  EXPECT_EQ(settings_of("order: {from: 10, to: 60, step: 10}").at(2).settings.order, 30);
}

TEST(StudyFile, SplitsASpanIntoBands) {
  const Study study = parse_study(R"(inputs: a
bands:
  - {name: decade, from: 1 MHz, to: 1 GHz, split: 3, spacing: log, devices: d*, fit: {order: 4}}
  - {name: part, to: 5 GHz, split: 10})",
                                  "s.yaml");
  ASSERT_EQ(study.bands.size(), 13U);
  const StudyBand& decade = study.bands[1];
  EXPECT_EQ(std::tie(decade.band.name, decade.band.from_hz, decade.band.to_hz),
            std::tuple(std::string("decade_2"), 1e7, 1e8));
  EXPECT_THAT(decade.devices, testing::ElementsAre("d*"));
  EXPECT_EQ(decade.fit.at(0).settings.order, 4);
  const Band &first = study.bands[3].band, &last = study.bands[12].band;
  EXPECT_EQ(std::tie(first.name, first.from_hz, first.to_hz), std::tuple(std::string("part_01"), 0.0, 5e8));
  EXPECT_EQ(std::tie(last.name, last.from_hz, last.to_hz), std::tuple(std::string("part_10"), 4.5e9, 5e9));
}

TEST(StudyFile, DefaultsToOneFullBand) {
  const Study study = parse_study("inputs: a.s2p", "dir/lot7.yaml");
  ASSERT_EQ(study.bands.size(), 1U);
  EXPECT_EQ(study.bands[0].band.name, "full");
  EXPECT_EQ(settings_checksum(study.bands[0].fit.at(0).settings), settings_checksum({}));
  EXPECT_EQ(study.output, "results/lot7.h5");
}

TEST(StudyFile, TheResolvedStudyReadsBackTheSame) {
  const Study study = parse_study(whole_study, "/a \"b\"\\/s.yaml");
  const Study again = parse_study(resolved_yaml(study), "/elsewhere/t.yaml");
  EXPECT_EQ(resolved_yaml(again), resolved_yaml(study));
  EXPECT_EQ(again.output, study.output);
  EXPECT_EQ(again.parametric.value().over, study.parametric.value().over);
  EXPECT_EQ(again.bands[2].band.to_hz, study.bands[2].band.to_hz);
  for (const std::size_t band : {0, 1}) {
    EXPECT_EQ(settings_checksum(again.bands[band].fit.at(1).settings),
              settings_checksum(study.bands[band].fit.at(1).settings));
  }
}

TEST(StudyFile, EverySettingChangesTheChecksum) {
  std::set<std::uint64_t> seen{settings_checksum({})};
  for (const std::string setting :
       {"method: exact", "order: 5", "max_order: 5", "rank_tolerance: 1e-3", "target_error: 1e-3", "form: Z",
        "weighting: relative", "weights: [{weight: 2}]", "exact_dc: true", "realization: robust",
        "interpolation: block", "svd: full", "seed: 2", "target_error: 0.1%", "target_error: 0.1 dB",
        "weighting: uniform", "dc_value: 0", "dc_value: [[0, 1], [2, 0]]", "dc_value: [[0, 2], [1, 0]]"}) {
    const Study study = parse_study("inputs: a\nfit: {" + setting + "}", "s.yaml");
    EXPECT_TRUE(seen.insert(settings_checksum(study.bands[0].fit.at(0).settings)).second) << setting;
  }
  EXPECT_EQ(seen.size(), fit_keys().size() + 7);
}

TEST(StudyFile, NamesFileLineAndChoices) {
  const std::string start = "inputs: [a.h5]\n";
  EXPECT_THAT(complaint_about(start + "fit:\n  methd: exact"),
              AllOf(HasSubstr("s.yaml:3"), HasSubstr("did you mean method?"), HasSubstr("rank_tolerance")));
  EXPECT_THAT(complaint_about(start + "fit: {method: best}"),
              AllOf(HasSubstr("s.yaml:2"), HasSubstr("auto, exact, robust")));
  EXPECT_THAT(complaint_about(start + "bands:\n- name: a\n  to: 5 GHx"),
              AllOf(HasSubstr("s.yaml:4"), HasSubstr("GHx"), HasSubstr("THz, rad/s")));
  for (const auto& [text, cause] : std::map<std::string, std::string>{
           {"bands: [{name: a, to: 5}]", "needs a unit"},
           {"bands: [{name: a, to: 5 mhz}]", "unknown unit"},
           {"bands: [{name: a, from: -1 Hz}]", "negative"},
           {"bands: [{name: a, from: 2 Hz, to: 1 Hz}]", "below 'from'"},
           {"bands:\n- name: a\n  to: 1,5 GHz", "with a point"},
           {"bands: [{name: a}, {name: a}]", "two bands"},
           {"bands: [{name: a/b}]", "cannot hold"},
           {"bands: [{to: 1 Hz}]", "'name' is missing"},
           {"bands: []", "empty"},
           {"fit: {order: 2.5}", "whole number"},
           {"fit: {order: 20001}", "20000"},
           {"fit: {order: automatic}", "auto or a number"},
           {"fit: {order: [4, 4.0]}", "twice"},
           {"fit: {order: [[4]]}", "not a list"},
           {"fit: {order: }", "missing"},
           {"fit: {target_error: .nan}", "not a finite number"},
           {"fit: {rank_tolerance: 0}", "above 0"},
           {"fit: {order: atuo}", "did you mean auto?"},
           {"fit: {target_error: 2 V}", "dB or %"},
           {"fit: {target_error: 0 dB}", "no error at all"},
           {"fit: {target_error: -2%}", "no error at all"},
           {"fit: {target_error: 40 dB}", "did you mean -40 dB?"},
           {"fit: {dc_value: [1, 2, 3, 4]}", "cannot be swept"},
           {"fit: {dc_value: [[1, 2]]}", "square"},
           {"fit: {dc_value: 1+2j}", "not a finite number"},
           {"fit: {order: {from: 1, to: 9}}", "'step' or 'count'"},
           {"fit: {order: {from: 10, to: 5, step: 60}}", "longer than the range"},
           {"fit: {order: {from: 1, to: 9, step: 0}}", "above 0"},
           {"fit: {order: {from: 1, to: 9, step: 0.5}}", "whole number"},
           {"fit: {order: {from: 0, to: 9, step: 1}}", "from 1 to 20000"},
           {"fit: {order: [4, {from: 2, to: 6, step: 2}]}", "4 is listed twice"},
           {"fit: {seed: {from: 0, to: 1e14, step: 1}}", "more than 100000"},
           {"fit: {seed: {from: 0, to: 9, count: 3, spacing: log}}", "cross 0"},
           {"fit: {target_error: {from: 1%, to: 1 dB, count: 3}}", "same unit"},
           {"fit: {method: {from: exact}}", "not keys"},
           {"bands: [{name: a, split: 2}]", "needs a 'to'"},
           {"bands: [{name: a, to: 1 Hz, split: 2, spacing: log}]", "above 0 Hz"},
           {"bands: [{name: a, spacing: log}]", "only with 'split'"},
           {"bands: [{name: a_2}, {name: a, to: 1 Hz, split: 2}]", "two bands"},
           {"bands: [{name: b}, {name: a, to: 1 Hz, split: 1000}]", "more than 1000 bands"},
           {"parametric: {over: [a, b, c, d, e]}", "at most 4"},
           {"parametric: {over: a, group_by: a}", "named twice"},
           {"parametric: {degree: 2}", "'over' is missing"},
           {"fit: 3", "expected keys"},
           {"inputs: b", "given twice"},
           {"parallel: {ranks_per_case: 0}", "from 1"},
           {"fit:\n\tmethod: exact", "tab"},
           {"generate: *.yaml", "in quotes"},
           {"name: caf\xe9", "save it as UTF-8"},
           {"---\nname: b", "second document"}}) {
    EXPECT_THAT(complaint_about(start + text), AllOf(HasSubstr("s.yaml:"), HasSubstr(cause))) << text;
  }
  EXPECT_THAT(complaint_about(""), HasSubstr("'inputs' is missing"));
}

TEST(StudyFile, ReadsWhatEditorsSave) {
  std::string utf16 = "\xff\xfe";
  for (const char letter : std::string("name: a\r\ninputs: b\r\n")) utf16 += {letter, '\0'};
  for (const std::string& text :
       {utf16, std::string("\xef\xbb\xbfname: a\ninputs: b"), std::string("name: a\rinputs: b\r"),
        std::string("# 25 \xb0"
                    "C\nname: a\ninputs: b\n"),
        std::string("name:\xc2\xa0"
                    "a\ninputs: b")}) {
    const Study study = parse_study(text, "s.yaml");
    EXPECT_EQ(study.name, "a");
    EXPECT_EQ(study.inputs.at(0).pattern, "b");
  }
}

TEST(StudyFile, ExpandsAliasesAndMergeKeys) {
  const Study study = parse_study(
      "inputs: a\nbands:\n- &first {name: a, to: 3 Hz, fit: &f {order: 4}}\n- {<<: *first, name: b}\n- "
      "{name: c, fit: *f}",
      "s.yaml");
  EXPECT_EQ(study.bands.at(1).band.name, "b");
  EXPECT_EQ(study.bands.at(1).band.to_hz, 3.0);
  EXPECT_EQ(study.bands.at(2).fit.at(0).settings.order, 4);
}

TEST(StudyFile, RefusesWhatIsPastTheLimits) {
  EXPECT_THAT(complaint_about("inputs: " + std::string(5000, '[')), HasSubstr("nested more than 32 deep"));
  EXPECT_THAT(complaint_about("inputs: &a [*a]"), HasSubstr("inside the value"));
  std::string doubling = "a0: &a0 [x, x]\n";
  for (int k = 1; k < 28; ++k) doubling += fmt::format("a{0}: &a{0} [*a{1}, *a{1}]\n", k, k - 1);
  EXPECT_THAT(complaint_about(doubling), HasSubstr("more than 1000000 values"));
  std::string aliases = "inputs: [&a x", values = "1";
  for (int k = 2; k <= 1002; ++k) {
    aliases += ", *a";
    values += fmt::format(", {}", k);
  }
  EXPECT_THAT(complaint_about(aliases + "]"), HasSubstr("more than 1000 aliases"));
  EXPECT_THAT(complaint_about(fmt::format("inputs: a\nfit: {{order: [{0}], seed: [{0}]}}", values)),
              HasSubstr("limit of 100000"));
  EXPECT_THAT(complaint_about(std::string(5 << 20, '#')), HasSubstr("larger than"));
}

}  // namespace
}  // namespace phstudy
