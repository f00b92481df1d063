#include "input/limits.hpp"
#include "input/sections.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace crkfr::app::detail {
namespace {

const Names& side_names() {
  static const Names names{"x_lower", "x_upper", "y_lower", "y_upper", "z_lower", "z_upper"};
  return names;
}

bool says_periodic(const Node& node) {
  return node.is(Node::Kind::text) && folded(node.text) == "periodic";
}

/// Reads the pieces of a side.
struct PieceReader : BoundaryReader {
  /// A piece that its name describes in full.
  BoundaryPiece named(Node& kind) const {
    choice(
        kind,
        {"periodic", "wall", "outflow", "extrapolate", "exact", "initial", "dirichlet", "outlet"},
        "kind of boundary");
    if (kind.text == "outflow") return {.kind = BoundaryKind::outflow};
    if (kind.text == "extrapolate") return {.kind = BoundaryKind::extrapolate};
    if (kind.text == "wall") {
      if (!equation.has_walls) kind.refuse("this equation has no walls");
      return {.kind = BoundaryKind::wall};
    }
    if (kind.text == "outlet") {
      require_outlets(kind);
      kind.refuse(
          fmt::format(R"(an outlet needs its far pressure, as in {{ kind = "outlet", {} = 1 }})",
                      fmt::join(equation.outlet_variables, " = 1, ")));
    }
    if (kind.text == "periodic") kind.refuse("only a whole side can be periodic");
    if (kind.text == "dirichlet") {
      kind.refuse("give the state as a table, such as { " + equation.primitive.front() +
                  " = 1 }, or write \"exact\" or \"initial\"");
    }
    const Field& state = kind.text == "exact" ? exact : initial;
    if (!state.function.evaluate) kind.refuse("needs formulas under [" + kind.text + "]");
    return {.kind = BoundaryKind::dirichlet, .state = state};
  }

  void require_outlets(const Node& kind) const {
    if (equation.outlet_variables.empty()) {
      kind.refuse(R"(this equation has no outlets; use "outflow" or give the state)");
    }
  }

  BoundaryPiece outlet(const Table& table, Node& kind) const {
    kind.text = "outlet";
    require_outlets(kind);
    std::vector<Node> sources;
    for (const std::string& name : equation.primitive) {
      if (std::ranges::count(equation.outlet_variables, name) > 0) {
        sources.push_back(table.required(name));
      } else if (const Node* value = table.find(name)) {
        value->refuse(
            fmt::format("an outlet takes only {}", fmt::join(equation.outlet_variables, " and ")));
      } else {
        // It is never read, and passes every check.
        sources.push_back(Node::of(1));
      }
    }
    return {.kind = BoundaryKind::outlet, .state = {sources, formulas.field(sources)}};
  }

  BoundaryPiece read(Node& node, bool is_last) const {
    const std::string needs_where =
        "every piece but the last needs a 'where', as in { kind = \"wall\", where = \"x > 0\" }";
    if (!node.is(Node::Kind::table)) {
      if (!is_last) node.refuse(needs_where);
      return named(node);
    }
    Names keys{"kind", "where"};
    keys.insert(keys.end(), equation.primitive.begin(), equation.primitive.end());
    const Table table(node, keys);

    Node* kind = table.find("kind");
    const bool gives_state = kind == nullptr || folded(kind->text) == "dirichlet";
    BoundaryPiece piece{.kind = BoundaryKind::dirichlet};
    if (gives_state) {
      piece.state = read_state(table, equation, formulas);
    } else if (folded(kind->text) == "outlet") {
      piece = outlet(table, *kind);
    } else {
      piece = named(*kind);
      for (const std::string& name : equation.primitive) {
        if (const Node* value = table.find(name)) {
          value->refuse("a boundary of kind " + kind->text + " takes no values");
        }
      }
    }

    const Node* where = table.find("where");
    if (where == nullptr && !is_last) node.refuse(needs_where);
    if (where != nullptr && is_last) {
      where->refuse("the last piece takes the rest of the side, so it has no 'where'");
    }
    if (where != nullptr) piece.where = {{*where}, formulas.field({*where})};
    return piece;
  }

