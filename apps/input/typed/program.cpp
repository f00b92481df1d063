#include "input/typed/program.hpp"

#include "input/typed/code.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <stdexcept>

namespace crkfr::app::detail {
namespace {

/// The one way in which a word of the case gets into a program.
std::string string_literal(const std::string& name) {
  if (!std::ranges::all_of(name, is_name_character)) {
    throw std::logic_error("the name " + in_quotes(name) + " was not checked");
  }
  return '"' + name + '"';
}

std::string name_list(const std::string& function, Names names) {
  for (std::string& name : names) name = string_literal(name);
  return fmt::format("  static std::vector<std::string> {}() {{ return {{{}}}; }}\n", function,
                     joined(names));
}

std::string constant(const std::string& declaration, std::size_t value) {
  return fmt::format("  static constexpr {} = {};\n", declaration, value);
}

std::string vec_of(std::size_t size) {
  return fmt::format("Vec<T, {}>", size);
}

std::string input(const std::string& name, std::size_t size) {
  return fmt::format("[[maybe_unused]] const {}& {}", vec_of(size), name);
}

std::string point_function(const std::string& result, const std::string& name,
                           const Names& parameters, const std::string& body) {
  return fmt::format("  template <class T>\n  CRKFR_FUNCTION {} {}({}) const {{\n{}  }}\n", result,
                     name, joined(parameters), body);
}

/// The members of a custom equation.
class EquationWriter {
 public:
  EquationWriter(const CustomEquation& equation, Graph graph, CodeWriter& code)
      : equation_(equation), graph_(std::move(graph)), code_(code) {}

  std::string members() {
    text_ = constant("int dimension", equation_.axes.size()) + constant("int variables", size_) +
            constant("int coefficients", equation_.fields.size()) +
            name_list("conserved_names", equation_.conserved);
    along_axes(vec_of(size_), "flux", {}, [&](const auto& axis, int) { return axis.flux.ids; });
    // Stages and traces need not be admissible, and their speeds must still be numbers.
    along_axes("T", "wave_speed", {}, [&](const auto&, int d) {
      return TermIds{graph_.call("abs", equation_.wave_speeds.ids[d]).value()};
    });
    write_product();
    if (!equation_.positive.empty()) write_constraints();
    if (!equation_.to_primitive.empty()) {
      text_ += name_list("primitive_names", equation_.primitive);
      of_variables("to_primitive", equation_.to_primitive, false);
      of_variables("to_conserved", equation_.to_conserved, false);
    }
    if (!equation_.scales.empty()) of_variables("primitive_scales", equation_.scales, true);
    if (equation_.walls) write_walls();
    if (equation_.vectors) write_mirror(*equation_.vectors);
    return text_;
  }

 private:
  std::string of_state(const TermIds& results, bool is_tolerant = false) {
    return code_.statements(graph_.tape(results, equation_.fields, static_cast<int>(size_)),
                            is_tolerant);
  }

  void of_variables(const std::string& name, const Terms& terms, bool is_tolerant) {
    text_ += point_function(vec_of(size_), name, {input("u", size_)},
                            code_.statements(graph_.tape(terms.ids), is_tolerant));
  }

  template <class Results>
  void along_axes(const std::string& result, const std::string& name, Names parameters,
                  const Results& results) {
    std::string body;
    for (int d = 0; d < std::ssize(equation_.axes); ++d) {
      const std::string block = of_state(results(equation_.axes[d], d), name == "wave_speed");
      const bool is_last = d + 1 == std::ssize(equation_.axes);
      body += is_last ? block : fmt::format("    if (axis == {}) {{\n{}    }}\n", d, block);
    }
    parameters.insert(parameters.begin(), {"[[maybe_unused]] int axis", state_});
    text_ += point_function(result, name, parameters, body);
  }

