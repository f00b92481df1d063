#pragma once

// p4est is two libraries, for two and for three dimensions. Here they get the same names.

#include <p4est_bits.h>
#include <p4est_extended.h>
#include <p4est_ghost.h>
#include <p4est_io.h>
#include <p8est_bits.h>
#include <p8est_extended.h>
#include <p8est_ghost.h>
#include <p8est_io.h>

#include <array>
#include <span>

#ifndef P4EST_ENABLE_MPI
#error "crkfr needs a p4est that was built with MPI"
#endif

namespace crkfr::detail {

struct Quadtrees {
  using Tree = p4est_tree_t;
  using Quadrant = p4est_quadrant_t;
  using State = p4est_t;
  using Links = p4est_connectivity_t;
  using Ghosts = p4est_ghost_t;
  static constexpr int axes = 2;
  static constexpr int bits = P4EST_MAXLEVEL;
  static constexpr auto faces = P4EST_CONNECT_FACE;
  static constexpr auto contacts = P4EST_CONNECT_FACE;

  static Links* new_links(p4est_topidx_t trees) { return p4est_connectivity_new(0, trees, 0, 0); }
  static std::array<int, 3> corner(const Quadrant& q) { return {q.x, q.y, 0}; }
  static constexpr auto destroy_links = p4est_connectivity_destroy;
  static constexpr auto inflate = p4est_inflate;
  static constexpr auto destroy = p4est_destroy;
  static constexpr auto coarsen = p4est_coarsen;
  static constexpr auto refine = p4est_refine_ext;
  static constexpr auto balance = p4est_balance;
  static constexpr auto partition = p4est_partition;
  static constexpr auto new_ghosts = p4est_ghost_new;
  static constexpr auto destroy_ghosts = p4est_ghost_destroy;
  static constexpr auto exchange = p4est_ghost_exchange_custom;
  static constexpr auto child_number = p4est_quadrant_child_id;
  static constexpr auto neighbour = p4est_quadrant_face_neighbor_extra;
};

struct Octrees {
  using Tree = p8est_tree_t;
  using Quadrant = p8est_quadrant_t;
  using State = p8est_t;
  using Links = p8est_connectivity_t;
  using Ghosts = p8est_ghost_t;
  static constexpr int axes = 3;
  static constexpr int bits = P8EST_MAXLEVEL;
  static constexpr auto faces = P8EST_CONNECT_FACE;
  /// The fine leaves of a hanging face meet along edges, within one tree.
  static constexpr auto contacts = P8EST_CONNECT_EDGE;

  static Links* new_links(p4est_topidx_t trees) {
    return p8est_connectivity_new(0, trees, 0, 0, 0, 0);
  }
  static std::array<int, 3> corner(const Quadrant& q) { return {q.x, q.y, q.z}; }
  static constexpr auto destroy_links = p8est_connectivity_destroy;
  static constexpr auto inflate = p8est_inflate;
  static constexpr auto destroy = p8est_destroy;
  static constexpr auto coarsen = p8est_coarsen;
  static constexpr auto refine = p8est_refine_ext;
  static constexpr auto balance = p8est_balance;
  static constexpr auto partition = p8est_partition;
  static constexpr auto new_ghosts = p8est_ghost_new;
  static constexpr auto destroy_ghosts = p8est_ghost_destroy;
  static constexpr auto exchange = p8est_ghost_exchange_custom;
  static constexpr auto child_number = p8est_quadrant_child_id;
  static constexpr auto neighbour = p8est_quadrant_face_neighbor_extra;
};

template <class Item>
std::span<Item> items(const sc_array_t& array) {
  return {reinterpret_cast<Item*>(array.array), array.elem_count};
}

/// This rank's part of a tree.
template <class Api>
std::span<typename Api::Quadrant> quadrants_of(const typename Api::State& state,
                                               p4est_topidx_t tree) {
  return items<typename Api::Quadrant>(items<typename Api::Tree>(*state.trees)[tree].quadrants);
}

/// Calls `visit(tree, quadrants)` for each tree of which this rank has a part.
template <class Api, class Visit>
void for_each_tree(const typename Api::State& state, Visit visit) {
  for (auto tree = state.first_local_tree; tree <= state.last_local_tree; ++tree) {
    visit(tree, quadrants_of<Api>(state, tree));
  }
}

}  // namespace crkfr::detail
