// Every layout whose sides have two given spans. The first side is placed, then the second, each
// from left to right between its ends. Each rule that skips layouts is a function of its own.
#pragma once

#include "layout.hpp"

namespace rmra::mimo {

// What one side makes with each term of the other, cut down to a word: lags 1 to 64, or virtual
// positions modulo 64. A long enough run survives the cut, so a word without one rules it out.
class Sieve {
 public:
  using Word = std::uint64_t;

  explicit Sieve(bool sum) : sum_(sum) {}

  // Take the antennas of `side` from `first` on, against another side of span `across`.
  void fill(const Side& side, std::size_t first, int across) {
    words_.resize(across + 1);
    if (sum_) {
      Word word = 0;
      for (std::size_t i = first; i < side.size(); ++i) word |= Word{1} << side[i] % kBits;
      for (int position = 0; position <= across; ++position) {
        words_[position] = rotate(word, position % kBits);
      }
      return;
    }
    is_distance_.assign(std::max(side.back(), across + kBits) + 2, 0);
    Word plus = 0;  // Bit k - 1 says whether k - d is a difference of the side, and `minus` k + d.
    for (std::size_t i = first; i < side.size(); ++i) {
      for (std::size_t j = first; j <= i; ++j) {
        const int distance = side[i] - side[j];
        is_distance_[distance] = 1;
        if (distance >= 1 && distance <= kBits) plus |= Word{1} << (distance - 1);
      }
    }
    Word minus = plus;
    for (int d = 0; d <= across; ++d) {
      words_[d] = plus | minus;
      plus = plus << 1 | is_distance_[d];
      minus = minus >> 1 | Word{is_distance_[d + 1 + kBits]} << (kBits - 1);
    }
  }

  // What an antenna at the other side's left end makes.
  Word left_end() const { return words_[0]; }

  // What an antenna at `position` adds to the other side's right end and its first `placed`.
  Word added(int position, const Side& other, int placed) const {
    if (sum_) return words_[position];
    Word word = words_[other.back() - position];
    for (int i = 0; i < placed; ++i) word |= words_[position - other[i]];
    return word;
  }

  bool may_reach(Word word, int target) const {
    const int length = std::min(target, kBits);
    if (!sum_) return length == 0 || ~word << (kBits - length) == 0;
    for (int run = 1; run < length; run *= 2) word &= rotate(word, std::min(run, length - run));
    return word != 0;
  }

 private:
  static constexpr int kBits = 64;

  static Word rotate(Word word, int by) { return word << by | word >> (kBits - by) % kBits; }

  bool sum_;
  std::vector<std::uint8_t> is_distance_;
  std::vector<Word> words_;
};

class Exhaust {
 public:
  Exhaust(std::array<int, 2> counts, std::array<int, 2> spans, const Rules& rules, int target,
          const Stop& stop)
      : rules_(rules),
        stop_(stop),
        target_(target),
        coarray_(rules.sum),
        whole_(rules.sum),
        without_first_(rules.sum) {
    for (int side : {0, 1}) {
      layout_[side].assign(counts[side], 0);
      layout_[side].back() = spans[side];
    }
  }

  // The first of the best layouts, if it reaches the target. It means nothing after a stop.
  Found run() {
    place_first_side(1);
    return best_;
  }

 private:
  using Word = Sieve::Word;

  void place_first_side(int index) {
    Side& side = layout_[0];
    if (index == int(side.size()) - 1) return start_second_side();
    const int last = rightmost(0, index);
    for (int p = side[index - 1] + rules_.gaps[0]; p <= last && !stop_.requested; ++p) {
      side[index] = p;
      place_first_side(index + 1);
    }
  }

  void start_second_side() {
    const Side& side = layout_[1];
    whole_.fill(layout_[0], 0, side.back());
    without_first_.fill(layout_[0], 1, side.back());
    const auto ends = [&](const Sieve& s) { return s.left_end() | s.added(side.back(), side, 1); };
    place_second_side(1, ends(whole_), ends(without_first_));
  }

  void place_second_side(int index, Word whole, Word without_first) {
    Side& side = layout_[1];
    const int left = int(side.size()) - 1 - index;
    if (left == 0) {
      if (survives_first_failure(without_first)) judge();
      return;
    }
    if (left == 1 ? !survives_last_failure(whole) : bool(stop_.requested)) return;
    const int last = rightmost(1, index);
    for (int p = side[index - 1] + rules_.gaps[1]; p <= last; ++p) {
      side[index] = p;
      place_second_side(index + 1, whole | whole_.added(p, side, index),
                        without_first | without_first_.added(p, side, index));
    }
  }

  // The last place for an inner antenna that leaves room for those after it.
  int rightmost(int which, int index) const {
    const Side& side = layout_[which];
    const int gap = rules_.gaps[which], inner_after = int(side.size()) - 2 - index;
    const int last = side.back() - (inner_after + 1) * gap;
    if (!may_mirror(which)) return last;
    // Of a side and its mirror image, one has a last gap no shorter than its first.
    const int room = side.back() - inner_after * gap;
    return std::min(last, index == 1 ? room / 2 : room - side[1]);
  }

  // Mirroring one side keeps its differences, and so the lags. Virtual positions keep their runs
  // only if both sides are mirrored, which leaves one side's direction free.
  bool may_mirror(int which) const { return !rules_.sum || which == 1; }

  // The antenna that is placed last may fail, so the others must reach the target without it.
  bool survives_last_failure(Word whole) const { return whole_.may_reach(whole, target_); }

  // So may the first antenna of the first side.
  bool survives_first_failure(Word without_first) const {
    return without_first_.may_reach(without_first, target_);
  }

  void judge() {
    if (const int score = coarray_.score(layout_); score >= target_) {
      best_ = {score, layout_};
      target_ = score + 1;
    }
  }

  const Rules rules_;
  const Stop& stop_;
  int target_;
  Layout layout_;
  Coarray<std::uint64_t> coarray_;
  Sieve whole_, without_first_;
  Found best_;
};

}  // namespace rmra::mimo
