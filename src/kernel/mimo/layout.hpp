// A MIMO layout, and what it guarantees. The two sides play the same part, so neither is named.
//
// A value of the coarray, a virtual position or a lag, is one term of each side put together. Each
// way to make it needs a few antennas. The AND of their masks holds the antennas whose failure
// loses the value: none if it is guaranteed, and all if it is a hole.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <vector>

namespace rmra::mimo {

constexpr int kMaxAntennas = 64;  // On both sides together: one bit each.
constexpr int kMaxAperture = 1'000'000;

using Side = std::vector<int>;
using Layout = std::array<Side, 2>;

struct Rules {
  bool sum;                 // Count consecutive virtual positions, not lags.
  std::array<int, 2> gaps;  // The least distance between two antennas of each side.
  int max_aperture;         // The two sides' spans together.
};

// Lets another thread end a search.
struct Stop {
  std::atomic<bool> requested{false};
};

struct Found {
  int score = -1;
  Layout layout;
};

inline int span(const Side& side) {
  const auto [low, high] = std::minmax_element(side.begin(), side.end());
  return *high - *low;
}

// Returns where the side began.
inline int move_to_zero(Side& side) {
  const int low = *std::min_element(side.begin(), side.end());
  for (int& position : side) position -= low;
  return low;
}

template <class Mask>
class Coarray {
 public:
  static constexpr Mask kHole = Mask(~Mask{0});
  static constexpr int kNobody = -1;

  struct Term {
    int value;
    Mask antennas;
  };

  explicit Coarray(bool sum) : sum_(sum) {}

  // Antennas are numbered through the first side and on through the second.
  static Mask bit(int antenna) { return Mask(Mask{1} << antenna); }

  // Find the antennas that each value below `size` depends on, with one antenna left out.
  void fill(const Layout& layout, int size, int absent = kNobody) {
    list_terms(layout[0], 0, absent, terms_[0]);
    list_terms(layout[1], int(layout[0].size()), absent, terms_[1]);
    needs_.assign(size + 1, kHole);  // The last takes whatever is out of range, without a branch.
    Mask* const needs = needs_.data();
    const unsigned spare = size;
    for (const Term a : terms_[0]) {
      for (const Term b : terms_[1]) {
        const Mask both = a.antennas | b.antennas;
        needs[std::min(unsigned(a.value + b.value), spare)] &= both;
        if (!sum_) needs[std::min(unsigned(std::abs(a.value - b.value)), spare)] &= both;
      }
    }
    needs[spare] = kHole;
  }

  Mask needs(int value) const { return needs_[value]; }
  const std::vector<Term>& terms(int side) const { return terms_[side]; }

  // The guaranteed elements or lags of a layout whose sides start at 0.
  int score(const Layout& layout) {
    const int size = span(layout[0]) + span(layout[1]) + 1;
    fill(layout, size);
    if (!sum_) {
      int lags = 0;
      while (!needs_[lags + 1]) ++lags;
      return lags;
    }
    int least = size;
    for (std::size_t failed = 0; failed < layout[0].size() + layout[1].size(); ++failed) {
      int longest = 0;
      for (int value = 0, run = 0; value < size; ++value) {
        run = needs_[value] & bit(failed) ? 0 : run + 1;
        longest = std::max(longest, run);
      }
      least = std::min(least, longest);
    }
    return least;
  }

 private:
  // A side's positions, or its distances. Distance 0 needs nobody: any survivor gives it.
  void list_terms(const Side& side, int first, int absent, std::vector<Term>& terms) const {
    terms.clear();
    if (!sum_) terms.push_back({0, 0});
    for (int i = 0; i < int(side.size()); ++i) {
      if (first + i == absent) continue;
      if (sum_) terms.push_back({side[i], bit(first + i)});
      for (int j = 0; j < i && !sum_; ++j) {
        if (first + j == absent) continue;
        terms.push_back({std::abs(side[i] - side[j]), Mask(bit(first + i) | bit(first + j))});
      }
    }
  }

  bool sum_;
  std::array<std::vector<Term>, 2> terms_;
  std::vector<Mask> needs_;
};

}  // namespace rmra::mimo
