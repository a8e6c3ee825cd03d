// The pruning rules: which lanes may hold a node's next sensor. docs/method.md gives the arguments
// in full. Include after a `Bytes`.
//
// The other sensors still to come go on the lanes below that one. So one pass from the middle
// outward, which remembers the best that it has seen, judges every lane.
#pragma once

#include "batch.hpp"

namespace {

// The lowest of the costs that were offered, ascending. 255 stands for none.
template <int Count>
struct Lowest {
  Bytes values[Count];

  // Keep only `wanted` of them: the rest are zero from the start.
  RMRA_INLINE void start(Bytes wanted) {
    RMRA_UNROLL for (int i = 0; i < Count; ++i) {
      values[i] = (Bytes::all(Count - i) - wanted).equals(Bytes::all(0));
    }
  }
  RMRA_INLINE void offer(Bytes cost) {
    RMRA_UNROLL for (int i = Count - 1; i >= 0; --i) {
      values[i] = values[i].at_most(i ? values[i - 1].at_least(cost) : cost);
    }
  }
};

template <int Fold>
class Rules {
 public:
  explicit Rules(const Grid& grid) : grid_(grid) {
    for (int lane = 0; lane < grid.lanes; ++lane) {
      const int sine = grid.step.sines[grid.position_of[lane]];
      own_sine_[lane][0] = Bytes::all((rmra::kOne - sine + kHalfUnit - 1) / kHalfUnit);
      own_sine_[lane][1] = Bytes::all((rmra::kOne + sine + kHalfUnit - 1) / kHalfUnit);
    }
  }

  // Judge the lanes below this one. Returns the first that `passed` holds; none below it passes.
  int judge(Batch& batch, int lanes) {
    batch.find_costs(grid_.below[lanes]);
    read_budgets(batch, grid_.below[lanes]);
    const int first = find_servers(batch, lanes);
    if (grid_.limits) apply_weight_limits(batch, lanes);
    judge_lanes(batch, first, lanes);
    for (int lane = first; grid_.limits && lane < lanes; ++lane) passed[lane] &= allowed_[lane];
    return first;
  }

  U32 passed[kPositions];  // Per lane, a bit for each node.

 private:
  static constexpr int kCounted = 5;  // The other sensors whose costs count. More gain nothing.
  // Open lags to watch. At fold 1 a second one saves more nodes than it costs.
  static constexpr int kWatched = Fold == 1 ? 2 : 1;
  // Sums of costs would overflow a byte, so they are halved.
  static constexpr int kHalfUnit = 2 * kCostUnit;
  static_assert(Fold <= kCounted && kCounted % 2 == 1 && rmra::kOne % (2 * kHalfUnit) == 0);

  RMRA_PASS void judge_lanes(const Batch& batch, long first, long lanes) {
    const Bytes one = Bytes::all(1);
    Lowest<kCounted> cheapest;
    Lowest<Fold> servers[kWatched];
    cheapest.start(others_);
    RMRA_UNROLL for (int j = 0; j < kWatched; ++j) servers[j].start(needed_[j]);
    for (long lane = 0; lane < first; ++lane) cheapest.offer(batch.cost(grid_.position_of[lane]));
    Bytes homeless = others_ - Bytes::all(first);  // Sensors for which no lane is left.
    for (long lane = first; lane < lanes; ++lane) {
      const Bytes cost = batch.cost(grid_.position_of[lane]);
      Lowest<kCounted> others = cheapest;
      Bytes dearest = Bytes::all(0);
      RMRA_UNROLL for (int j = 0; j < kWatched; ++j) {
        dearest = dearest.at_least(require_servers(others, servers[j], idle_[lane][j]));
        servers[j].offer(cost.at_most(Bytes::all(254)) | idle_[lane][j]);
      }
      const Bytes unserved = dearest.equals(Bytes::all(255));
      passed[lane] = (over_budget(cost, others, lane) | unserved | homeless).zeros();
      homeless = homeless - one;
      cheapest.offer(cost);
    }
  }

  // Pruning by budget. Costs only grow as sensors are added, so the surplus still to come is at
  // least the cost of this lane and those of the others. Returns zero unless that is too much.
  RMRA_INLINE Bytes over_budget(Bytes cost, const Lowest<kCounted>& others, long lane) const {
    Bytes half = uncancelled(lane) + cost.mean(others.values[0]);
    RMRA_UNROLL for (int i = 1; i < kCounted; i += 2) {
      half = half + others.values[i].mean(others.values[i + 1]);
    }
    return half - half_room_;
  }

  // The budget also pays z²/2, where z is the sum of all the sines. The other sensors can bring z
  // only so near to zero, and z²/2 lies above its tangents at 1, 2 and 3.
  RMRA_INLINE Bytes uncancelled(long lane) const {
    constexpr int kHalf = rmra::kOne / kHalfUnit / 2;
    const Bytes z = (least_sine_[0] - own_sine_[lane][0]) | (least_sine_[1] - own_sine_[lane][1]);
    return (z - Bytes::all(kHalf)) + (z - Bytes::all(3 * kHalf)) + (z - Bytes::all(5 * kHalf));
  }

  // Pruning by a long open lag. No two new sensors can make it, so each pair that it lacks takes a
  // sensor on a lane that serves it. If this lane is idle, or more than one is lacking, the dearest
  // of the others cost at least what the cheapest servers do. Returns the dearest of those.
  RMRA_INLINE static Bytes require_servers(Lowest<kCounted>& others, const Lowest<Fold>& servers,
                                           Bytes idle) {
    Bytes server;
    RMRA_UNROLL for (int i = 0; i < Fold; ++i) {
      server = servers.values[i] & idle;
      if (i) server = server.at_least(servers.values[i - 1]);
      Bytes& other = others.values[kCounted - Fold + i];
      other = other.at_least(server);
    }
    return server;
  }

