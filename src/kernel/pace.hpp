// Which trees a round hands to the pool, and when it has had enough. Include after a `Bytes`.
//
// Each node above the pool costs a whole vector, so the pool should get every tree that it can; but
// a round that overruns keeps other cores waiting. The numbers here are fitted. They change the
// speed and where a step ends, and never what a finished search finds.
#pragma once

#include <algorithm>

#include "pool.hpp"

namespace {

constexpr U64 kLeastTree = 16;  // A tree counts for at least so many nodes while it waits.

// A reserve is released level by level, so what counts is its size where most of the nodes are.
inline int free_budget(const Node& parent, const Root& root) {
  constexpr int kWidest = 5;  // In sensors left.
  const int* reserve = root.step.reserve;
  return parent.room() - (reserve ? reserve[smaller(parent.left() - 1, kWidest)] : 0);
}

// For a step that is too short to learn from its trees. `design` takes the first array that such
// steps find, so a change here changes its arrays.
class FixedPace {
 public:
  static constexpr U64 kMostNodes = 1 << 16;

  FixedPace(const Root& root, int fold) : round_nodes(root.step.max_nodes + 1), root_(root) {
    const int bits = 63 - __builtin_clzll(round_nodes);
    height_ = bits / 3, weight_ = 2 * (bits + fold);
  }

  // The nodes that a child of this node counts for, or 0 if its tree is too large for the pool. A
  // tree about doubles with each sensor to place, and with two units of budget.
  U64 size_of_child(const Node& parent, const Layout&) const {
    const int height = parent.left() - 1, most = (weight_ - 2 * height) * rmra::kOne;
    return height <= height_ || (weight_ && free_budget(parent, root_) <= most) ? kLeastTree : 0;
  }
  void shrink() { height_ = larger(height_ - 2, 0), weight_ = larger(weight_ - 5, 0); }
  bool takes_only_leaves() const { return !height_ && !weight_; }

  void start(U64 nodes) { enough_ = nodes + round_nodes, added_ = 0; }
  template <class Pool>
  bool has_had_enough(Pool& pool, U64 added) {
    return pool.nodes + (added_ += added) >= enough_;
  }

  const U64 round_nodes;

 private:
  const Root& root_;
  int height_, weight_;
  U64 enough_ = 0, added_ = 0;
};

// For a long step, with the same functions.
class MeasuredPace {
 public:
  MeasuredPace(const Root& root, int)
      : round_nodes(std::min(root.step.max_nodes, kMostNodes - 1) + 1), root_(root) {}

  // The logarithm is fitted on trees of 18 to 27 sensors at folds 1 to 3, and is usually right to a
  // factor of three. No budget makes a low tree large.
  U64 size_of_child(const Node& parent, const Layout& layout) const {
    const int height = parent.left() - 1;
    const int budget = 31LL * free_budget(parent, root_) * root_.scale / rmra::kOne;
    const int missing = parent.missing_pairs(layout, root_.step.aperture);
    const int bits = (230 * height + budget - 6 * missing - 700) / 100;
    const U64 size = U64(1) << clamped(bits, 0, smaller(3 * height, 62));
    return size <= largest_ || !height ? std::max(size, kLeastTree) : 0;
  }
  void shrink() { largest_ /= kShare; }
  bool takes_only_leaves() const { return !largest_; }

  void start(U64 nodes) {
    enough_ = nodes + round_nodes, emptied_at_ = nodes;
    added_ = 0, allowance_ = round_nodes / kCaution;
  }
  // The sizes of trees show only once the pool is emptied. The guesses for neighbouring trees err
  // alike, so a few are tried first, and those say how many more will fill the round.
  template <class Pool>
  bool has_had_enough(Pool& pool, U64 added) {
    if ((added_ += added) >= allowance_) {
      pool.finish();
      if (pool.nodes + round_nodes / 4 >= enough_) return true;
      const U64 fitting = (enough_ - pool.nodes) * added_ / (pool.nodes - emptied_at_ + 1);
      allowance_ = std::min(fitting, kCaution * added_);
      emptied_at_ = pool.nodes, added_ = 0;
    }
    return pool.nodes >= enough_;
  }

  const U64 round_nodes;

 private:
  static constexpr U64 kMostNodes = 1 << 18;  // The part-filled batches at its end take about 1%.
  static constexpr U64 kShare = 16;           // A round has room for so many of the largest trees.
  static constexpr U64 kCaution = 8;          // Each try is at most so many times the last.

  const Root& root_;
  U64 largest_ = round_nodes / kShare;
  U64 enough_ = 0, emptied_at_ = 0;  // In the pool's count of nodes.
  U64 added_ = 0, allowance_ = 0;    // By the guesses, since the pool was emptied.
};

}  // namespace
