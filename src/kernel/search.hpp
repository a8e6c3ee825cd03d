// One step of the branch and bound. Include after a `Bytes`.
//
// A cursor needs the tree in search order, and speed needs it in full batches. So a step is made of
// rounds: each walks the top of the tree in order, hands the small trees below it to the pool, and
// moves the cursor once the pool has finished them all.
#pragma once

#include <algorithm>

#include "pace.hpp"

namespace {

template <int Fold, class Pace>
class Search {
 public:
  explicit Search(const rmra::Step& step)
      : root_(step), grid_(root_), pool_(grid_), pace_(root_, Fold) {
    cursor_.length = step.cursor_length;
    for (int i = 0; i < cursor_.length; ++i) cursor_.lanes[i] = grid_.lane_at[step.cursor[i]];
  }

  rmra::Outcome run() {
    const rmra::Step& step = grid_.step;
    if (root_.left <= cursor_.length) return outcome_;
    for (bool more = true; more;) {
      if (!play_round()) {
        pace_.shrink();
        continue;
      }
      cursor_ = reached_;
      report_arrays();
      more = cursor_.length && pool_.nodes < step.max_nodes && wanted();
    }
    outcome_.nodes = pool_.nodes;
    outcome_.cursor_length = cursor_.length;
    for (int i = 0; i < cursor_.length; ++i)
      outcome_.cursor[i] = grid_.position_of[cursor_.lanes[i]];
    return outcome_;
  }

 private:
  std::size_t wanted() const { return grid_.step.max_arrays - outcome_.arrays; }

  // Returns false if the trees proved too large or too rich, and then the round counts for nothing.
  // Leaves can shrink no further, so their round must count; `kLeastTree` keeps them few.
  bool play_round() {
    const std::size_t most_arrays = pace_.takes_only_leaves() ? SIZE_MAX : 2 * wanted() + 256;
    pool_.open(pool_.nodes + 32 * pace_.round_nodes + 4096, most_arrays);
    pace_.start(pool_.nodes);
    reached_.length = 0;
    const Node root = pool_.place(Node::of(root_, pool_.layout()), grid_.step.aperture);
    if (!root.left()) pool_.keep_if_valid(root);
    walk(root, grid_.lanes, 0, cursor_.length > 0);
    pool_.finish();
    return !pool_.gave_up();
  }

  // Go through the children of the node that was last placed, past the cursor if the node is on
  // it. Returns false once the round has had enough, and `reached_` then says where.
  bool walk(const Node& node, int lanes, int depth, bool on_cursor) {
    const Path children = pool_.children(lanes);
    const U64 size = children.length ? pace_.size_of_child(node, pool_.layout()) : 0;
    for (int i = 0; i < children.length; ++i) {
      const int lane = children.lanes[i], position = grid_.position_of[lane];
      const bool is_begun = on_cursor && lane == cursor_.lanes[depth] && depth + 1 < cursor_.length;
      if (on_cursor && lane >= cursor_.lanes[depth] && !is_begun) continue;
      reached_.lanes[depth] = lane;
      const U64 pooled = is_begun ? 0 : size;
      if (!pooled) {
        const Node child = pool_.place(node, position);
        if (!walk(child, lane, depth + 1, is_begun)) return false;
      } else {
        pool_.add(node, lane);
      }
      if (pace_.has_had_enough(pool_, pooled) || pool_.arrays.size() >= wanted()) {
        reached_.length = depth + 1;
        return false;
      }
    }
    return true;
  }

  // In search order. If there are too many, the cursor goes back to the last that is wanted.
  void report_arrays() {
    const rmra::Step& step = grid_.step;
    std::sort(pool_.arrays.begin(), pool_.arrays.end(), [](const Path& a, const Path& b) {
      return std::memcmp(a.lanes, b.lanes, a.length) > 0;
    });
    if (pool_.arrays.size() > wanted()) {
      pool_.arrays.resize(wanted());
      cursor_ = pool_.arrays.back();
    }
    for (const Path& path : pool_.arrays) {
      bool chosen[kPositions] = {};
      for (int i = 0; i < path.length; ++i) chosen[grid_.position_of[path.lanes[i]]] = true;
      U8* out = step.arrays + outcome_.arrays++ * step.sensors;
      for (int position = 0; position <= step.aperture; ++position) {
        if (chosen[position] || step.sites[position] == rmra::kSensor) *out++ = position;
      }
    }
  }

  const Root root_;
  const Grid grid_;
  Pool<Fold> pool_;
  Pace pace_;
  Path cursor_{}, reached_{};
  rmra::Outcome outcome_{};
};

template <int Fold>
rmra::Outcome run_fold(const rmra::Step& step) {
  // The tables are too large for a thread's stack.
  if (step.max_nodes < FixedPace::kMostNodes) {
    return std::make_unique<Search<Fold, FixedPace>>(step)->run();
  }
  return std::make_unique<Search<Fold, MeasuredPace>>(step)->run();
}

inline rmra::Outcome run_step(const rmra::Step& step) {
  int fold = 1;
  for (int lag = 1; lag <= step.aperture; ++lag) fold = larger(fold, step.required[lag]);
  return fold == 1 ? run_fold<1>(step) : fold == 2 ? run_fold<2>(step) : run_fold<3>(step);
}

}  // namespace
