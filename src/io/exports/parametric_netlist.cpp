// Each row of K and L has a node, whose voltage is a state or a port's input. An entry of K is a gyrator
// between two such nodes. A column of L is a resistor, coupled to them by gyrators. Both halves of a gyrator
// have the same expression, so it is lossless, and the circuit passive, whatever that expression comes to.
#include "io/exports/parametric_netlist.hpp"

#include <fmt/format.h>

#include <set>

#include "io/exports/export_names.hpp"
#include "io/exports/exported_model.hpp"
#include "io/exports/spice_text.hpp"
#include "io/files/text.hpp"

namespace phstudy {
namespace {

/// The level of the inner nodes. Its reciprocal is exact in few digits.
constexpr double inner_node_ohms = 64.0;
constexpr std::size_t expression_columns = 80;

bool is_taken_in_spice(const std::string& lower) {
  static const std::set<std::string> taken{
      "abs",     "acos",  "agauss", "and", "asin",   "atan", "aunif",  "ceil",  "cos",  "cosh",
      "defined", "div",   "e",      "exp", "floor",  "freq", "gauss",  "hertz", "if",   "int",
      "k",       "limit", "ln",     "log", "log10",  "m",    "max",    "min",   "mod",  "nint",
      "not",     "or",    "pi",     "pow", "params", "pwr",  "q",      "ref",   "sgn",  "sin",
      "sinh",    "sqr",   "sqrt",   "tan", "tanh",   "temp", "temper", "time",  "tnom", "unif"};
  const bool is_pin = lower.starts_with('p') && parse_count(lower.substr(1));
  return is_pin || lower.starts_with("ph_") || taken.contains(lower);
}

class ParametricNetlist {
 public:
  ParametricNetlist(const ParametricResult& result, std::string& text) : model_(*result.model), text_(text) {
    const Index n = model_.order();
    const Matrix &K = model_.K.front(), &L = model_.L.front();
    scale_.resize(K.rows());
    for (Index k = 0; k < n; ++k) {
      const double rate = std::max(K.row(k).head(n).norm() + L.row(k).squaredNorm(), 1e-12 * result.f_max_hz);
      scale_[k] = 1.0 / std::sqrt(rate * inner_node_ohms);
      nodes_.push_back(fmt::format("ph_x{}", k + 1));
      text_ += fmt::format("C{0} {1} ref {2}\n", k + 1, nodes_.back(), scale_[k] * scale_[k]);
    }
    for (Index port = 1; port <= model_.ports; ++port) {
      const bool is_impedance = model_.form == Parameter::Z;
      scale_[n + port - 1] = is_impedance ? 1.0 / result.z0[port - 1] : 1.0;
      nodes_.push_back(fmt::format("{}{}", is_impedance ? "ph_u" : "p", port));
      // The input of an impedance is the pin's current, which a gyrator turns into a voltage.
      if (is_impedance)
        gyrator(fmt::format("p{}", port), nodes_.back(), fmt::format("{}", scale_[n + port - 1]));
      if (is_impedance) give_dc_path(fmt::format("p{}", port));
    }
    for (const std::string& node : nodes_) give_dc_path(node);
  }

  void add_couplings() {
    for (Index row = 0; row < scale_.size(); ++row) {
      for (Index column = row + 1; column < scale_.size(); ++column)
        gyrator(nodes_[row], nodes_[column], polynomial(model_.K, row, column, scale_[row] * scale_[column]));
    }
    for (Index column = 0; column < model_.L.front().cols(); ++column) {
      const std::string loss = fmt::format("ph_w{}", column + 1);
      text_ += fmt::format("R{} {} ref {}\n", ++elements_, loss, inner_node_ohms);
      for (Index row = 0; row < scale_.size(); ++row)
        gyrator(nodes_[row], loss,
                polynomial(model_.L, row, column, scale_[row] / std::sqrt(inner_node_ohms)));
    }
  }

 private:
  /// Simulators want a resistor at every node. A source takes its current back.
  void give_dc_path(const std::string& node) {
    text_ += fmt::format("R{0} {1} ref {2}\nG{0} ref {1} {1} ref {3}\n", ++elements_, node, inner_node_ohms,
                         1.0 / inner_node_ohms);
  }

  /// Draws `gain` v(second) from `first`, and drives `gain` v(first) into `second`.
  void gyrator(const std::string& first, const std::string& second, const std::string& gain) {
    if (gain.empty()) return;
    text_ += fmt::format("G{0}a {1} ref {2} ref {3}\nG{0}b ref {2} {1} ref {3}\n", ++elements_, first, second,
                         gain);
  }

