#include "report/page_json.hpp"

#include <fmt/format.h>

namespace phstudy {

Json short_number(double value, int digits) {
  if (std::abs(value) < 1e15 && value == std::floor(value)) return static_cast<std::int64_t>(value);
  return std::strtod(fmt::format("{:.{}e}", value, digits - 1).c_str(), nullptr);
}

Json packed_json(const Vector& values, const CurveScale& scale) {
  std::vector<std::int64_t> codes;
  codes.reserve(values.size());
  for (const double value : values) codes.push_back(scale.code_of(value));
  IntegerPacker packer;
  packer.add(std::move(codes));
  return Json::array({scale.unit, scale.step, values.size(), std::move(packer).text()});
}

std::string script_safe(const Json& json) {
  std::string text;
  for (const char letter : json.dump(-1, ' ', false, Json::error_handler_t::replace)) {
    if (letter == '<') {
      text += "\\u003c";
    } else {
      text += letter;
    }
  }
  return text;
}

}  // namespace phstudy