  void write_product() {
    std::size_t count = 0;
    bool is_linear = true;
    for (const CustomEquation::Direction& axis : equation_.axes) {
      count = std::max(count, axis.differentiated.size());
      for (const TermId id : axis.differentiated) is_linear &= graph_.is_linear_in_state(id);
    }
    if (count == 0) return;
    text_ += constant("bool differentiated_is_linear", is_linear ? 1 : 0);
    along_axes(vec_of(count), "differentiated", {}, [&](const auto& axis, int) {
      TermIds padded = axis.differentiated;
      padded.resize(count, graph_.literal(0));
      return padded;
    });
    along_axes(vec_of(size_), "nonconservative", {input("dg", count)},
               [](const auto& axis, int) { return axis.product.ids; });
  }

  void write_constraints() {
    const TermIds& ids = equation_.positive.ids;
    Names list;
    TermId product = no_term;
    for (std::size_t k = 0; k < ids.size(); ++k) {
      // What is not known to be concave gets the limiters' bisection.
      list.push_back(fmt::format("{{{}, {}}}", string_literal(equation_.constraints[k]),
                                 graph_.is_linear_in_state(ids[k])));
      product = k == 0 ? ids[k] : graph_.apply(Op::multiply, product, ids[k]);
    }
    text_ += fmt::format(
        "  static constexpr Vec<Constraint, {}> constraint_list() {{ return {{{{{}}}}}; }}\n",
        ids.size(), joined(list));
    text_ += point_function(vec_of(ids.size()), "constraints", {state_}, of_state(ids));
    text_ += point_function("T", "indicator", {state_}, of_state({product}));
  }

  void write_walls() {
    Names cases{"false"};
    for (std::size_t d = 0; d < equation_.axes.size(); ++d) {
      for (const int v : equation_.axes[d].flips) {
        cases.push_back(fmt::format("(axis == {} && variable == {})", d, v));
      }
    }
    text_ += fmt::format(
        "  static CRKFR_FUNCTION bool flips_at_wall([[maybe_unused]] int axis, [[maybe_unused]] "
        "int variable) {{\n    return {};\n  }}\n",
        joined(cases, " || "));
  }

  void write_mirror(const VectorVariables& vectors) {
    std::string body = "    auto image = u;\n";
    for (const std::vector<int>& components : vectors) {
      body += fmt::format("    mirror_vector<{}>(n, image);\n", fmt::join(components, ", "));
    }
    text_ += point_function(vec_of(size_), "reflect",
                            {input("n", equation_.axes.size()), input("u", size_)},
                            body + "    return image;\n");
  }

  const CustomEquation& equation_;
  Graph graph_;
  CodeWriter& code_;
  std::size_t size_ = equation_.conserved.size();
  std::string state_ = input("u", size_ + equation_.fields.size());
  std::string text_;
};

class ProgramWriter {
 public:
  explicit ProgramWriter(const Blueprint& blueprint) : plan_(blueprint) {}

  ProgramText write() {
    std::string equation = "base";
    std::string entry = fmt::format("{}<{}, Demanded<Plan>>()", plan_.name, plan_.dimension);
    if (plan_.custom) {
      CodeWriter code;
      add_struct("Custom", EquationWriter(*plan_.custom, plan_.graph, code).members(), code);
      equation = "with_numbers<Custom>(problem)";
      entry = "Demanded<Plan>::entry({}, [](const ParameterValues&) { return Custom{}; })";
    }
    if (plan_.tracers > 0) equation = fmt::format("WithTracers<Base, {}>(base)", plan_.tracers);
    if (plan_.source) {
      write_source(*plan_.source);
      equation = "with_source(" + equation + ", with_numbers<SourceTerm>(problem))";
    }
    if (plan_.is_curved) equation = "on_curved_meshes(" + equation + ")";
    std::string settings;
    for (const UnsteadyFunction& function : plan_.functions) settings += write_function(function);
    if (!plan_.indicator.empty()) settings += write_indicator();

    program_.code = fmt::format(R"(// Written by crkfr for a case. Its numbers are read at run time.
#include <crkfr/app/detail/demanded.hpp>

namespace crkfr::app::detail::written {{

using namespace elementary;

{}struct Plan {{
  static constexpr int base_size = {};

  template <class Base>
  static auto equation([[maybe_unused]] const Base& base, [[maybe_unused]] const Problem& problem) {{
    return {};
  }}

  template <class Solver>
  static void set_functions([[maybe_unused]] Solver& solver, [[maybe_unused]] const Problem& problem) {{
{}  }}
}};

EquationEntry planned_entry() {{
  return {};
}}

}}  // namespace crkfr::app::detail::written

int main(int argc, char** argv) {{
  using namespace crkfr::app::detail;
  return demanded_main(argc, argv, catalogue(), written::planned_entry());
}}
)",
                                structs_, state_size_ - plan_.tracers, equation, settings, entry);
    return program_;
  }

