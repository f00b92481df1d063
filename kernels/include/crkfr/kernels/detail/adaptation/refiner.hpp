#pragma once

#include <crkfr/kernels/detail/adaptation/carrier.hpp>
#include <crkfr/kernels/detail/adaptation/survey.hpp>
#include <crkfr/kernels/detail/adaptation/wishes.hpp>
#include <crkfr/kernels/detail/faces/hanging_faces.hpp>

#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace crkfr::detail {

/// Keeps an engine on the leaves of a forest, and has that follow the flow. All that it decides is
/// a function of the state and the step's number, so restarts and ranks change nothing.
template <class Eq, class Target>
class Refiner final : public Adapter<Eq::dimension, Target> {
  using M = Model<Eq>;
  using Space = typename Target::execution_space;
  static constexpr int dim = M::dimension;

 public:
  Refiner(Engine<Eq, Target>& engine, std::shared_ptr<Forest> forest, Refinement refinement)
      : engine_(engine),
        forest_(std::move(forest)),
        wanted_(std::move(refinement)),
        carrier_(engine) {
    for (const int v : wanted_.variables) {
      if (v < 0 || v >= M::variables) {
        throw std::invalid_argument("refinement: the equation has no variable " +
                                    std::to_string(v));
      }
      if (!offers_primitive_scales<Eq> && M::variables > 1) {
        throw std::invalid_argument(
            "refinement: this equation has one indicator, and no choice of variables");
      }
      // The surface over a bed goes with the depth.
      watched_ |= (std::uint64_t{1} << v) | (v == 0 ? std::uint64_t{1} << M::variables : 0);
    }
  }

  void hanging_faces(const Space& space) override {
    launch_hanging_faces(space, engine_.scheme, engine_.fields, engine_.seams, engine_.dt);
  }

  /// Coarse nodes may all miss a small feature, so the search begins on the finest uniform mesh
  /// that costs next to nothing. Its last rounds only refine, and so come to an end.
  void start(const Space& space, double time) override {
    const Refinement refinement = settings();
    const bool samples = static_cast<bool>(this->first_state);
    if (samples) {
      refinement.adapt ? refine_evenly(refinement) : fill_regions(refinement, time);
      sample_anew(space, time);
    }
    for (int round = 0;; ++round) {
      engine_.start(space, time);
      if (round > 2 * refinement.levels) break;
      std::vector<Wish> wishes = wishes_for(space, refinement);
      if (!samples || round >= refinement.levels)
        std::ranges::replace(wishes, Wish::coarsen, Wish::keep);
      if (!grant_all(std::move(wishes), refinement)) break;
      samples ? sample_anew(space, time) : carrier_.move_to(space, forest_->leaves());
    }
    this->first_state = {};
    this->adapted_at = 0;
    warn_if_full(refinement);
  }

  [[nodiscard]] bool is_due() const override {
    const std::int64_t steps = engine_.progress.steps;
    return wanted_.adapt && steps > 0 && steps != this->adapted_at && steps % interval_ == 0;
  }

  bool adapt(const Space& space) override {
    const Refinement refinement = settings();
    this->adapted_at = engine_.progress.steps;
    const bool has_changed = grant_all(wishes_for(space, refinement), refinement);
    if (has_changed) {
      carrier_.move_to(space, forest_->leaves());
      engine_.adopt_carried_state(space);
    }
    warn_if_full(refinement);
    return has_changed;
  }

 private:
  [[nodiscard]] Refinement settings() const {
    const Settings& own = engine_.settings;
    return resolved(wanted_, own.degree, own.cfl_safety * own.cfl.value(),
                    engine_.indicator != nullptr);
  }

  bool grant_all(std::vector<Wish> wishes, const Refinement& refinement) {
    const Outcome outcome = grant(*forest_, std::move(wishes), dim, refinement.max_elements,
                                  engine_.communicator.get());
    is_full_ |= outcome.is_full;
    return outcome.has_changed;
  }

  void warn_if_full(const Refinement& refinement) {
    if (!is_full_ || std::exchange(has_warned_, true)) return;
    engine_.report.warnings.push_back("at t = " + to_text(engine_.progress.time) +
                                      ", the mesh would outgrow its limit of " +
                                      std::to_string(refinement.max_elements) +
                                      " elements, which max_elements or the memory sets, so it is "
                                      "refined less than the flow asks for");
  }

  void refine_evenly(const Refinement& refinement) {
    constexpr std::int64_t cheap_points = 1 << 17;
    const std::int64_t most =
        std::min(cheap_points / engine_.scheme.grid.shape.nodes(), refinement.max_elements);
    for (int level = 0; level < refinement.levels && forest_->leaves().total << dim <= most;
         ++level) {
      std::vector<Wish> wishes;
      for (const Leaf& leaf : forest_->leaves().own) {
        wishes.push_back(leaf.level < refinement.levels ? Wish::refine : Wish::keep);
      }
      grant_all(std::move(wishes), refinement);
    }
  }

