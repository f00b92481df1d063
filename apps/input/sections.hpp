#pragma once

#include "input/case.hpp"
#include "input/formulas.hpp"
#include "input/table.hpp"

#include <array>
#include <optional>

/// The readers of a case file's sections, in the order in which `read_case` needs them.
namespace crkfr::app::detail {

inline constexpr std::array<const char*, 3> axis_names{"x", "y", "z"};

/// Such as "x = 0.5, y = 1".
std::string position_text(const Point& x, int dimension);

/// None for a box.
std::optional<CurvedMesh> read_mesh_file(const Table& mesh, const std::filesystem::path& case_file,
                                         const StoredMesh& stored);

/// Of a box.
int read_dimension(const Table& mesh);

/// A formula for each of some variables.
struct Field {
  std::vector<Node> sources{};
  /// Empty if the case has no such section.
  FieldFunction function{};
};

/// A section keyed by `names`. It says so if a key is one of the `other` kind of variables.
Table variable_section(Node& section, const Names& names, const Names& other,
                       const std::string& kind);

bool is_custom(const EquationEntry& entry);

/// [equation], whose keys depend on its name.
class EquationSection {
 public:
  /// Finds the equation, and declares its parameters to `formulas` without evaluating them.
  EquationSection(Node& node, const std::vector<EquationEntry>& equations, int dimension,
                  Formulas& formulas);

  [[nodiscard]] const EquationEntry& entry() const { return *entry_; }
  [[nodiscard]] const Table& table() const { return table_; }
  [[nodiscard]] ParameterValues values() const;
  [[nodiscard]] FieldFunction coefficients(const Problem& problem) const;
  /// The key behind each coefficient.
  [[nodiscard]] std::vector<Node> coefficient_sources() const;
  [[nodiscard]] Field gravity() const;
  /// How many of the first coefficients are the gradient of their key.
  [[nodiscard]] int gradient_size() const;

 private:
  [[nodiscard]] std::vector<Node> formulas_of(const FieldParameter& parameter) const;

  const EquationEntry* entry_;
  Table table_;
  Formulas* formulas_;
};

/// Not yet periodic.
std::vector<Axis> read_axes(const Table& mesh, Formulas& formulas);

Mesh read_mesh(const Table& mesh, const std::vector<Axis>& axes, const EquationInfo& equation,
               Formulas& formulas, Names& warnings);

/// With `tableau` and `cfl` filled in.
Settings read_settings(const Table& scheme, const Table& limiter, const Table& time, int dimension,
                       const EquationInfo& equation, Formulas& formulas);

/// Refuses a mapping or a mesh file that the degree or the command cannot serve.
void require_curved_support(const Table& mesh, const Table& scheme, const Settings& settings,
                            const EquationEntry& entry);

/// None without the key.
std::optional<CurvedMesh> read_mapping(const Table& mesh, const Mesh& box, int degree,
                                       Formulas& formulas);

/// All primitive variables, of which those that default to zero may be left out.
Field read_state(const Table& table, const EquationInfo& equation, Formulas& formulas);

/// Refuses an equilibrium that is not steady, on boxes, if the command has the equation's kernels.
/// The solver tests it in any case, but only in a run, and knows no line of the file.
void require_steady(const Node& section, const RunRequest& request, const EquationInfo& equation);

/// A stretch of one side of the domain.
struct BoundaryPiece {
  BoundaryKind kind = BoundaryKind::outflow;
  /// Empty for the last piece, which takes the rest.
  Field where{};
  /// For `dirichlet` and `outlet`, by primitive variable.
  Field state{};
};

/// No pieces stand for a periodic side.
using BoundarySide = std::vector<BoundaryPiece>;

/// [boundary].
struct BoundaryReader {
  /// What the kinds of these names stand for.
  const Field& initial;
  const Field& exact;
  const EquationInfo& equation;
  Formulas& formulas;

  /// By Side.
  [[nodiscard]] std::vector<BoundarySide> of_box(Node& section, int dimension) const;
  /// By boundary of a mesh from a file.
  [[nodiscard]] std::vector<BoundarySide> of_groups(Node& section, const CurvedMesh& mesh) const;
};

/// The `sides` of a box, by boundary of its image.
std::vector<BoundarySide> mapped_sides(const std::vector<BoundarySide>& sides,
                                       const CurvedMesh& image);

const BoundaryPiece& piece_at(const BoundarySide& side, const Point& x, double time);

BoundaryFunction boundary_function(BoundarySide side);

class FormulaChecker;

/// Null if [refinement] leaves the default indicator. Call it before `read_refinement`.
const Node* indicator_formula(const Table& refinement);

/// Nothing for an empty section, or for no levels.
std::optional<Refinement> read_refinement(const Table& table, const Problem& problem,
                                          const EquationInfo& equation, Formulas& formulas,
                                          const FormulaChecker& checker, Names& warnings);

}  // namespace crkfr::app::detail
