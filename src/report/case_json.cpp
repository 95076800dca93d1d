#include "report/case_json.hpp"

#include <algorithm>

#include "report/page_json.hpp"
#include "synthesis/dc_values.hpp"

namespace phstudy {
namespace {

constexpr Index bytes_a_value = 6, bytes_a_case = 900;
/// So many entries of a large device keep every sample before the others get more than the fewest.
constexpr Index leading_entries = 16, fewest_minor_points = 24;
constexpr Index fewest_points = 48, most_points = 20'000;
/// In neper and radian. Group delay is a difference of neighbouring phases, so it needs the fine one.
constexpr double fine_step = 1e-5, coarse_step = 5e-4;

/// The first `major` entries get `points` samples, and the next `minor` get `minor_points` of those.
struct ResponseDetail {
  Index major = 0, points = 0, minor = 0, minor_points = 0;
  double step = coarse_step;
};

/// The best use of about `room` values.
ResponseDetail detail_within(Index room, Index entries, Index samples) {
  samples = std::min(samples, most_points);
  if (room >= entries * samples) return {entries, samples};
  if (entries <= leading_entries) {
    const Index kept = room >= 2 * fewest_points * entries ? entries : std::min<Index>(entries, 4);
    return {kept, std::min(samples, std::max(fewest_points, room / kept))};
  }
  const Index minor_points = std::min(samples, std::max(fewest_minor_points, 2 * room / (3 * entries)));
  const Index left = std::max<Index>(0, room - minor_points * entries);
  const Index major = std::clamp(left / std::max<Index>(1, samples - minor_points), leading_entries, entries);
  return {major, std::min(samples, std::max(fewest_points, minor_points + left / major)), entries - major,
          minor_points};
}

/// The codes of the magnitudes, and those of the phases unwrapped. Empty if no value is finite.
using PolarCodes = std::array<std::vector<std::int64_t>, 2>;

PolarCodes polar_codes(const ComplexMatrix& values, Index entry, const Indices& kept,
                       const CurveScale& scale) {
  const std::int64_t turn = std::llround(two_pi / scale.step);
  PolarCodes codes;
  std::int64_t phase = 0;
  for (const Index k : kept) {
    codes[0].push_back(scale.code_of(std::abs(values(entry, k))));
    if (codes[0].back() != gap_code) {
      const double turns =
          std::arg(values(entry, k)) / two_pi - static_cast<double>(phase) / static_cast<double>(turn);
      phase += std::llround((turns - std::round(turns)) * static_cast<double>(turn));
    }
    codes[1].push_back(phase);
  }
  return std::ranges::count(codes[0], gap_code) == std::ssize(kept) ? PolarCodes{} : codes;
}

Json polar_json(PolarCodes codes) {
  if (codes[0].empty()) return nullptr;
  IntegerPacker packer;
  for (auto& list : codes) packer.add(std::move(list));
  return std::move(packer).text();
}

/// The data is given as its difference from the model, which is short where the fit is good.
Json response_json(const CaseSamples& samples, const ResponseDetail& detail,
                   const std::optional<Matrix>& dc) {
  const Preview& values = samples.values;
  const Indices major = spread_indices(values.hertz.size(), detail.points);
  Indices minor = spread_indices(std::ssize(major), detail.minor_points);
  for (Index& k : minor) k = major[k];
  Vector extremes(2);
  extremes[0] = samples.sizes.size() > 0 && samples.sizes.allFinite() ? samples.sizes.maxCoeff() : 1.0;
  extremes[1] = 1e-18 * extremes[0];
  const CurveScale scale = scale_for(extremes, detail.step);

  const Index count = detail.major + detail.minor;
  Json entries = Json::array();
  Vector at_dc(dc ? count : 0);
  for (Index k = 0; k < count; ++k) {
    const Indices& kept = k < detail.major ? major : minor;
    const PolarCodes model = polar_codes(values.model, k, kept, scale);
    PolarCodes data = polar_codes(values.data, k, kept, scale);
    for (std::size_t part = 0; part < 2; ++part) {
      for (std::size_t j = 0; j < std::min(data[part].size(), model[part].size()); ++j)
        data[part][j] -= model[part][j];
    }
    const auto [row, column] = values.entries[k];
    entries.push_back(Json::array({row + 1, column + 1, polar_json(model), polar_json(std::move(data))}));
    if (dc) at_dc[k] = row < dc->rows() && column < dc->cols() ? (*dc)(row, column) : not_a_number;
  }
  const Vector hertz = values.hertz(major);
  const bool whole = samples.whole_sweep && hertz.size() == values.hertz.size();
  return {{"hertz", packed_json(hertz, frequency_scale_for(hertz, whole ? 1e-3 : 2e-2))},
          {"whole", whole},
          {"scale", Json::array({scale.unit, scale.step})},
          {"major", detail.major},
          {"minorPoints", minor.size()},
          {"entries", std::move(entries)},
          {"errors", packed_json(samples.errors.head(count), 2e-3)},
          {"sizes", packed_json(samples.sizes.head(count), 2e-3)},
          {"dc", dc ? packed_json(at_dc, 1e-6) : Json()}};
}

Json thinned_curve(const Vector& hertz, const Vector& values, const Indices& kept, double step) {
  if (hertz.size() != values.size()) return nullptr;
  const Vector at = hertz(kept);
  return Json::array({packed_json(at, frequency_scale_for(at, 0.2)), packed_json(values(kept), step)});
}

/// One of each conjugate pair, over 2 pi.
Json upper_half_plane(const ComplexVector& points) {
  Indices kept;
  for (Index k = 0; k < points.size(); ++k) {
    if (points[k].imag() >= 0.0) kept.push_back(k);
  }
  const ComplexVector hertz = points(kept) / two_pi;
  return Json::array({packed_json(hertz.real(), 1e-4), packed_json(hertz.imag(), 1e-5)});
}

/// In the data's own parameter. Nothing if it is infinite there.
std::optional<Matrix> response_at_dc(const CaseRecord& record) {
  if (!record.model || record.z0.size() != record.model->ports()) return std::nullopt;
  try {
    const DcValues dc = dc_values(*record.model, record.summary.form, record.z0);
    if (record.summary.parameter == Parameter::S) return dc.S;
    return record.summary.parameter == Parameter::Z ? dc.Z : dc.Y;
  } catch (const NumericalError&) {
    return std::nullopt;
  }
}

const char* dc_origin_text(const CaseSummary& summary) {
  const DcOrigin origin = dc_origin(summary.f_min_hz, !std::isnan(summary.metrics.dc_value_error));
  if (origin == DcOrigin::fitted) return "fitted";
  return origin == DcOrigin::supplied ? "supplied" : "extrapolated";
}

/// All that does not depend on the detail.
Json case_facts(const CaseRecord& record) {
  const CaseSummary& summary = record.summary;
  Json figures = Json::array(), z0 = Json::array();
  for (const auto& field : metric_fields) figures.push_back(short_number(summary.metrics.*field.member));
  for (const auto& field : stage_fields) figures.push_back(short_number(summary.stages.*field.member, 3));
  for (const double ohms : record.z0) z0.push_back(short_number(ohms, 8));
  return {{"method", summary.method == Method::exact ? "exact" : "robust"},
          {"form", name_of(summary.form)},
          {"samples", summary.samples},
          {"band", Json::array({summary.f_min_hz, summary.f_max_hz})},
          {"z0", std::move(z0)},
          {"dc", dc_origin_text(summary)},
          {"figures", std::move(figures)},
          {"poles", upper_half_plane(record.poles)},
          {"zeros", upper_half_plane(record.spectral_zeros)}};
}

}  // namespace

Index case_bytes_for(Index entries, Index samples) {
  samples = std::min(samples, most_points);
  return bytes_a_case + bytes_a_value * (entries * (samples + 8) + 2 * std::min<Index>(samples, 400));
}

Index full_detail_bytes_for(Index entries, Index samples) {
  const Index leading = std::min(entries, leading_entries);
  return case_bytes_for(leading, samples) +
         case_bytes_for(entries - leading, std::min(samples, fewest_minor_points));
}

std::string case_json(const CaseRecord& record, const CaseSamples& samples, Index bytes, bool lacks_input) {
  Json json = case_facts(record);
  if (lacks_input) json["lacksInput"] = true;
  const std::optional<Matrix> dc = response_at_dc(record);
  const auto text_for = [&](const ResponseDetail& detail) {
    const Index points = std::clamp<Index>(detail.points, fewest_points, 400);
    const Index singular =
        std::min(record.singular_values.size(), std::max(points, 2 * record.summary.order));
    json["response"] = response_json(samples, detail, dc);
    json["error"] = thinned_curve(record.hertz, record.error_by_sample,
                                  peak_indices(record.error_by_sample, points), 5e-3);
    json["margin"] =
        thinned_curve(record.margin_hertz, record.margin, peak_indices(-record.margin, points), 1e-3);
    json["singular"] = packed_json(record.singular_values.head(singular), 5e-3);
    return script_safe(json);
  };

  const Index entries = std::ssize(samples.values.entries), length = samples.values.hertz.size();
  if (entries == 0) return text_for({});
  if (5 * bytes >= 3 * case_bytes_for(entries, length)) {
    std::string text = text_for({entries, std::min(length, most_points), 0, 0, fine_step});
    if (std::ssize(text) <= bytes) return text;
  }
  // How well curves pack is known only afterwards, so start on the generous side.
  Index room = std::min(entries * length, 2 * bytes / bytes_a_value);
  for (int tries_left = 5;; --tries_left) {
    std::string text = text_for(detail_within(room, entries, length));
    if (std::ssize(text) <= bytes || room == 0) return text;
    const double share =
        static_cast<double>(bytes - bytes_a_case) / static_cast<double>(std::ssize(text) - bytes_a_case);
    room =
        tries_left == 0 || bytes <= bytes_a_case ? 0 : std::llround(0.93 * share * static_cast<double>(room));
  }
}

}  // namespace phstudy
