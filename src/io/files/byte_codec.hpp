// Turns values into bytes and back, for messages between ranks and for scratch files.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <variant>
#include <vector>

#include "linalg/types.hpp"

// Values as bytes, for messages between ranks and for the files of an unfinished study. A struct takes part
// through one function for both directions, `template <typename Codec> void transfer(Codec& codec, Mine& x)`,
// which passes its members to `codec`.
namespace phstudy {

/// Its bytes are its value: numbers, and structs of numbers with no padding.
template <typename T>
concept PlainBytes =
    std::is_arithmetic_v<T> || std::is_enum_v<T> || std::has_unique_object_representations_v<T>;

/// Hands bytes to a sink as they come, so a large matrix is never copied.
class Encoder {
 public:
  using Sink = std::function<void(const char*, std::size_t)>;
  explicit Encoder(Sink sink) : sink_(std::move(sink)) {}

  template <typename... T>
  void operator()(const T&... values) {
    (put(values), ...);
  }

 private:
  template <typename T>
  void put_array(const T* data, std::size_t count) {
    if (count > 0) sink_(reinterpret_cast<const char*>(data), count * sizeof(T));
  }
  template <typename T>
  void put(const T& value) {
    if constexpr (PlainBytes<T>) {
      put_array(&value, 1);
    } else {
      transfer(*this, const_cast<T&>(value));  // An encoder only reads.
    }
  }
  void put(const std::string& text) {
    put(text.size());
    put_array(text.data(), text.size());
  }
  void put(const std::filesystem::path& path) { put(path.native()); }
  template <typename Scalar, int Columns>
  void put(const Eigen::Matrix<Scalar, Eigen::Dynamic, Columns>& matrix) {
    (*this)(matrix.rows(), matrix.cols());
    put_array(matrix.data(), matrix.size());
  }
  template <typename T>
  void put(const std::vector<T>& values) {
    put(values.size());
    for (const T& value : values) put(value);
  }
  template <typename T>
  void put(const std::map<std::string, T>& values) {
    put(values.size());
    for (const auto& [key, value] : values) (*this)(key, value);
  }
  template <typename T>
  void put(const std::optional<T>& value) {
    put(value.has_value());
    if (value) put(*value);
  }
  void put(const std::variant<double, std::string>& value) {
    put(value.index() == 0);
    std::visit([this](const auto& held) { put(held); }, value);
  }

  Sink sink_;
};

/// Throws std::runtime_error rather than read or allocate beyond the `size` bytes that the source holds.
class Decoder {
 public:
  using Source = std::function<void(char*, std::size_t)>;
  Decoder(Source source, std::size_t size) : source_(std::move(source)), left_(size) {}

  template <typename... T>
  void operator()(T&... values) {
    (get(values), ...);
  }

 private:
  void require(std::size_t count, std::size_t each) const {
    if (each > 0 && count > left_ / each) throw std::runtime_error("the record is damaged");
  }
  template <typename T>
  void get_array(T* data, std::size_t count) {
    require(count, sizeof(T));
    left_ -= count * sizeof(T);
    if (count > 0) source_(reinterpret_cast<char*>(data), count * sizeof(T));
  }
  std::size_t get_count() {
    std::size_t count = 0;
    get(count);
    require(count, 1);
    return count;
  }
  bool get_flag() {
    unsigned char flag = 0;
    get(flag);
    return flag != 0;
  }
  void get(bool& flag) { flag = get_flag(); }
  template <typename T>
  void get(T& value) {
    if constexpr (PlainBytes<T>) {
      get_array(&value, 1);
    } else {
      transfer(*this, value);
    }
  }
  void get(std::string& text) {
    text.resize(get_count());
    get_array(text.data(), text.size());
  }
  void get(std::filesystem::path& path) {
    std::string text;
    get(text);
    path = std::move(text);
  }
  template <typename Scalar, int Columns>
  void get(Eigen::Matrix<Scalar, Eigen::Dynamic, Columns>& matrix) {
    std::array<std::uint64_t, 2> shape{};
    get(shape);
    const auto rows = static_cast<std::uint32_t>(shape[0]);
    const std::uint32_t columns = Columns == 1 ? 1 : static_cast<std::uint32_t>(shape[1]);
    require(rows, columns * sizeof(Scalar));
    matrix.resize(rows, columns);
    get_array(matrix.data(), matrix.size());
  }
  template <typename T>
  void get(std::vector<T>& values) {
    values.clear();
    for (std::size_t left = get_count(); left > 0; --left) get(values.emplace_back());
  }
  template <typename T>
  void get(std::map<std::string, T>& values) {
    values.clear();
    for (std::size_t left = get_count(); left > 0; --left) {
      std::string key;
      get(key);
      get(values[key]);
    }
  }
  template <typename T>
  void get(std::optional<T>& value) {
    value.reset();
    if (get_flag()) get(value.emplace(T{}));
  }
  void get(std::variant<double, std::string>& value) {
    if (get_flag()) {
      get(value.emplace<double>());
    } else {
      get(value.emplace<std::string>());
    }
  }

  Source source_;
  std::size_t left_;
};

template <typename... T>
std::string encode(const T&... values) {
  std::string bytes;
  Encoder([&](const char* data, std::size_t size) { bytes.append(data, size); })(values...);
  return bytes;
}

template <typename T>
T decode(std::string_view bytes) {
  T value{};
  const auto take = [&](char* data, std::size_t size) {
    std::memcpy(data, bytes.data(), size);
    bytes.remove_prefix(size);
  };
  Decoder(take, bytes.size())(value);
  return value;
}

}  // namespace phstudy
