// What is decided for all inputs together: names, and parameters from a pattern or a table.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "io/csv_table.hpp"
#include "io/inputs.hpp"
#include "io/limits.hpp"
#include "io/name_pattern.hpp"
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
    group[k]->name = std::move(name);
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

using ParameterTexts = std::map<std::string, std::string>;

/// A parameter is a number if it is one for every device, so that statistics never mix the two kinds.
void assign_parameters(const std::vector<std::pair<DeviceListing*, ParameterTexts>>& found, char decimal) {
  std::set<std::string> labels;
  for (const auto& [listing, texts] : found) {
    for (const auto& [name, text] : texts) {
      if (!is_plain_number(text) || !std::isfinite(parse_cell(text, decimal).value_or(infinity)))
        labels.insert(name);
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
  assign_parameters(found, '.');
  warn_of_unmatched(unmatched, "the name pattern " + quote(pattern.text()), warnings);
}

struct ParameterTable {
  std::map<std::string, ParameterTexts> rows;
  char decimal = '.';
};

/// The header is the first row that starts with "device", "file" or "name", or else the first of several
/// cells.
CsvRow take_table_header(CsvReader& reader) {
  std::optional<std::pair<CsvRow, CsvReader>> first;
  CsvRow row;
  for (int rows = 0; rows < 100 && reader.next(row); ++rows) {
    if (row.cells.size() < 2 || row.is_comment()) continue;
    const std::string title = lowercase(row.cells[0]);
    if (title == "device" || title == "file" || title == "name" || title == "filename" ||
        title == "file name")
      return row;
    if (!first) first.emplace(row, reader);
  }
  if (!first)
    throw std::invalid_argument("it needs a header row: 'device', then the names of the parameters");
  reader = first->second;
  return first->first;
}

ParameterTable read_parameter_table(const InputOptions& options) {
  std::string text = decode_text(read_bytes(options.parameter_table, limits::text_file_bytes));
  simplify_typography(text);
  CsvReader reader =
      open_csv(text, "\t;,|", [](const CsvRow& row) -> std::size_t { return row.cells.size() > 1 ? 1 : 0; });
  const CsvRow header = take_table_header(reader);
  if (header.cells.size() - 1 > limits::parameters_per_device) {
    fail_at_line(header.line, fmt::format("the columns are above the limit of {} parameters",
                                          limits::parameters_per_device));
  }
  std::set<std::string_view> names;
  for (std::size_t k = 1; k < header.cells.size(); ++k) {
    if (!header.cells[k].empty() && !names.insert(header.cells[k]).second) {
      fail_at_line(header.line, fmt::format("two columns are named {}", quote(header.cells[k])));
    }
  }
  ParameterTable table;
  DecimalMark mark;
  for (CsvRow row; reader.next(row);) {
    if (row.is_comment()) continue;
    ParameterTexts texts;
    for (std::size_t k = 1; k < row.cells.size(); ++k) {
      if (row.cells[k].empty()) continue;
      if (header.cell(k).empty())
        fail_at_line(row.line, fmt::format("{} in column {} has no header", quote(row.cells[k]), k + 1));
      texts[printable(header.cells[k])] = row.cells[k];
      mark.observe(row.cells[k], row.line);
    }
    std::replace(row.cells[0].begin(), row.cells[0].end(), '\\', '/');
    if (!table.rows.emplace(row.cells[0], std::move(texts)).second) {
      fail_at_line(row.line, fmt::format("{} has a second row", quote(row.cells[0])));
    }
  }
  table.decimal = mark.decide(reader.separator(), options.decimal);
  return table;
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
    table = read_parameter_table(options);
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
  assign_parameters(found, table.decimal);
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
