// Annealing of antennas on a board. The cost is the highest power, in any of the given directions,
// that any of the given failures leaves. The most that a move may cost is drawn first, and the move
// is dropped at the first direction that passes it. That direction then moves towards the front,
// so most moves cost only a few.
#pragma once

#include <cmath>
#include <complex>
#include <random>
#include <utility>

#include "layout.hpp"

namespace rmra::mimo {

using Site = std::array<int, 2>;
using Sites = std::vector<Site>;

// Antennas are numbered through the transmitters, side 0, and then the receivers, side 1.
struct Board {
  int transmitters;
  Site stride;                             // Between neighbouring sites. On rows, its y is 0.
  std::array<Sites, 2> sites;              // Where each side may go, ascending.
  Site size;                               // Two antennas are this far apart in x or in y.
  std::array<double, 3> gaps;              // The least distance, by the sum of the two sides.
  std::vector<std::vector<int>> failures;  // The antennas of each. The healthy radar has none.
  std::vector<std::array<std::uint32_t, 2>> directions;  // Phase per step in x and y, of 2^32.
};

class BoardWalk {
 public:
  BoardWalk(const Board& board, const Sites& start) : board_(board), places_(start) {
    for (int i = 0; i < kPhases; ++i) circle_[i] = std::polar(1.0, 6.283185307179586 * i / kPhases);
    for (const auto& failure : board.failures) {
      Site lost{};
      for (int antenna : failure) ++lost[side(antenna)];
      const int receivers = int(start.size()) - board.transmitters;
      const float left = float((board.transmitters - lost[0]) * (receivers - lost[1]));
      scales_.push_back(1 / (left * left));
      const std::array<float, 3> kind{float(lost[0]), float(lost[1]), 1 / left};
      if (!std::count(kinds_.begin(), kinds_.end(), kind)) kinds_.push_back(kind);
    }
    for (const auto& [u, v] : board.directions) {
      Direction& direction = directions_.emplace_back(Direction{u, v, {}, 0});
      for (int i = 0; i < int(start.size()); ++i)
        direction.sums[side(i)] += at(direction, start[i]);
    }
  }

  // The lowest cost, and its places. Temperatures are in the logarithm of power.
  std::pair<float, Sites> run(double hot, double cold, std::int64_t work, std::uint64_t seed,
                              const Stop& stop) {
    random_.seed(seed);
    float now = cost(INFINITY);
    std::pair<float, Sites> best{now, places_};
    for (work_ = 0; work_ < work && !stop.requested; moved_.clear()) {
      const double temperature = hot + (cold - hot) * double(work_) / double(work);
      const float chance = float(below(1 << 24) + 1) / (1 << 24);
      const float limit = now * float(1 - temperature * std::log(chance));
      const float next = propose() ? cost(limit) : INFINITY;
      if (next > limit) {
        for (const auto& [antenna, from] : moved_) places_[antenna] = from;
        continue;
      }
      for (Direction& direction : directions_) direction.sums = sums_after_move(direction);
      now = next;
      if (now < best.first) best = {now, places_};
    }
    return best;
  }

 private:
  static constexpr int kPhaseBits = 11, kPhases = 1 << kPhaseBits;  // Within 0.003 radians.
  static constexpr std::size_t kFront = 256;  // Directions that first try their suspect alone.
  using Sums = std::array<std::complex<float>, 2>;  // Of each side's phasors.
  struct Direction {
    std::uint32_t u, v;
    Sums sums;
    int suspect;  // The failure that last dropped a move here.
  };

  int side(int antenna) const { return antenna >= board_.transmitters; }
  int below(std::size_t end) { return int((random_() >> 32) * end >> 32); }
  static float power(std::complex<float> z) { return z.real() * z.real() + z.imag() * z.imag(); }

  std::complex<float> at(const Direction& direction, Site site) const {
    return circle_[(direction.u * site[0] + direction.v * site[1]) >> (32 - kPhaseBits)];
  }

