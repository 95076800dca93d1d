// The page's markup, style and scripts: the files of src/report/page, which cmake/embed.cmake compiles in.
#pragma once

#include <string_view>

namespace phstudy::page {

extern const std::string_view html;
extern const std::string_view style;
/// All scripts, joined.
extern const std::string_view script;

}  // namespace phstudy::page
