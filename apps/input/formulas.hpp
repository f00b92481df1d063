#pragma once

#include "input/names.hpp"
#include "input/node.hpp"
#include "input/typed/term_parser.hpp"

#include <crkfr/app/simulation.hpp>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace crkfr::app::detail {

/// Refuses at `node` a word that formulas could not use as a name.
void require_name(const std::string& word, const Node& node);

/// The names that formulas know, and the only way from a Node to numbers.
///
/// Names may be declared in any order. All errors are InputError, at the node that has them.
class Formulas {
 public:
  Formulas();
  Formulas(const Formulas&) = delete;
  Formulas& operator=(const Formulas&) = delete;
  ~Formulas();

  /// Gives a name to a number or a formula.
  void declare(const std::string& name, const Node& value);
  /// Lets the formulas that become terms use a variable. A declared name of that spelling stays.
  void declare_variable(const std::string& name);
  /// Words that mean something else, and so never count as another spelling of a name.
  void set_foreign_words(const Names& words);
  /// Refuses a fault or a cycle in any declared name, used or not.
  void check_declarations();
  [[nodiscard]] bool knows(const std::string& name) const;
  /// Whether a formula read so far mentions the name.
  [[nodiscard]] bool is_used(const std::string& name) const;

  /// A finite value that depends on neither position nor time.
  double number(const Node& node);
  double positive(const Node& node);
  std::int64_t whole(const Node& node, std::int64_t least, std::int64_t most);

  /// One value for each node. It evaluates only the names that these need and that vary, each
  /// once, and it may outlive this object.
  FieldFunction field(const std::vector<Node>& nodes);

  /// Whether a value read so far comes from a file of gridded values. Those cannot become terms.
  [[nodiscard]] bool has_grids() const;
  /// Refuses such a file if it lacks values on the mesh.
  void require_grids_on(const Problem& problem) const;

  /// The formula as a term of `graph`. It may use the variables that `bindings` has.
  TermId term(const Node& node, Graph& graph, Bindings& bindings);

 private:
  struct Scope;
  std::unique_ptr<Scope> scope_;
};

}  // namespace crkfr::app::detail
