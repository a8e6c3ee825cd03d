// Search the trees below many nodes together, in whatever order fills the batches. Include after a
// `Bytes`.
//
// A node waits at the lane where it puts its next sensor, until 32 are there. The lowest full lane
// goes first, and its children go to lower lanes, so no lane ever holds twice that many.
#pragma once

#include <memory>
#include <vector>

#include "rules.hpp"

namespace {

// The lanes of a node's sensors, descending, and then zeros. Of two with as many sensors, the
// greater comes first in search order.
struct Path {
  U8 lanes[kPositions];
  int length;
};

template <int Fold>
class Pool {
 public:
  explicit Pool(const Grid& grid)
      : grid_(grid),
        batch_(grid),
        rules_(grid),
        stride_(2 * kBatch * batch_.layout.size + sizeof(Line)),  // No power of two, for the cache.
        lines_(new Line[(grid.lanes + 1) * stride_ / sizeof(Line)]) {}

  const Layout& layout() const { return batch_.layout; }

  // Start afresh, and give up past so many nodes in all, or so many arrays.
  void open(U64 most_nodes, std::size_t most_arrays) {
    most_nodes_ = most_nodes, most_arrays_ = most_arrays;
    std::memset(waiting_, 0, sizeof waiting_);
    arrays.clear();
  }
  bool gave_up() const { return nodes > most_nodes_ || arrays.size() > most_arrays_; }

  void add(const Node& parent, int lane) {
    layout().copy(parent.bytes, slot(lane, waiting_[lane]++));
    expand_full_lanes();
  }

  void finish() {
    for (int lane = grid_.lanes - 1; lane >= 0 && !gave_up(); --lane) {
      if (waiting_[lane]) expand(lane), expand_full_lanes();
    }
  }

  // One node alone, which takes as long as 32: `parent` with a sensor at this position.
  Node place(const Node& parent, int position) {
    for (int i = 0; i < kBatch; ++i) layout().copy(parent.bytes, slot(grid_.lanes, i));
    batch_.load(slot(grid_.lanes, 0), grid_.reach(position));
    batch_.place(position);
    batch_.save(placed_);
    return placed_[0];
  }

  // The lanes below this one that are open to the node which `place` last made, descending.
  Path children(int lanes) {
    Path found{};
    ++nodes;
    const int first = lanes ? rules_.judge(batch_, lanes) : 0;
    for (int lane = lanes - 1; lane >= first; --lane) {
      if (rules_.passed[lane] & 1) found.lanes[found.length++] = lane;
    }
    return found;
  }

  // Closed lags can miss that two pairs share a sensor, so a full array is checked exactly: take
  // each lag's pairs from the left, but not one that starts where the last one taken ends.
  void keep_if_valid(const Node& node) {
    const rmra::Step& step = grid_.step;
    int positions[kPositions], count = 0;
    U8 is_sensor[2 * kPositions] = {}, taken_at_lag[2 * kPositions] = {};
    for (int position = 0; position <= step.aperture; ++position) {
      if (node.has_sensor(position)) is_sensor[positions[count++] = position] = true;
    }
    for (int lag = step.aperture; lag > 0; --lag) {
      int pairs = 0, disjoint = 0;
      for (int i = 0; i < count; ++i) {
        if (!is_sensor[positions[i] + lag]) continue;
        ++pairs;
        if (taken_at_lag[positions[i]] != lag) ++disjoint, taken_at_lag[positions[i] + lag] = lag;
      }
      if (disjoint < step.required[lag] || pairs > step.allowed[lag]) return;
    }
    Path& path = arrays.emplace_back();
    for (int lane = grid_.lanes - 1; lane >= 0; --lane) {
      if (is_sensor[grid_.position_of[lane]]) path.lanes[path.length++] = lane;
    }
  }

  U64 nodes = 0;
  std::vector<Path> arrays;

 private:
  struct Line {
    alignas(64) U8 bytes[64];
  };

  U8* slot(long lane, long index) {
    return reinterpret_cast<U8*>(lines_.get()) + lane * stride_ + index * layout().size;
  }

  void expand_full_lanes() {
    for (int first = 0; first < grid_.lanes && !gave_up();) {
      const U32 full = ~(Bytes::load(waiting_ + first) - Bytes::all(kBatch - 1)).zeros();
      if (full) expand(first + __builtin_ctz(full));
      first = full ? 0 : first + 32;
    }
  }

  RMRA_PASS void expand(int lane) {
    const int count = smaller(waiting_[lane], kBatch), position = grid_.position_of[lane];
    nodes += count;
    U8* parents = slot(lane, waiting_[lane] -= count);
    for (int i = count; i < kBatch; ++i) layout().copy(parents, parents + i * layout().size);
    batch_.load(parents, grid_.reach(position));
    batch_.place(position);
    batch_.save(placed_);
    const U32 real = U32((U64(1) << count) - 1), full = batch_.left().zeros();
    for (U32 set = real & full & batch_.any_open.zeros(); set; set &= set - 1) {
      keep_if_valid(placed_[__builtin_ctz(set)]);
    }
    if (lane && (real & ~full)) hand_on(rules_.judge(batch_, lane), lane, real & ~full);
  }

  RMRA_PASS void hand_on(long first, long lanes, U32 parents) {
    const Layout layout = batch_.layout;
    for (long lane = first; lane < lanes; ++lane) {
      U32 set = rules_.passed[lane] & parents;
      U8* to = slot(lane, waiting_[lane]);
      waiting_[lane] += __builtin_popcount(set);
      for (; set; set &= set - 1, to += layout.size)
        layout.copy(placed_[__builtin_ctz(set)].bytes, to);
    }
  }

  const Grid& grid_;
  Batch batch_;
  Rules<Fold> rules_;
  const long stride_;
  const std::unique_ptr<Line[]> lines_;  // Per lane, its waiting nodes; then one lane for `place`.
  U8 waiting_[kPositions] = {};
  Node placed_[kBatch] = {};
  U64 most_nodes_ = 0;
  std::size_t most_arrays_ = 0;
};

}  // namespace