  // Half the moves are a step or two. One that meets another antenna changes places with it, which
  // is the only move that a full board has, and the one that rewires two groups.
  bool propose() {
    work_ += 8;
    const int antenna = below(places_.size());
    const Site from = places_[antenna];
    const Sites& sites = board_.sites[side(antenna)];
    Site& to = places_[antenna] = sites[below(sites.size())];
    if (below(2)) {
      for (int axis : {0, 1}) to[axis] = from[axis] + (below(5) - 2) * board_.stride[axis];
    }
    moved_.push_back({antenna, from});
    const int other = in_the_way(antenna);
    if (other < 0) return to != from && has_site(antenna);
    const auto parts = [&](const auto& failure) {
      const auto has = [&](int one) { return std::count(failure.begin(), failure.end(), one); };
      return failure.size() > 1 && has(antenna) != has(other);
    };
    const auto& all = board_.failures;
    if (side(other) == side(antenna) && std::none_of(all.begin(), all.end(), parts)) return false;
    moved_.push_back({other, places_[other]});
    to = std::exchange(places_[other], from);
    return has_site(antenna) && has_site(other) && in_the_way(antenna) < 0 && in_the_way(other) < 0;
  }

  bool has_site(int antenna) const {
    const Sites& sites = board_.sites[side(antenna)];
    return std::binary_search(sites.begin(), sites.end(), places_[antenna]);
  }

  // An antenna that overlaps this one or is too near it, or else -1.
  int in_the_way(int antenna) const {
    for (int other = 0; other < int(places_.size()); ++other) {
      const double dx = std::abs(places_[other][0] - places_[antenna][0]);
      const double dy = std::abs(places_[other][1] - places_[antenna][1]);
      const double gap = board_.gaps[side(antenna) + side(other)];
      const bool overlaps = dx < board_.size[0] && dy < board_.size[1];
      if ((overlaps || dx * dx + dy * dy < gap * gap) && other != antenna) return other;
    }
    return -1;
  }

  Sums sums_after_move(const Direction& direction) {
    ++work_;
    Sums sums = direction.sums;
    for (const auto& [antenna, from] : moved_) {
      sums[side(antenna)] += at(direction, places_[antenna]) - at(direction, from);
    }
    return sums;
  }

  float level(const Direction& direction, Sums sums, int failure) {
    ++work_;
    for (int dead : board_.failures[failure]) sums[side(dead)] -= at(direction, places_[dead]);
    return power(sums[0]) * power(sums[1]) * scales_[failure];
  }

  // The cost after the move, or some level above `limit`.
  float cost(float limit) {
    float worst = 0;
    const auto drops = [&](std::size_t i, const Sums& sums) {
      worst = std::max(worst, level(directions_[i], sums, directions_[i].suspect));
      if (worst > limit) std::swap(directions_[i], directions_[i < kFront ? i / 2 : below(kFront)]);
      return worst > limit;
    };
    for (std::size_t i = 0; i < std::min(kFront, directions_.size()); ++i) {
      if (drops(i, sums_after_move(directions_[i]))) return worst;
    }
    for (std::size_t i = 0; i < directions_.size(); ++i) {
      const Sums sums = sums_after_move(directions_[i]);
      // Each dead antenna adds at most 1 to the size of its side's sum.
      const float tx = std::sqrt(power(sums[0])), rx = std::sqrt(power(sums[1]));
      float bound = 0;
      for (const auto& [m, n, scale] : kinds_) bound = std::max(bound, (tx + m) * (rx + n) * scale);
      if (bound * bound <= worst) continue;
      for (std::size_t tried = 0; tried < scales_.size(); ++tried) {
        if (drops(i, sums)) return worst;
        if (++directions_[i].suspect == int(scales_.size())) directions_[i].suspect = 0;
      }
    }
    return worst;
  }

  const Board& board_;
  Sites places_;
  std::array<std::complex<float>, kPhases> circle_;
  std::vector<Direction> directions_;
  std::vector<float> scales_;                // For each failure, 1 over the main lobe's power.
  std::vector<std::array<float, 3>> kinds_;  // Of failure: each side's dead, and 1 / main lobe.
  std::vector<std::pair<int, Site>> moved_;  // Each antenna, and where it was.
  std::mt19937_64 random_;
  std::int64_t work_ = 0;  // Counted, not timed, so that a seed repeats a walk.
};

}  // namespace rmra::mimo