 private:
  void add_struct(const std::string& name, const std::string& members, const CodeWriter& code) {
    structs_ += fmt::format("struct {} {{\n{}  double c[{}];\n{}}};\n\n", name,
                            constant("int group", program_.numbers.size()),
                            std::max<std::size_t>(code.numbers().size(), 1), members);
    program_.numbers.push_back(code.numbers());
  }

  void write_source(const Source& source) {
    CodeWriter code;
    const Tape tape =
        plan_.graph.tape(source.terms.ids, source.fields, static_cast<int>(state_size_));
    const std::string call =
        point_function(vec_of(source.terms.ids.size()), "operator()",
                       {input("u", state_size_ + source.fields.size()), input("w", variables_)},
                       code.statements(tape));
    add_struct("SourceTerm",
               constant("int fields", source.fields.size()) +
                   constant("std::uint64_t components", source.components) +
                   constant("bool is_stiff", source.is_stiff ? 1 : 0) + call,
               code);
  }

  /// Returns the statement that gives it to the solver.
  std::string write_function(const UnsteadyFunction& function) {
    using Role = UnsteadyFunction::Role;
    const std::string name = fmt::format("Function{}", program_.numbers.size());
    CodeWriter code;
    const std::size_t size = function.values.size();
    add_struct(name,
               point_function(vec_of(size), "operator()", {input("x", 4)},
                              code.statements(plan_.graph.tape(function.values))),
               code);
    const std::string formulas = "with_numbers<" + name + ">(problem)";
    if (function.role == Role::side) {
      const std::string side =
          plan_.is_curved ? fmt::format("problem.curved_mesh->boundary_names()[{}]", function.side)
                          : fmt::format("Side({})", function.side);
      return fmt::format("    solver.set_boundary({}, SampledSide<{}, {}>{{{{{}}}}});\n", side,
                         name, variables_, formulas);
    }
    const char* role = function.role == Role::forcing   ? "forcing"
                       : function.role == Role::gravity ? "gravity"
                                                        : "coefficients";
    return fmt::format("    solver.set_{}(Sampled<{}, {}, {}>{{{}}});\n", role, name,
                       function.role == Role::forcing ? variables_ : size, function.slopes,
                       formulas);
  }

  /// Returns the statement that gives it to the solver.
  std::string write_indicator() {
    CodeWriter code;
    add_struct("Indicator",
               point_function(vec_of(1), "operator()",
                              {input("x", 4), input("u", variables_), input("w", variables_)},
                              code.statements(plan_.graph.tape(plan_.indicator))),
               code);
    return "    solver.set_indicator(indicator_of(solver.equation(), "
           "with_numbers<Indicator>(problem)));\n";
  }

  const Blueprint& plan_;
  std::size_t variables_ = plan_.equation.conserved.size() + plan_.equation.auxiliary.size();
  std::size_t state_size_ = variables_ + plan_.equation.coefficients;
  std::string structs_;
  ProgramText program_;
};

}  // namespace

ProgramText write_program(const Blueprint& blueprint) {
  return ProgramWriter(blueprint).write();
}

}  // namespace crkfr::app::detail
