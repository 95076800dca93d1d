// The library's set-up, its errors, names, and attributes.
#include "io/hdf5/hdf5.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "io/files/limits.hpp"
#include "io/hdf5/hdf5_library.hpp"

namespace phstudy::hdf5 {
namespace {

hid_t untimed_list(hid_t list_class) {
  // Without time stamps, equal contents give equal bytes.
  const hid_t list = H5Pcreate(list_class);
  H5Pset_obj_track_times(list, false);
  return list;
}

Library set_up_library() {
  // The library's exit handler crashes on a file whose closing failed. Every file is closed by its owner.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  register_lzf_decoder();

  Library made{};
  made.utf8_string = H5Tcopy(H5T_C_S1);
  H5Tset_size(made.utf8_string, H5T_VARIABLE);
  H5Tset_cset(made.utf8_string, H5T_CSET_UTF8);
  made.complex = H5Tcreate(H5T_COMPOUND, sizeof(Complex));
  H5Tinsert(made.complex, "r", 0, H5T_NATIVE_DOUBLE);
  H5Tinsert(made.complex, "i", sizeof(double), H5T_NATIVE_DOUBLE);

  made.link_creation = H5Pcreate(H5P_LINK_CREATE);
  H5Pset_char_encoding(made.link_creation, H5T_CSET_UTF8);
  made.group_creation = untimed_list(H5P_GROUP_CREATE);
  // The links and attributes of a case or a device fit in the group's header, which is far cheaper than an
  // index.
  H5Pset_link_phase_change(made.group_creation, 24, 18);
  H5Pset_attr_phase_change(made.group_creation, 16, 12);
  H5Pset_est_link_info(made.group_creation, 24, 8);
  made.contiguous_dataset = untimed_list(H5P_DATASET_CREATE);
  made.compact_dataset = untimed_list(H5P_DATASET_CREATE);
  H5Pset_layout(made.compact_dataset, H5D_COMPACT);

  made.link_access = H5Pcreate(H5P_LINK_ACCESS);
  const auto refuse = [](const char*, const char*, const char*, const char*, unsigned*, hid_t,
                         void*) -> herr_t { return -1; };
  H5Pset_elink_cb(made.link_access, refuse, nullptr);
  return made;
}

}  // namespace

const Library& library() {
  static const Library instance = set_up_library();
  // A thread-safe build keeps this setting for each thread.
  [[maybe_unused]] thread_local const herr_t quiet = H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  return instance;
}

std::string last_error() {
  std::string cause;
  const auto keep_first = [](unsigned, const H5E_error2_t* error, void* result) -> herr_t {
    auto& text = *static_cast<std::string*>(result);
    if (text.empty() && error->desc != nullptr) text = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &cause);
  // A failed system call is described with its time, descriptor and buffer; only strerror's part helps.
  constexpr std::string_view marker = "error message = '";
  if (const auto at = cause.find(marker); at != std::string::npos) {
    const auto first = at + marker.size();
    return cause.substr(first, cause.find('\'', first) - first);
  }
  return cause.empty() ? "HDF5 gives no reason" : cause;
}

std::string escape_name(std::string_view text) {
  if (text.empty()) return "%";
  std::string name;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (c == '%' || c == '/' || byte < 0x20 || byte == 0x7f || (c == '.' && name.empty())) {
      name += fmt::format("%{:02X}", byte);
    } else {
      name += c;
    }
  }
  return name;
}

std::string unescape_name(std::string_view name) {
  if (name == "%") return {};
  std::string text;
  for (std::size_t at = 0; at < name.size(); ++at) {
    unsigned char byte = 0;
    const char* digits = name.data() + at + 1;
    if (name[at] == '%' && at + 2 < name.size() &&
        std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2) {
      text += static_cast<char>(byte);
      at += 2;
    } else {
      text += name[at];
    }
  }
  return text;
}

Handle& Handle::operator=(Handle&& other) noexcept {
  std::swap(id_, other.id_);
  return *this;
}

Handle::~Handle() {
  // Closing a file also closes its objects.
  if (id_ >= 0 && H5Iis_valid(id_) > 0) H5Idec_ref(id_);
}

std::int64_t Handle::release() { return std::exchange(id_, -1); }

std::vector<std::string> read_strings_with(const Object& owner, hid_t type, std::size_t count,
                                           const std::function<void(hid_t, void*)>& read) {
  // HDF5 does not convert between ASCII and UTF-8, so the file's own type is used in memory.
  const Handle memory(H5Tcopy(type));
  std::vector<std::string> strings;
  if (H5Tis_variable_str(type) > 0) {
    std::vector<char*> pointers(count, nullptr);
    read(memory.get(), pointers.data());
    strings.reserve(count);
    for (char* pointer : pointers) {
      strings.emplace_back(pointer != nullptr ? pointer : "");
      H5free_memory(pointer);
    }
    return strings;
  }
  const std::size_t width = H5Tget_size(type);
  if (width > limits::string_bytes || width * count > sizeof(double) * limits::dataset_elements) {
    owner.fail(fmt::format("{} strings of {} bytes are above the limit", count, width));
  }
  const bool space_padded = H5Tget_strpad(type) == H5T_STR_SPACEPAD;
  std::string buffer(width * count, '\0');
  read(memory.get(), buffer.data());
  for (std::size_t k = 0; k < count; ++k) {
    std::string_view text = std::string_view(buffer).substr(k * width, width);
    text = text.substr(0, text.find('\0'));
    if (space_padded) text = text.substr(0, text.find_last_not_of(' ') + 1);
    strings.emplace_back(text);
  }
  return strings;
}

