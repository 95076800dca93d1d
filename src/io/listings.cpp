// What is decided for all inputs together: names, and parameters from a pattern or a table.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "io/csv_table.hpp"
#include "io/inputs.hpp"
#include "io/limits.hpp"
#include "io/name_pattern.hpp"
#include "io/parameter_table.hpp"
#include "io/text.hpp"

namespace phstudy {
namespace {

std::filesystem::path full_path(const std::filesystem::path& file) {
  return std::filesystem::absolute(file).lexically_normal();
}

/// What may tell a device from its namesakes, nearest first: a device file's stem, then the folders.
std::vector<std::string> name_qualifiers(const DeviceListing& listing) {
  std::vector<std::string> parts;
  for (const auto& part : full_path(listing.file).parent_path().relative_path())
    parts.push_back(part.string());
  if (listing.file.stem() != listing.entry) parts.push_back(listing.file.stem().string());
  std::reverse(parts.begin(), parts.end());
  return parts;
}

/// Prefixes the names of a group with the nearest qualifiers that differ, and if need be adds the extension.
void tell_apart(const std::vector<DeviceListing*>& group) {
  std::vector<std::vector<std::string>> qualifiers;
  std::size_t depth = 0;
  for (const DeviceListing* listing : group) {
    qualifiers.push_back(name_qualifiers(*listing));
    depth = std::max(depth, qualifiers.back().size());
  }
  std::vector<std::string> names;
  for (const DeviceListing* listing : group) names.push_back(listing->name);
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
    if (const std::string extension = group[k]->file.extension().string();
        counts.count(name) > 1 && !extension.empty()) {
      name += "_" + printable(extension.substr(1));
    }
    for (std::size_t at = 0; (at = name.find("..", at)) != std::string::npos;) name[at] = '_';
    // One that would be too long keeps its own name, and gets a number.
    if (name.size() <= limits::name_bytes) group[k]->name = std::move(name);
  }
}

void make_names_unique(std::vector<DeviceListing>& listings, std::vector<std::string>& warnings) {
  std::map<std::string, std::vector<DeviceListing*>> by_name;
  for (DeviceListing& listing : listings) by_name[listing.name].push_back(&listing);
  std::set<std::string> taken;
  for (const auto& [name, group] : by_name) {
    if (group.size() == 1) taken.insert(name);
  }
  std::size_t renamed = 0;
  std::string example;
  for (auto& [name, group] : by_name) {
    if (group.size() == 1) continue;
    // Sorted, so that the names do not depend on the order of the inputs.
    std::stable_sort(group.begin(), group.end(),
                     [](const auto* a, const auto* b) { return a->file < b->file; });
    tell_apart(group);
    for (DeviceListing* listing : group) {
      const std::string base = listing->name;
      for (int copy = 2; !taken.insert(listing->name).second; ++copy)
        listing->name = fmt::format("{}_{}", base, copy);
    }
    if (renamed == 0)
      example = fmt::format("{} in {} is now {}", quote(name), printable(group[0]->file.string()),
                            quote(group[0]->name));
    renamed += group.size();
  }
  if (renamed > 0)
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
void assign_parameters(const std::vector<std::pair<DeviceListing*, ParameterTexts>>& found, char decimal,
                       std::vector<std::string>& warnings) {
  ParameterTexts labels;
  std::set<std::string> has_numbers;
  for (const auto& [listing, texts] : found) {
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
  for (const auto& [listing, texts] : found) {
    for (const auto& [name, text] : texts) {
      listing->parameters[name] = labels.contains(name) ? ParameterValue(printable(text))
                                                        : ParameterValue(*parse_cell(text, decimal));
    }
  }
}

void warn_of_unmatched(const std::vector<const DeviceListing*>& unmatched, const std::string& source,
                       std::vector<std::string>& warnings) {
  if (unmatched.empty()) return;
  warnings.push_back(
      fmt::format("{} gives no parameters for {}{}", source, quote(unmatched.front()->name),
                  unmatched.size() > 1 ? fmt::format(" and {} more devices", unmatched.size() - 1) : ""));
}

void add_pattern_parameters(std::vector<DeviceListing>& listings, const NamePattern& pattern,
                            std::vector<std::string>& warnings) {
  std::vector<std::pair<DeviceListing*, ParameterTexts>> found;
  std::vector<const DeviceListing*> unmatched;
  for (DeviceListing& listing : listings) {
    const auto file = full_path(listing.file), folder = file.parent_path();
    auto fields = pattern.match((folder / listing.entry).string());
    if (!fields) fields = pattern.match((folder / file.stem()).string());
    if (!fields) fields = pattern.match(file.string());
    if (fields) {
      found.emplace_back(&listing, std::move(*fields));
    } else {
      unmatched.push_back(&listing);
    }
  }
  assign_parameters(found, '.', warnings);
  warn_of_unmatched(unmatched, "the name pattern " + quote(pattern.text()), warnings);
}

/// From the most to the least specific: the device's name, ever shorter ends of its path, and its entry.
std::vector<std::string> table_keys(const DeviceListing& listing) {
  std::vector<std::string> keys{listing.name};
  const std::string path = full_path(listing.file).string();
  const std::size_t extension = listing.file.extension().string().size();
  keys.push_back(path);
  for (std::size_t at = path.find('/'); at != std::string::npos; at = path.find('/', at + 1)) {
    keys.push_back(path.substr(at + 1));
    keys.push_back(path.substr(at + 1, path.size() - at - 1 - extension));
  }
  keys.insert(listing.file.stem() == listing.entry ? keys.end() : keys.begin() + 1, listing.entry);
  return keys;
}

void add_table_parameters(std::vector<DeviceListing>& listings, const InputOptions& options,
                          std::vector<std::string>& warnings) {
  const std::string source = printable(options.parameter_table.string());
  ParameterTable table;
  try {
    table =
        read_parameter_table(read_bytes(options.parameter_table, limits::text_file_bytes), options.decimal);
  } catch (const std::invalid_argument& error) {
    throw std::runtime_error(fmt::format("{}: {}", source, error.what()));
  }
  std::vector<std::pair<DeviceListing*, ParameterTexts>> found;
  std::vector<const DeviceListing*> unmatched;
  for (DeviceListing& listing : listings) {
    const auto keys = table_keys(listing);
    const auto key = std::find_if(keys.begin(), keys.end(),
                                  [&](const std::string& text) { return table.rows.contains(text); });
    if (key != keys.end()) {
      found.emplace_back(&listing, table.rows.at(*key));
    } else {
      unmatched.push_back(&listing);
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

std::vector<std::string> complete_listings(std::vector<DeviceListing>& listings,
                                           const InputOptions& options) {
  std::vector<std::string> warnings;
  // A glob such as *.csv also finds the table.
  std::erase_if(listings, [&](const DeviceListing& listing) {
    std::error_code missing;
    return !listing.error.empty() &&
           std::filesystem::equivalent(listing.file, options.parameter_table, missing);
  });
  make_names_unique(listings, warnings);
  if (!options.name_pattern.empty())
    add_pattern_parameters(listings, NamePattern(options.name_pattern), warnings);
  if (!options.parameter_table.empty()) add_table_parameters(listings, options, warnings);
  return warnings;
}

}  // namespace phstudy