  /// Empty if it is 0. Twelve digits are far more than the fit gives, and rounding cannot cost passivity.
  static std::string polynomial(const std::vector<Matrix>& terms, Index row, Index column, double scale) {
    std::string sum;
    std::size_t line_length = expression_columns / 2;
    for (std::size_t k = 0; k < terms.size(); ++k) {
      const double value = scale * terms[k](row, column);
      if (std::abs(value) < 1e-30) continue;
      const std::string term =
          fmt::format("{}{:.11e}*ph_t{}", sum.empty() || value < 0.0 ? "" : "+", value, k);
      if (line_length + term.size() >= expression_columns) {
        sum += "\n+ ";
        line_length = 2;
      }
      sum += term;
      line_length += term.size();
    }
    return sum.empty() ? sum : "{" + sum + "}";
  }

  const ParametricModel& model_;
  std::string& text_;
  std::vector<std::string> nodes_;
  /// A row's variable is this times its node's voltage.
  Vector scale_;
  Index elements_ = 0;
};

/// ph_a<axis>_<degree> is a Legendre polynomial, and ph_t<term> a product of them.
std::string polynomial_parameters(const ParametricModel& model, const std::vector<std::string>& names) {
  std::string text;
  for (std::size_t k = 0; k < names.size(); ++k) {
    const ParameterAxis& axis = model.axes[k];
    // A ratio of logarithms, since simulators differ in the base of log.
    const std::string share = axis.logarithmic
                                  ? fmt::format("log(max({}/{},{}))/log({})", names[k], axis.low,
                                                ParameterAxis::least_share, axis.high / axis.low)
                                  : fmt::format("({}-({}))/{}", names[k], axis.low, axis.high - axis.low);
    text += fmt::format(".param ph_a{0}_0=1\n.param ph_a{0}_1={{2*{1}-1}}\n", k, share);
    for (int degree = 2; degree <= model.degree(); ++degree) {
      text += fmt::format(".param ph_a{0}_{1}={{({2}*ph_a{0}_1*ph_a{0}_{3}-{3}*ph_a{0}_{4})/{1}}}\n", k,
                          degree, 2 * degree - 1, degree - 1, degree - 2);
    }
  }
  for (std::size_t term = 0; term < model.terms.size(); ++term) {
    text += fmt::format(".param ph_t{}={{", term);
    for (std::size_t k = 0; k < names.size(); ++k)
      text += fmt::format("ph_a{}_{}{}", k, model.terms[term][k], k + 1 < names.size() ? "*" : "}\n");
  }
  return text;
}

}  // namespace

std::vector<std::string> spice_parameter_names(const ParametricModel& model) {
  std::vector<std::string> names;
  std::set<std::string> used;
  for (const ParameterAxis& axis : model.axes) {
    std::string name = spice_name(axis.name);
    while (is_taken_in_spice(lowercase(name)) || !used.insert(lowercase(name)).second) name = "par_" + name;
    names.push_back(std::move(name));
  }
  return names;
}

std::string parametric_netlist(const ParametricRecord& record, std::string_view name) {
  const ParametricResult& result = record.result;
  const ParametricModel& model = *result.model;
  const std::vector<std::string> names = spice_parameter_names(model);
  std::string text =
      spice_comment(fmt::format("{}, version {}", export_mark, PHSTUDY_VERSION)) +
      spice_comment(describe(record)) +
      spice_comment(fmt::format("Port k lies between the pins pk and ref. Passive at any values of "
                                "the parameters. Fitted from {:g} to {:g} Hz, and for",
                                result.f_min_hz, result.f_max_hz));
  std::vector<std::string> defaults{"params:"};
  for (std::size_t k = 0; k < names.size(); ++k) {
    const ParameterAxis& axis = model.axes[k];
    text += spice_comment(fmt::format("{} from {:g} to {:g}", names[k], axis.low, axis.high));
    const double middle =
        axis.logarithmic ? axis.low * std::sqrt(axis.high / axis.low) : 0.5 * (axis.low + axis.high);
    defaults.push_back(fmt::format("{}={:.12g}", names[k], middle));
  }
  text += subckt_line(name, model.ports, defaults) + polynomial_parameters(model, names);
  ParametricNetlist(result, text).add_couplings();
  return text += fmt::format(".ends {}\n", name);
}

}  // namespace phstudy
