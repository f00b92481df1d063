#pragma once

#include <crkfr/app/equation_entry.hpp>
#include <crkfr/app/run.hpp>

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace crkfr::app::detail {

/// A command that is to be built for a case.
struct Demand {
  /// Its one C++ file.
  std::string code;
  /// Begins a message with the place of the key that asks for it.
  std::string place;
  /// Otherwise it only makes the run faster.
  bool is_required;
};

/// A case file that has been read and found sound.
struct Case {
  /// All that a case decides. The output folder and the restart are left to the command line.
  RunRequest request;
  EquationInfo equation;
  /// What is allowed, but may not be what the writer meant.
  std::vector<std::string> warnings;
  std::optional<Demand> demand{};
  /// Before any mapping; none for a mesh from a file.
  std::optional<Mesh> box{};
  /// The equation's coefficients, without the fields of a source.
  FieldFunction own_coefficients{};
};

/// Whether p4est was compiled in.
bool can_refine();

/// The mesh of the snapshot that a run continues from, if there is one.
using StoredMesh = std::function<std::optional<CurvedMesh>()>;

/// Reads the `bytes` of `file`, changed by `section.key=VALUE` assignments.
/// `stored` stands in for a mesh file that is gone. Throws InputError, which names the place and
/// the cause.
Case read_case(std::string bytes, const std::filesystem::path& file,
               const std::vector<std::string>& assignments,
               const std::vector<EquationEntry>& equations, const StoredMesh& stored = {});

}  // namespace crkfr::app::detail