  void fill_regions(const Refinement& refinement, double time) {
    for (int level = 0; level < refinement.levels; ++level) {
      std::vector<Wish> wishes(forest_->leaves().own.size(), Wish::keep);
      respect_regions(wishes, engine_.roots, forest_->leaves(), refinement, time);
      grant_all(std::move(wishes), refinement);
    }
  }

  void sample_anew(const Space& space, double time) {
    engine_.set_leaves(space, forest_->leaves());
    engine_.inputs.sample(space, this->first_state, engine_.fields.u.any(),
                          {0, engine_.tables.batches}, time);
  }

  std::vector<Wish> wishes_for(const Space& space, const Refinement& refinement) {
    std::vector<Wish> wishes(engine_.tables.elements, Wish::keep);
    if (refinement.adapt) {
      const std::vector<double> found = needs(space);
      wishes = wishes_by_need(engine_.tables, engine_.leaves, found, refinement,
                              engine_.indicator != nullptr);
      if (!engine_.indicator) spare_rough_parents(space, found, refinement, wishes);
    }
    respect_regions(wishes, engine_.roots, engine_.leaves, refinement, engine_.progress.time);
    return wishes;
  }

  /// By slot, ghosts too.
  std::vector<double> needs(const Space& space) {
    const auto& scheme = engine_.scheme;
    const auto& grid = scheme.grid;
    const int rows = grid.batches + grid.ghost_batches;
    FieldOf<Target, 1> field;
    field.allocate(storage_, space, "needs", rows, 1);
    if (engine_.indicator) {
      engine_.indicator(space, engine_, field.any());
    } else {
      launch_crews<Target>("crkfr::roughness", space, grid.batches, grid.shape.nodes(),
                           scheme.options.team_size, roughness_into(field));
      engine_.inputs.sample_sides(space, engine_.fields, engine_.progress.time, 0,
                                  engine_.progress.time);
      engine_.send_summaries(space);
      engine_.receive_summaries(space);
      launch_crews<Target>(
          "crkfr::jumps", space, grid.batches, 1, scheme.options.team_size,
          JumpKernel<Eq, Target>{scheme, ignored(), engine_.fields.summaries, field});
    }
    using Part = typename HaloExchange<Target>::Part;
    exchange_.connect(space, engine_.tables, engine_.communicator.get(),
                      {Part::of(field, 1), Part{}, Part{}});
    exchange_.start(space);
    exchange_.finish(space);
    fill_seams(space, engine_.seams, SeamKind::both, {.field = field.any(), .first_maximum = 0});

    return on_host(space, field, rows);
  }

  void spare_rough_parents(const Space& space, std::span<const double> found,
                           const Refinement& refinement, std::span<Wish> wishes) {
    const Connectivity& tables = engine_.tables;
    std::vector<int> families = doubtful_families(tables, engine_.leaves, found, wishes, refinement,
                                                  engine_.settings.degree);
    while (families.size() % Target::lanes != 0) families.push_back(families.back());
    const int rows = static_cast<int>(families.size()) / Target::lanes;
    FieldOf<Target, 1> field;
    field.allocate(storage_, space, "parents_needs", rows, 1);
    launch_crews<Target>(
        "crkfr::parent_roughness", space, rows, engine_.scheme.grid.shape.nodes(),
        engine_.settings.team_size,
        ParentRoughnessKernel<Eq, Target>{
            roughness_into(field), engine_.seams.halves,
            storage_.upload(space, "doubtful_families", families.data(), families.size())});
    const std::vector<double> parents = on_host(space, field, rows);
    for (std::size_t i = 0; i < families.size(); ++i) {
      const int leaf = tables.leaf_of_slot[families[i]];
      const double threshold = threshold_at(engine_.leaves.own[leaf].level - 1, refinement, false);
      if (parents[i] > threshold) wishes[leaf] = Wish::keep;
    }
  }

  [[nodiscard]] std::uint64_t ignored() const { return watched_ == 0 ? 0 : ~watched_; }

  [[nodiscard]] RoughnessKernel<Eq, Target> roughness_into(const FieldOf<Target, 1>& field) const {
    return {engine_.scheme, ignored(), engine_.fields.u, engine_.fields.summaries, field};
  }

  static std::vector<double> on_host(const Space& space, const FieldOf<Target, 1>& field,
                                     int rows) {
    const HostRows<Target> found(space, field.any(), rows);
    std::vector<double> values(std::size_t{1} * rows * Target::lanes);
    for (int slot = 0; slot < std::ssize(values); ++slot) values[slot] = found(slot, 0, 0);
    return values;
  }

  Engine<Eq, Target>& engine_;
  std::shared_ptr<Forest> forest_;
  Refinement wanted_;
  int interval_ = settings().interval.value();
  /// A bit for each sensed quantity that the indicator is held to.
  std::uint64_t watched_ = 0;
  Carrier<Eq, Target> carrier_;
  Storage<Space> storage_;
  HaloExchange<Target> exchange_;
  bool is_full_ = false;
  bool has_warned_ = false;
};

}  // namespace crkfr::detail