  // Pruning by weight limit. Weights only grow, so a lag at its limit rules out every lane that
  // would add a pair to it, and a lag past its limit rules out all.
  RMRA_PASS void apply_weight_limits(Batch& batch, int lanes) {
    static constexpr Table kCount{{0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4}};
    const Bytes zero = Bytes::all(0), one = Bytes::all(1);
    for (int lane = 0; lane < lanes; ++lane) allowed_[lane] = ~U32(0);
    for (int i = 0; i < grid_.limits; ++i) {
      const int lag = grid_.limited[i];
      Bytes weight = zero;
      for (int at = 0; at + lag <= grid_.step.aperture; at += 4) {
        const Bytes pairs = batch.upward(at) & batch.upward(at + lag) & Bytes::all(15);
        weight = weight + pairs.through(kCount);
      }
      const Bytes limit = Bytes::all(grid_.step.allowed[lag]);
      const Bytes at_limit = weight.equals(limit) & one, past = weight - limit;
      for (int lane = 0; lane < lanes; ++lane) {
        const int position = grid_.position_of[lane];
        const Bytes barred = (batch.serving(position, lag) & at_limit) | past;
        batch.price_out(position, barred.at_most(one).equals(one));
        allowed_[lane] &= barred.zeros();
      }
    }
  }

  // In whole numbers, which the compiler vectorises.
  RMRA_PASS void read_budgets(const Batch& batch, const Stretch stretch) {
    alignas(32) U8 left[kBatch], out[4][kBatch];
    int reserve[kBatch] = {};
    batch.left().store(left);
    for (int i = 0; grid_.step.reserve && i < kBatch; ++i) reserve[i] = grid_.step.reserve[left[i]];
    for (int i = 0; i < kBatch; ++i) {
      const int others = left[i] - 1, room = batch.room[i] - reserve[i];
      const int rounded_up = smaller(others, kCounted) / 2 + 1;  // The means in `over_budget`.
      const int low = batch.sine[i] + others * stretch.low_sine;
      const int high = batch.sine[i] + others * stretch.high_sine;
      out[0][i] = (room | others) < 0 ? 255 : others;
      out[1][i] = smaller(larger(room + rounded_up * kCostUnit, 0) / kHalfUnit, 255);
      out[2][i] = smaller(larger(rmra::kOne + low, 0) / kHalfUnit, 255);
      out[3][i] = smaller(larger(rmra::kOne - high, 0) / kHalfUnit, 255);
    }
    others_ = Bytes::load(out[0]), half_room_ = Bytes::load(out[1]);
    least_sine_[0] = Bytes::load(out[2]), least_sine_[1] = Bytes::load(out[3]);
  }

  // Choose each node's longest open lags, if they are longer than the stretch, and flag the lanes
  // that do not serve them. Returns the first lane that can be a server of them.
  RMRA_PASS int find_servers(const Batch& batch, int lanes) {
    static constexpr Table kHighest{{0, 1, 2, 2, 4, 4, 4, 4, 8, 8, 8, 8, 8, 8, 8, 8}};
    const Bytes zero = Bytes::all(0);
    const int span = grid_.below[lanes].high - grid_.below[lanes].low;
    struct {
      int lag;
      Bytes watched[kWatched];  // One of the four lags from that one, or none.
    } groups[kPositions / 4 + 1];
    int count = 0;
    Bytes ones[kWatched] = {}, twos[kWatched] = {};
    for (int lag = batch.top() / 4 * 4; lag + 3 > span; lag -= 4) {
      const Bytes missing = batch.missing(lag);
      Bytes open = Batch::open(missing) & Bytes::all(15 << larger(span + 1 - lag, 0)), any = zero;
      RMRA_UNROLL for (int j = 0; j < kWatched; ++j) {
        const Bytes chosen = open.through(kHighest) & (ones[j] | twos[j]).equals(zero);
        ones[j] = ones[j] | (missing & chosen), twos[j] = twos[j] | (missing & chosen.raised());
        open = open ^ chosen, any = any | chosen;
        groups[count].watched[j] = chosen;
      }
      groups[count].lag = lag;
      count += any.zeros() != ~U32(0);
    }
    RMRA_UNROLL for (int j = 0; j < kWatched; ++j) {
      needed_[j] = ones[j].at_most(Bytes::all(1)) + twos[j].at_most(Bytes::all(2));
    }
    const int first =
        needed_[0].zeros() ? 0 : smaller(grid_.first_server[groups[count - 1].lag], lanes);
    for (long lane = first; lane < lanes; lane += 4) {
      Bytes served[4][kWatched] = {};
      for (int k = 0; k < count; ++k) {
        RMRA_UNROLL for (int i = 0; i < 4; ++i) {
          const Bytes serving = batch.serving(grid_.position_of[lane + i], groups[k].lag);
          RMRA_UNROLL for (int j = 0; j < kWatched; ++j) {
            served[i][j] = served[i][j] | (serving & groups[k].watched[j]);
          }
        }
      }
      RMRA_UNROLL for (int i = 0; i < 4; ++i) {
        RMRA_UNROLL for (int j = 0; j < kWatched; ++j) idle_[lane + i][j] =
            served[i][j].equals(zero);
      }
    }
    return first;
  }

  const Grid& grid_;
  Bytes others_;     // The sensors to come after the next; 255 for a node that has no children.
  Bytes half_room_;  // Stops at 255, which no sum exceeds.
  // For z and for -z: one more than its least without this lane's sine, and one less that sine.
  Bytes least_sine_[2], own_sine_[kPositions][2];
  Bytes needed_[kWatched], idle_[kPositions + 3][kWatched];
  U32 allowed_[kPositions];
};

}  // namespace