  BoundarySide side(Node& node) const {
    if (says_periodic(node)) {
      node.text = "periodic";
      return {};
    }
    const std::span<Node> items = items_of(node);
    if (items.empty() || items.size() > limits::regions) {
      node.refuse(fmt::format("a side has from 1 to {} pieces", limits::regions));
    }
    BoundarySide pieces;
    for (Node& item : items) pieces.push_back(read(item, &item == &items.back()));
    return pieces;
  }
};

}  // namespace

std::vector<BoundarySide> BoundaryReader::of_box(Node& section, int dimension) const {
  const Names& keys = side_names();
  const Table table(section, keys);
  const PieceReader reader{*this};
  std::vector<BoundarySide> sides;
  for (std::size_t side = 0; side < keys.size(); ++side) {
    if (static_cast<int>(side / 2) < dimension) {
      sides.push_back(reader.side(table.with_default(keys[side], Node::of("periodic"))));
    } else if (const Node* surplus = table.find(keys[side])) {
      surplus->refuse(fmt::format("a {}-D mesh has no such side", dimension));
    }
  }
  for (std::size_t side = 0; side < sides.size(); ++side) {
    const std::size_t opposite = side ^ 1U;
    if (!sides[side].empty() && sides[opposite].empty()) {
      table.required(keys[side])
          .refuse(fmt::format(
              "the opposite side {} is periodic, as a side is by default, but this one is not; an "
              "axis is periodic at both ends or at neither",
              keys[opposite]));
    }
  }
  return sides;
}

std::vector<BoundarySide> BoundaryReader::of_groups(Node& section, const CurvedMesh& mesh) const {
  const Names& groups = mesh.boundary_names();
  // Groups that have been joined are no boundaries any more, but a case may still list them.
  std::erase_if(section.items, [&](const Node& item) {
    return says_periodic(item) && !find_name(item.key, groups);
  });
  if (groups.empty() && !section.items.empty()) {
    section.items.front().refuse("the mesh has no boundaries: all its sides are periodic");
  }
  const Table table(section, groups, "physical group");
  Names missing;
  for (const std::string& group : groups) {
    if (table.find(group) == nullptr) missing.push_back(in_quotes(group));
  }
  if (!missing.empty()) {
    section.refuse(
        fmt::format("nothing is given for {}; each physical group on the boundary needs a key ({})",
                    joined(missing), joined(groups)));
  }
  std::vector<BoundarySide> sides;
  for (const std::string& group : groups) {
    Node& node = table.required(group);
    if (says_periodic(node)) {
      node.refuse(fmt::format(
          R"(join it to its partner under [mesh], as in periodic = [["{}", "PARTNER"]])", group));
    }
    sides.push_back(PieceReader{*this}.side(node));
  }
  return sides;
}

std::vector<BoundarySide> mapped_sides(const std::vector<BoundarySide>& sides,
                                       const CurvedMesh& image) {
  std::vector<BoundarySide> boundaries;
  for (const std::string& name : image.boundary_names()) {
    const std::optional<std::size_t> side = find_name(name, side_names());
    boundaries.push_back(side ? sides.at(*side) : BoundarySide{{.kind = BoundaryKind::wall}});
  }
  return boundaries;
}

const BoundaryPiece& piece_at(const BoundarySide& side, const Point& x, double time) {
  return *std::find_if(side.begin(), side.end() - 1, [&](const BoundaryPiece& piece) {
    double holds = 0;
    piece.where.function.evaluate(x, time, {&holds, 1});
    return holds != 0;
  });
}

BoundaryFunction boundary_function(BoundarySide side) {
  if (side.empty()) return {};
  const bool depends_on_time = std::ranges::any_of(side, [](const BoundaryPiece& piece) {
    return piece.where.function.depends_on_time || piece.state.function.depends_on_time;
  });
  return {[side = std::move(side)](const Point& x, double time, std::span<double> primitive) {
            const BoundaryPiece& piece = piece_at(side, x, time);
            if (piece.state.function.evaluate) piece.state.function.evaluate(x, time, primitive);
            return piece.kind;
          },
          depends_on_time};
}

}  // namespace crkfr::app::detail
