#include "io/files/spelling.hpp"

#include <algorithm>
#include <numeric>

#include "io/files/text.hpp"

namespace phstudy {
namespace {

constexpr std::size_t shortest_stem = 3;

std::string plain_spelling(std::string_view word) {
  std::string plain = lowercase(word);
  std::ranges::replace(plain, '-', '_');
  return plain;
}

/// The letters to add, drop, change or swap with a neighbour; or some number above `most`.
std::size_t slips_between(std::string_view a, std::string_view b, std::size_t most) {
  if (a.size() > b.size() + most || b.size() > a.size() + most) return most + 1;
  std::vector<std::size_t> row(b.size() + 1), above(row), two_above(row);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (std::size_t i = 1; i <= a.size() && std::ranges::min(row) <= most; ++i) {
    two_above.swap(above);
    above.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1), above[j] + 1, row[j - 1] + 1});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        row[j] = std::min(row[j], two_above[j - 2] + 1);
    }
  }
  return row.back();
}

bool is_stem_of(std::string_view stem, std::string_view word) {
  return stem.size() >= shortest_stem && word.starts_with(stem);
}

}  // namespace

std::optional<std::string_view> nearest_spelling(std::string_view typed,
                                                 const std::vector<std::string_view>& choices) {
  const std::string word = plain_spelling(typed);
  std::optional<std::string_view> nearest;
  std::size_t fewest = std::string::npos;
  std::vector<std::string_view> longer, shorter;
  for (const std::string_view choice : choices) {
    const std::string plain = plain_spelling(choice);
    const std::size_t allowed = std::min<std::size_t>(plain.size() / 3, plain.size() < 12 ? 2 : 3);
    if (const std::size_t slips = slips_between(word, plain, allowed); slips <= allowed && slips < fewest) {
      nearest = choice;
      fewest = slips;
    }
    if (is_stem_of(word, plain)) longer.push_back(choice);
    if (is_stem_of(plain, word)) shorter.push_back(choice);
  }
  if (nearest) return nearest;
  if (longer.size() == 1) return longer.front();
  if (shorter.size() == 1) return shorter.front();
  return std::nullopt;
}

std::string did_you_mean(std::string_view typed, const std::vector<std::string_view>& choices) {
  const auto nearest = nearest_spelling(typed, choices);
  return nearest ? " (did you mean " + printable(*nearest) + "?)" : "";
}

}  // namespace phstudy
