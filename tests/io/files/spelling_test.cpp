#include "io/files/spelling.hpp"

#include <gmock/gmock.h>

namespace phstudy {
namespace {

TEST(Spelling, FindsWhatWasMeant) {
  const std::vector<std::string_view> keys{"fit", "order", "max_order", "target_error", "report", "export"};
  for (const auto& [typed, meant] : std::map<std::string, std::string>{{"fti", "fit"},
                                                                       {"ORDER", "order"},
                                                                       {"oder", "order"},
                                                                       {"max-order", "max_order"},
                                                                       {"repotr", "report"},
                                                                       {"exprot", "export"},
                                                                       {"target", "target_error"},
                                                                       {"fitting", "fit"}}) {
    EXPECT_EQ(nearest_spelling(typed, keys), meant) << typed;
  }
  EXPECT_EQ(did_you_mean("oder", keys), " (did you mean order?)");
}

TEST(Spelling, DoesNotGuessWildly) {
  EXPECT_EQ(did_you_mean("banana", {"fit", "order"}), "");
  EXPECT_EQ(did_you_mean("", {"fit", "order"}), "");
  EXPECT_EQ(did_you_mean("S", {"Z", "Y"}), "");
  EXPECT_EQ(did_you_mean("filter", {"filter_a@full", "filter_b@full"}), "");
  EXPECT_EQ(did_you_mean("fit", {}), "");
}

}  // namespace
}  // namespace phstudy