void Object::fail(std::string_view cause) const {
  if (path_ == "/") throw Error(fmt::format("{}: {}", *file_, cause));
  throw Error(fmt::format("{}: {}: {}", *file_, path_, cause));
}

std::int64_t Object::check(std::int64_t status, std::string_view action, std::string_view name) const {
  if (status >= 0) return status;
  const std::string reason = last_error();
  fail(name.empty() ? fmt::format("cannot {}: {}", action, reason)
                    : fmt::format("cannot {} '{}': {}", action, name, reason));
}

bool Object::has_attribute(const std::string& name) const {
  return check(H5Aexists(id(), name.c_str()), "look for the attribute", name) > 0;
}

std::vector<std::string> Object::attribute_names() const {
  std::vector<std::string> names;
  const auto collect = [](hid_t, const char* name, const H5A_info_t*, void* result) -> herr_t {
    static_cast<std::vector<std::string>*>(result)->emplace_back(name);
    return 0;
  };
  check(H5Aiterate2(id(), H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, collect, &names), "list the attributes");
  std::sort(names.begin(), names.end());
  return names;
}

Handle Object::open_attribute(const std::string& name) const {
  if (!has_attribute(name)) fail(fmt::format("the attribute '{}' is missing", name));
  return Handle(check(H5Aopen(id(), name.c_str(), H5P_DEFAULT), "open the attribute", name));
}

std::optional<std::variant<double, std::string>> Object::attribute(const std::string& name) const {
  const Handle stored = open_attribute(name);
  const Handle space(check(H5Aget_space(stored.get()), "read the attribute", name));
  const Handle type(check(H5Aget_type(stored.get()), "read the attribute", name));
  if (H5Sget_simple_extent_npoints(space.get()) != 1) return std::nullopt;
  const auto read = [&](hid_t memory, void* value) {
    check(H5Aread(stored.get(), memory, value), "read the attribute", name);
  };
  const H5T_class_t type_class = H5Tget_class(type.get());
  if (type_class == H5T_STRING) return read_strings_with(*this, type.get(), 1, read).front();
  if (type_class == H5T_INTEGER || type_class == H5T_FLOAT) {
    double value = 0.0;
    read(H5T_NATIVE_DOUBLE, &value);
    return value;
  }
  if (type_class == H5T_ENUM && H5Tget_size(type.get()) <= sizeof(std::int64_t)) {
    std::int64_t value = 0;
    std::array<char, 256> label{};
    read(type.get(), &value);
    if (H5Tenum_nameof(type.get(), &value, label.data(), label.size() - 1) >= 0) return label.data();
  }
  return std::nullopt;
}

std::string Object::string_attribute(const std::string& name) const {
  const auto value = attribute(name);
  if (value && std::holds_alternative<std::string>(*value)) return std::get<std::string>(*value);
  fail(fmt::format("the attribute '{}' must be one string", name));
}

double Object::real_attribute(const std::string& name) const {
  const auto value = attribute(name);
  if (value && std::holds_alternative<double>(*value)) return std::get<double>(*value);
  fail(fmt::format("the attribute '{}' must be one number", name));
}

std::int64_t Object::integer_attribute(const std::string& name) const {
  const double rounded = real_attribute(name);
  if (rounded != std::floor(rounded)) fail(fmt::format("the attribute '{}' must be an integer", name));
  // Read again, since a double holds only 53 bits.
  std::int64_t value = 0;
  const Handle stored = open_attribute(name);
  check(H5Aread(stored.get(), H5T_NATIVE_INT64, &value), "read the attribute", name);
  return value;
}

void Object::write_attribute(const std::string& name, std::int64_t type, const void* value) const {
  if (has_attribute(name)) check(H5Adelete(id(), name.c_str()), "replace the attribute", name);
  const Handle scalar(H5Screate(H5S_SCALAR));
  const Handle stored(check(H5Acreate2(id(), name.c_str(), type, scalar.get(), H5P_DEFAULT, H5P_DEFAULT),
                            "write the attribute", name));
  check(H5Awrite(stored.get(), type, value), "write the attribute", name);
}

void Object::set_attribute(const std::string& name, std::string_view value) const {
  const std::string terminated(value);
  const char* pointer = terminated.c_str();
  write_attribute(name, library().utf8_string, static_cast<const void*>(&pointer));
}

void Object::set_attribute(const std::string& name, double value) const {
  write_attribute(name, H5T_NATIVE_DOUBLE, &value);
}

void Object::set_attribute(const std::string& name, std::int64_t value) const {
  write_attribute(name, H5T_NATIVE_INT64, &value);
}

}  // namespace phstudy::hdf5
