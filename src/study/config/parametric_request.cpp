#include "study/config/parametric_request.hpp"

#include <fmt/format.h>

#include <set>

#include "identify/parametric/parametric_fit.hpp"
#include "io/files/limits.hpp"
#include "io/files/text.hpp"

namespace phstudy {
namespace {

std::vector<std::string> read_parameter_names(const YamlValue& list, std::set<std::string>& taken) {
  std::vector<std::string> names;
  for (const YamlValue& item : list.items()) {
    if (!taken.insert(item.text()).second)
      item.fail(fmt::format("the parameter {} is named twice", quote(item.text())));
    names.push_back(item.text());
  }
  return names;
}

/// Null if the key is absent or auto.
const YamlValue* stated_entry(const YamlValue& map, std::string_view key) {
  const YamlValue* value = map.find(key);
  return value == nullptr || value->is_auto() ? nullptr : value;
}

template <typename T>
std::string yaml_or_auto(const std::optional<T>& value) {
  return value ? fmt::format("{}", *value) : "auto";
}

}  // namespace

ParametricRequest read_parametric_request(const YamlValue& map) {
  map.allow_keys({"over", "group_by", "order", "degree", "target_error"});
  ParametricRequest request;
  std::set<std::string> taken;
  request.over = read_parameter_names(map.at("over"), taken);
  if (request.over.size() > most_model_parameters)
    map.at("over").fail(fmt::format("a model may have at most {} parameters", most_model_parameters));
  if (const YamlValue* groups = map.find("group_by"); groups != nullptr && !groups->is_empty_list())
    request.group_by = read_parameter_names(*groups, taken);
  if (const YamlValue* order = stated_entry(map, "order")) request.order = order->integer(0, limits::order);
  if (const YamlValue* degree = stated_entry(map, "degree"))
    request.degree = static_cast<int>(degree->integer(1, highest_model_degree));
  if (const YamlValue* target = stated_entry(map, "target_error"))
    request.target_error = target->positive_number();
  return request;
}

std::string parametric_request_yaml(const ParametricRequest& request) {
  return fmt::format("{{over: {}, group_by: {}, order: {}, degree: {}, target_error: {}}}",
                     yaml_list(request.over), yaml_list(request.group_by), yaml_or_auto(request.order),
                     yaml_or_auto(request.degree), yaml_or_auto(request.target_error));
}

}  // namespace phstudy
