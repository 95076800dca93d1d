// What is decided for all inputs together: names, and parameters from a pattern or a table.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "io/files/limits.hpp"
#include "io/files/text.hpp"
#include "io/inputs/csv/csv_table.hpp"
#include "io/inputs/inputs.hpp"
#include "io/inputs/name_pattern.hpp"
#include "io/inputs/parameter_table.hpp"

namespace phstudy {
namespace {

std::filesystem::path full_path(const std::filesystem::path& file) {
  return std::filesystem::absolute(file).lexically_normal();
}

/// What may tell a device from its namesakes, nearest first: a device file's stem, then the folders.
std::vector<std::string> name_qualifiers(const DeviceLabel& device) {
  std::vector<std::string> parts;
  for (const auto& part : full_path(*device.file).parent_path().relative_path())
    parts.push_back(part.string());
  if (device.file->stem() != device.entry) parts.push_back(device.file->stem().string());
  std::reverse(parts.begin(), parts.end());
  return parts;
}

/// Prefixes the names of a group with the nearest qualifiers that differ, and if need be adds the extension.
void tell_apart(const std::vector<DeviceLabel*>& group) {
  std::vector<std::vector<std::string>> qualifiers;
  std::size_t depth = 0;
  for (const DeviceLabel* device : group) {
    qualifiers.push_back(name_qualifiers(*device));
    depth = std::max(depth, qualifiers.back().size());
  }
  std::vector<std::string> names;
  for (const DeviceLabel* device : group) names.push_back(device->name);
  const auto distinct = [](const std::vector<std::string>& texts) {
    return std::set(texts.begin(), texts.end()).size();
  };
  for (std::size_t level = 0; level < depth && distinct(names) < names.size(); ++level) {
    std::vector<std::string> longer = names;
    for (std::size_t k = 0; k < group.size(); ++k) {
      if (level < qualifiers[k].size()) longer[k] = printable(qualifiers[k][level]) + "_" + names[k];
    }
    if (distinct(longer) > distinct(names)) names = std::move(longer);
  }
  const std::multiset<std::string> counts(names.begin(), names.end());
  for (std::size_t k = 0; k < group.size(); ++k) {
    std::string name = names[k];
    if (const std::string extension = group[k]->file->extension().string();
        counts.count(name) > 1 && !extension.empty()) {
      name += "_" + printable(extension.substr(1));
    }
    for (std::size_t at = 0; (at = name.find("..", at)) != std::string::npos;) name[at] = '_';
    // One that would be too long keeps its own name, and gets a number.
    if (name.size() <= limits::name_bytes) group[k]->name = std::move(name);
  }
}

void make_names_unique(std::vector<DeviceLabel>& devices, std::vector<std::string>& warnings) {
  std::vector<std::string_view> all;
  all.reserve(devices.size());
  for (const DeviceLabel& device : devices) all.emplace_back(device.name);
  std::sort(all.begin(), all.end());
  std::map<std::string, std::vector<DeviceLabel*>> by_name;
  for (auto twin = all.begin(); (twin = std::adjacent_find(twin, all.end())) != all.end(); ++twin)
    by_name.try_emplace(std::string(*twin));
  if (by_name.empty()) return;
  std::set<std::string> taken;
  for (DeviceLabel& device : devices) {
    if (const auto group = by_name.find(device.name); group != by_name.end()) {
      group->second.push_back(&device);
    } else {
      taken.insert(device.name);
    }
  }
  std::size_t renamed = 0;
  std::string example;
  for (auto& [name, group] : by_name) {
    // Sorted, so that the names do not depend on the order of the inputs.
    std::stable_sort(group.begin(), group.end(),
                     [](const auto* a, const auto* b) { return *a->file < *b->file; });
    tell_apart(group);
    for (DeviceLabel* device : group) {
      const std::string base = device->name;
      for (int copy = 2; !taken.insert(device->name).second; ++copy)
        device->name = fmt::format("{}_{}", base, copy);
    }
    if (renamed == 0)
      example = fmt::format("{} in {} is now {}", quote(name), printable(group[0]->file->string()),
                            quote(group[0]->name));
    renamed += group.size();
  }
  warnings.push_back(
      fmt::format("{} devices share their name with another and are renamed: {}", renamed, example));
}

/// "007", "1D5" and "nan" are labels.
bool is_plain_number(std::string_view text) {
  const bool padded = text.size() > 1 && text[0] == '0' && is_digit(text[1]);
  return !padded && text.find_first_not_of("+-0123456789.,' eE") == std::string_view::npos &&
         is_number_cell(text);
}

/// A parameter is a number if it is one for every device, so that statistics never mix the two kinds.
void assign_parameters(const std::vector<std::pair<DeviceLabel*, ParameterTexts>>& found, char decimal,
                       std::vector<std::string>& warnings) {
  ParameterTexts labels;
  std::set<std::string> has_numbers;
  for (const auto& [device, texts] : found) {
    for (const auto& [name, text] : texts) {
      if (is_plain_number(text) && std::isfinite(parse_cell(text, decimal).value_or(infinity))) {
        has_numbers.insert(name);
      } else {
        labels.emplace(name, text);
      }
    }
  }
  for (const auto& [name, text] : labels) {
    if (has_numbers.contains(name)) {
      warnings.push_back(fmt::format("the parameter {} is taken as text, since {} is not a plain number",
                                     quote(name), quote(text)));
    }
  }
  for (const auto& [device, texts] : found) {
    for (const auto& [name, text] : texts) {
      device->parameters[name] = labels.contains(name) ? ParameterValue(printable(text))
                                                       : ParameterValue(*parse_cell(text, decimal));
    }
  }
}

void warn_of_unmatched(const std::vector<const DeviceLabel*>& unmatched, const std::string& source,
                       std::vector<std::string>& warnings) {
  if (unmatched.empty()) return;
  warnings.push_back(
      fmt::format("{} gives no parameters for {}{}", source, quote(unmatched.front()->name),
                  unmatched.size() > 1 ? fmt::format(" and {} more devices", unmatched.size() - 1) : ""));
}

void add_pattern_parameters(std::vector<DeviceLabel>& devices, const NamePattern& pattern,
                            std::vector<std::string>& warnings) {
  std::vector<std::pair<DeviceLabel*, ParameterTexts>> found;
  std::vector<const DeviceLabel*> unmatched;
  for (DeviceLabel& device : devices) {
    const auto file = full_path(*device.file), folder = file.parent_path();
    auto fields = pattern.match((folder / device.entry).string());
    if (!fields) fields = pattern.match((folder / file.stem()).string());
    if (!fields) fields = pattern.match(file.string());
    if (fields) {
      found.emplace_back(&device, std::move(*fields));
    } else {
      unmatched.push_back(&device);
    }
  }
  assign_parameters(found, '.', warnings);
  warn_of_unmatched(unmatched, "the name pattern " + quote(pattern.text()), warnings);
}

/// From the most to the least specific: the device's name, ever shorter ends of its path, and its entry.
std::vector<std::string> table_keys(const DeviceLabel& device) {
  std::vector<std::string> keys{device.name};
  const std::string path = full_path(*device.file).string();
  const std::size_t extension = device.file->extension().string().size();
  keys.push_back(path);
  for (std::size_t at = path.find('/'); at != std::string::npos; at = path.find('/', at + 1)) {
    keys.push_back(path.substr(at + 1));
    keys.push_back(path.substr(at + 1, path.size() - at - 1 - extension));
  }
  keys.insert(device.file->stem() == device.entry ? keys.end() : keys.begin() + 1, device.entry);
  return keys;
}

void add_table_parameters(std::vector<DeviceLabel>& devices, const InputOptions& options,
                          std::vector<std::string>& warnings) {
  const std::string source = printable(options.parameter_table.string());
  ParameterTable table;
  try {
    table =
        read_parameter_table(read_bytes(options.parameter_table, limits::text_file_bytes), options.decimal);
  } catch (const std::invalid_argument& error) {
    throw std::runtime_error(fmt::format("{}: {}", source, error.what()));
  }
  std::vector<std::pair<DeviceLabel*, ParameterTexts>> found;
  std::vector<const DeviceLabel*> unmatched;
  for (DeviceLabel& device : devices) {
    const auto keys = table_keys(device);
    const auto key = std::find_if(keys.begin(), keys.end(),
                                  [&](const std::string& text) { return table.rows.contains(text); });
    if (key != keys.end()) {
      found.emplace_back(&device, table.rows.at(*key));
    } else {
      unmatched.push_back(&device);
    }
  }
  if (table.encoding_is_guessed) {
    warnings.push_back(
        source + " is not UTF-8 and is read as Windows-1252; if its text comes out wrong, save it as UTF-8");
  }
  assign_parameters(found, table.decimal, warnings);
  warn_of_unmatched(unmatched, source, warnings);
}

}  // namespace

std::vector<std::string> complete_labels(std::vector<DeviceLabel>& devices, const InputOptions& options) {
  std::vector<std::string> warnings;
  // A glob such as *.csv also finds the table.
  std::erase_if(devices, [&](const DeviceLabel& device) {
    std::error_code missing;
    return device.unusable && std::filesystem::equivalent(*device.file, options.parameter_table, missing);
  });
  make_names_unique(devices, warnings);
  if (!options.name_pattern.empty())
    add_pattern_parameters(devices, NamePattern(options.name_pattern), warnings);
  if (!options.parameter_table.empty()) add_table_parameters(devices, options, warnings);
  return warnings;
}

void DeviceLabel::apply_to(DeviceListing& listing) const {
  listing.name = name;
  for (const auto& [key, value] : parameters) listing.parameters[key] = value;
}

std::vector<std::string> complete_listings(std::vector<DeviceListing>& listings,
                                           const InputOptions& options) {
  std::vector<DeviceLabel> labels;
  labels.reserve(listings.size());
  for (const DeviceListing& listing : listings) labels.emplace_back(listing, listing.file, labels.size());
  std::vector<std::string> warnings = complete_labels(labels, options);
  std::vector<DeviceListing> kept;
  for (const DeviceLabel& label : labels)
    label.apply_to(kept.emplace_back(std::move(listings[label.origin])));
  listings = std::move(kept);
  return warnings;
}

}  // namespace phstudy
